"""Round trips: the truck stands while its helpers are out."""
