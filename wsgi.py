"""The entry point for a WSGI server, as in `gunicorn wsgi:app`."""

from webapp import create_app

app = application = create_app()
