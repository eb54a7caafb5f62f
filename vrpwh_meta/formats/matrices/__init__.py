"""A user's own matrix of drive or walk times, from a table or a routing server's reply."""
