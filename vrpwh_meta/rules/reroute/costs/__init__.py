"""What a solution costs: its meetings, its timing and its score."""
