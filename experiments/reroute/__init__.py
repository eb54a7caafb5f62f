"""The experiments of the reroute rule."""
