"""What runs inside a measured process, on the store that its environment names. Each returns its findings."""
