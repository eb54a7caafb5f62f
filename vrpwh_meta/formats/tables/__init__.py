"""Route tables as people save them. What is ambiguous is refused, and what is assumed is said."""
