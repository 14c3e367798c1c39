"""Signing in, and what each user keeps for themselves."""
