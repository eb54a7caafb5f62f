"""Plays a plan through, from what its file says alone.

This is the judge of every plan, so it shares no cost code with the schedule builders.
"""

from collections.abc import Callable

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.referee import free_replay, listed_replay
from vrpwh_meta.problem.referee.crew import Person
from vrpwh_meta.problem.rules import RULES
from vrpwh_meta.problem.timeline import Activity, Timeline

__all__ = ["Activity", "Timeline", "replay"]


def replay(instance: Instance, plan: Plan, person: Callable[[], Person] = Person) -> Timeline:
    """The timeline of a plan that breaks no rule, on an instance that is scheduled as the plan says.

    `person` makes each member of the crew, who may start later than 0 or keep another pace.
    """
    return (free_replay.replay if RULES[plan.rule].free_order else listed_replay.replay)(instance, plan, person)
