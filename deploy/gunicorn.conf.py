"""Install as /etc/grantbook/gunicorn.conf.py."""

import os

# Only nginx may reach it, since the app believes the forwarded headers.
bind = "127.0.0.1:8000"
# One worker for each core.
workers = 2
# gunicorn's threaded worker, with a faster way for decisions.
worker_class = "webapp.server.worker.Worker"
threads = 4
# Migrates once, before forking. A worker can then be replaced while the database is down.
preload_app = True
control_socket_disable = True

# gunicorn itself believes X-Forwarded-Proto and SCRIPT_NAME from a local client.
if os.environ.get("GRANTBOOK_TRUSTED_PROXIES", "").strip(" +0") == "":
    secure_scheme_headers = {}
    forwarder_headers = ""
