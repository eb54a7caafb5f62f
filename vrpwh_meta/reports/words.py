"""The wording that the terminal, the page and the run sheet share."""

from collections.abc import Sequence

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Outing
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.text import printable


def duration(instance: Instance, time: float) -> str:
    """In hours and minutes on a real route, and as a plain number on any other."""
    if instance.time_unit is None:
        return f"{time:,.2f}" if 1 <= time < 1e12 else f"{max(0.0, round(time, 12)):.3g}"
    if time < 59.5:
        return f"{max(0.0, time):.0f} s"
    hours, minutes = divmod(round(time / 60), 60)
    return f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min"


def moment(instance: Instance, time: float) -> str:
    """A time since the start of the day."""
    if instance.time_unit is None:
        return f"{time:.2f}"
    minutes, seconds = divmod(round(time), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def counted(count: int, noun: str) -> str:
    """As in "1 stop" and "2 stops"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def person(helper: int, helpers: int) -> str:
    """What to call a member of the crew."""
    return "driver" if helper == 0 else "helper" if helpers == 1 else f"helper {helper}"


def subject(helper: int, helpers: int) -> str:
    """What to call a helper in a sentence."""
    return "the helper" if helpers == 1 else person(helper, helpers)


def listed(names: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def instruction(outing: Outing, helpers: int) -> str:
    """An outing in plain words."""
    who = subject(outing.helper, helpers)
    leave, rejoin = ("the depot" if stop is None else stop for stop in (outing.leave, outing.rejoin))
    round_trip = outing.leave is not None and outing.leave == outing.rejoin
    ending = "comes back to the truck" if round_trip else f"meets the truck at {rejoin}"
    return printable(f"At {leave}, {who} gets off, serves {listed(outing.serve) or 'no stop'}, and {ending}.")


def terms(result: Result) -> str:
    """As in "120 stops, 1 helper, round-trip rule"."""
    plan = result.plan
    carry = [] if plan.carry is None else [f"at most {counted(plan.carry, 'stop')} per outing"]
    return ", ".join(
        [counted(len(result.instance), "stop"), counted(plan.helpers, "helper"), f"{plan.rule} rule", *carry]
    )


def saving(result: Result) -> str:
    """As in "36 min (7.6%)"."""
    return f"{duration(result.instance, result.saving)} ({max(0.0, result.relative_saving):.1%})"


def figures(result: Result) -> dict[str, str]:
    """The headline figures, by label."""
    instance, plan, timeline = result.instance, result.plan, result.timeline
    proof = "proven optimal" if result.optimal else f"gap {max(result.gap, 1e-4):.2%}"
    waits = f"driver {duration(instance, timeline.driver_waiting)}, "
    waits += f"helper{'s' * (plan.helpers > 1)} {duration(instance, timeline.helper_waiting)}"
    restarts = f", {counted(len(result.restarts), 'restart')}" if len(result.restarts) > 1 else ""
    return {
        "Makespan": duration(instance, result.makespan),
        "With no helper": duration(instance, result.baseline),
        "Saving": saving(result),
        "Lower bound": f"{duration(instance, result.lower_bound)} ({proof})",
        "Waiting": waits,
        "Outings": f"{len(plan.outings):,}, serving {counted(len(instance) - len(plan.driver), 'stop')}",
        "Search": f"{plan.run['method']}, {result.seconds:.2f} s{restarts}{', interrupted' * result.interrupted}",
    }
