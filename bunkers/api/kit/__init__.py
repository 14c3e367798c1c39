"""What every subject of the API is declared and run with. It knows nothing of prices."""
