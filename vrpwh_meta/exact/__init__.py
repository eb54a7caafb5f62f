"""Methods that prove how short the day can be."""
