"""Every read, and who may see what."""
