"""A gunicorn worker that answers decisions at a fraction of gunicorn's own cost."""
