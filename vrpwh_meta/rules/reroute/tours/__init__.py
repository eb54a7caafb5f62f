"""Tours for the truck alone."""
