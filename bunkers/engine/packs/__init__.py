"""The auditor's pack: its zip, its offline check and its readable report."""
