"""Oversight: exclusions, escalations, complaints and the log."""
