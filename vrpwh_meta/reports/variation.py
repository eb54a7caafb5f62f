"""What `check --vary` prints."""

from collections.abc import Mapping

from vrpwh_meta.itinerary import words
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.timeline import Timeline
from vrpwh_meta.problem.variation import Variation
from vrpwh_meta.reports.terminal import table
from vrpwh_meta.support.text import counted

AT_RISK = 0.01  # The share of days from which a window is named.
MOST_NAMED = 20
SLOWLY = "With all walks half as long again:"


def variation_report(problem: Problem, plan: Plan, planned: Timeline, found: Variation, spread: float) -> str:
    """When the varied days end, what is at risk on them, and the day with slow walks."""
    instance, slow = problem.instance, found.slow_walks

    def day(makespan: float) -> str:
        ends = "" if instance.depart is None else f", by {words.moment(instance, makespan)}"
        return words.duration(instance, makespan) + ends

    varied = [("As planned", day(planned.makespan))]
    varied += [("Half of the days end within", day(found.within(0.5)))]
    varied += [("Nine days in ten end within", day(found.within(0.9)))]
    if instance.windows is not None:
        varied += windows_at_risk(found.late)
    if problem.break_span is not None:
        varied.append(("The break is late or missed", f"on {of_the_days(found.late_break)}"))
    if found.overtime is not None:
        varied.append(("Overtime", f"on {of_the_days(found.overtime)}"))

    slowly = [("The day ends within", day(slow.makespan)), *_saving(problem, plan, planned, slow)]
    slowly += late_stops(instance, slow.late)
    if slow.break_ is not None and slow.break_.late:
        slowly.append(("The break is late", f"by {words.miss(instance, slow.break_.late)}"))
    if slow.overtime:
        slowly.append(("Overtime", words.miss(instance, slow.overtime)))
    lines = table([(f"  {label}", text) for label, text in varied + slowly], left=2).splitlines()
    first = opening(len(found.makespans), spread)
    return "\n".join([first, *lines[: len(varied)], SLOWLY, *lines[len(varied) :]])


def opening(days: int, spread: float) -> str:
    """The first line."""
    return f"On {days:,} days, with every time up to {100 * spread:g}% shorter or longer by chance:"


def windows_at_risk(late: Mapping[str, float]) -> list[tuple[str, str]]:
    """A row for each stop that is late on enough of the days, from the most often. The first row has a label."""
    often = sorted((stop for stop in late if late[stop] >= AT_RISK), key=lambda stop: -late[stop])
    risks = [f"{stop}, late on {of_the_days(late[stop])}" for stop in often]
    risks[MOST_NAMED:] = [f"and {len(risks) - MOST_NAMED:,} more"] * (len(risks) > MOST_NAMED)
    risks = risks or [f"none is missed on as many as {AT_RISK:.0%} of the days"]
    return [("Windows at risk" * (not row), risk) for row, risk in enumerate(risks)]


def late_stops(instance: Instance, late: Mapping[str, float]) -> list[tuple[str, str]]:
    """A row for the stops that are late on one day, if there are any."""
    return [("Late", f"{counted(len(late), 'stop')}: {words.worst_misses(instance, late)}")] if late else []


def percent(share: float) -> str:
    """A share that is rounded to neither none nor all."""
    return "under 1%" if 0 < share < 0.01 else "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def of_the_days(share: float) -> str:
    """As in "12% of the days"."""
    return f"{percent(share)} of the days"


def _saving(problem: Problem, plan: Plan, planned: Timeline, slow: Timeline) -> list[tuple[str, str]]:
    """Against the day with no helper, if the plan knows it. Without loops that has no walks, and stays as it is."""
    if problem.needs_a_helper or problem.driver_loops or not plan.outings or not problem.baseline:
        return []
    against = problem.baseline if plan.alone is None else plan.alone
    by = "the helper" + "s" * (plan.helpers > 1) + " and re-ordering" * (problem.traits.free_order and not plan.alone)
    before, after = ((against - day.makespan) / problem.baseline for day in (planned, slow))
    return [(f"Saved by {by}", f"{after:.1%}, in place of {before:.1%}")]
