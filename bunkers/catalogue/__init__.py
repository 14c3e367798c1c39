"""The series as TOML, and their pure loader."""
