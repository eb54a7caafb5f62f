"""Other ways to solve the one-helper round-trip problem, in plain Python or on other libraries."""
