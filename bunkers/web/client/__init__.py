"""What a subscriber reads."""
