"""The day's board, and the work on one assessment."""
