"""Wiring: settings, URLs, the Celery app, the root schema and the `ullage` command."""
