"""What `check --vary` prints."""

from vrpwh_meta.itinerary import words
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.timeline import Timeline
from vrpwh_meta.problem.variation import Variation
from vrpwh_meta.reports.terminal import table
from vrpwh_meta.support.text import counted

AT_RISK = 0.01  # The share of days from which a window is named.
MOST_NAMED = 20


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
        risks = [f"{stop}, late on {_days(share)}" for stop, share in found.late.items() if share >= AT_RISK]
        risks[MOST_NAMED:] = [f"and {len(risks) - MOST_NAMED:,} more"] * (len(risks) > MOST_NAMED)
        risks = risks or [f"none is missed on as many as {AT_RISK:.0%} of the days"]
        varied += [("Windows at risk" * (not row), risk) for row, risk in enumerate(risks)]
    if problem.break_span is not None:
        varied.append(("The break is late or missed", f"on {_days(found.late_break)}"))
    if found.overtime is not None:
        varied.append(("Overtime", f"on {_days(found.overtime)}"))

    slowly = [("The day ends within", day(slow.makespan)), *_saving(problem, plan, planned, slow)]
    if slow.late:
        slowly.append(("Late", f"{counted(len(slow.late), 'stop')}: {words.worst_misses(instance, slow.late)}"))
    if slow.break_ is not None and slow.break_.late:
        slowly.append(("The break is late", f"by {words.miss(instance, slow.break_.late)}"))
    if slow.overtime:
        slowly.append(("Overtime", words.miss(instance, slow.overtime)))
    lines = table([(f"  {label}", text) for label, text in varied + slowly], left=2).splitlines()
    first = f"On {len(found.makespans):,} days, with every time up to {100 * spread:g}% shorter or longer by chance:"
    return "\n".join([first, *lines[: len(varied)], "With all walks half as long again:", *lines[len(varied) :]])


def _days(share: float) -> str:
    percent = "under 1%" if 0 < share < 0.01 else "over 99%" if 0.99 < share < 1 else f"{share:.0%}"
    return f"{percent} of the days"


def _saving(problem: Problem, plan: Plan, planned: Timeline, slow: Timeline) -> list[tuple[str, str]]:
    """Against the day with no helper, if the plan knows it. Without loops that has no walks, and stays as it is."""
    if problem.needs_a_helper or problem.driver_loops or not plan.outings or not problem.baseline:
        return []
    against = problem.baseline if plan.alone is None else plan.alone
    by = "the helper" + "s" * (plan.helpers > 1) + " and re-ordering" * (problem.traits.free_order and not plan.alone)
    before, after = ((against - day.makespan) / problem.baseline for day in (planned, slow))
    return [(f"Saved by {by}", f"{after:.1%}, in place of {before:.1%}")]
