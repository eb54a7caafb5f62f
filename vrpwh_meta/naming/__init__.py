"""What a setting is called: as a flag, as an argument in Python, and as a key in nested tables."""
