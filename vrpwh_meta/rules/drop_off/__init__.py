"""Drop-off: the truck drives on along the route, and picks its helpers up further on."""
