"""A package per rule, each with a subclass of `Rulebook`. `fixed_order` holds what the first two share."""
