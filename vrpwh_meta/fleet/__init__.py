"""A fleet: a pool of stops divided among trucks, some of which have helpers."""
