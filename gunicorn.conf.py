"""gunicorn reads this by itself in a checkout. For a real installation, see deploy/."""

worker_class = "webapp.server.worker.Worker"
threads = 4
