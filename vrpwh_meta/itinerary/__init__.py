"""A replayed plan as the crew meets it: its steps, its ways and its effort, and the words for them."""
