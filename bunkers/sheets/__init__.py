"""Pure: the bytes of a sheet to typed rows or a list of problems, and prices to files."""
