"""From an assignment to a state, and from a state to a plan and back."""
