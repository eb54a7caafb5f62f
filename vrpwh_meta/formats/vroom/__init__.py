"""The JSON of the VROOM routing engine: a problem with one vehicle, or a solution."""
