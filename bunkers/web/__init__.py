"""The pages. Each sub-package has its own `urls.py`, with its addresses and its navigation."""
