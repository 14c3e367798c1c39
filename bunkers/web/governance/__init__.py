"""Corrections, consultations, reviews and users."""
