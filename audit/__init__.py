"""Who did what, provably. Knows nothing of prices."""
