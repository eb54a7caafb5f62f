"""The rules by name, with what the checker and the reports need to know of each. How to plan is in `rules/`."""

from typing import NamedTuple

Rule = str


class Traits(NamedTuple):
    """What a rule allows."""

    free_order: bool  # The truck chooses its calls, and windows, handover and carry_load count.
    drives_on: bool  # The truck may move while a helper is out.


RULES: dict[Rule, Traits] = {
    "round-trip": Traits(free_order=False, drives_on=False),
    "drop-off": Traits(free_order=False, drives_on=True),
    "reroute": Traits(free_order=True, drives_on=True),
}
DEFAULT_RULE = "round-trip"
FREE_RULE = next(name for name, traits in RULES.items() if traits.free_order)
