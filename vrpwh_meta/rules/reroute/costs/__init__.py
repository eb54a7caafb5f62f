"""What a change costs, and whether it is kept."""
