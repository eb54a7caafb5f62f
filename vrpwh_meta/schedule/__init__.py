"""The assignment encoding, and the deterministic builder that turns an assignment into a plan."""
