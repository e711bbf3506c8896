"""The baseline for throughput: a Flask route that does nothing."""

from flask import Flask

app = Flask(__name__)


@app.post("/access/v1/evaluation")
def evaluation() -> dict[str, bool]:
    return {"decision": True}
