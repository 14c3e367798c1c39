"""Invented markets, and the demonstration agency that is built on them."""
