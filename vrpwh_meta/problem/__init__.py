"""The problem in plain Python: instances, plans, and the replay that judges a plan."""
