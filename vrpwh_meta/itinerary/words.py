"""The wording that the terminal, the page and the run sheet share."""

import math
from collections.abc import Mapping, Sequence

from vrpwh_meta.itinerary.workday import Workday
from vrpwh_meta.problem.durations import NEVER
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import DRIVER, Outing
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.rules import RULES
from vrpwh_meta.problem.timeline import Timeline
from vrpwh_meta.problem.windows import DAY
from vrpwh_meta.support.text import counted, printable


def duration(instance: Instance, time: float) -> str:
    """In hours and minutes on a real route, and as a plain number on any other."""
    if instance.time_unit is None:
        return f"{time:,.2f}" if 1 <= time < 1e12 else f"{max(0.0, round(time, 12)):.3g}"
    if time < 59.5:
        return f"{max(0.0, time):.0f} s"
    hours, minutes = divmod(round(time / 60), 60)
    return f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min"


def exactly(instance: Instance, time: float) -> str:
    """A term's length of time, which is not rounded."""
    if instance.time_unit is None:
        return amount(time)
    return f"{amount(time)} s" if time % 60 else duration(instance, time).removesuffix(" 00 min")


def elapsed(instance: Instance, time: float) -> str:
    """A length of time to the second, as in "0:04:10"."""
    if instance.time_unit is None and instance.depart is None:
        return f"{time:.2f}"
    minutes, seconds = divmod(abs(round(time)), 60)
    return f"{'-' * (round(time) < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def moment(instance: Instance, time: float, short: bool = False) -> str:
    """The time of day where the departure is known, as in "00:20:05 (+1 day)", and else the time since the start.

    A `short` time of day leaves out seconds of zero.
    """
    if instance.depart is None:
        return elapsed(instance, time)
    days, seconds = divmod(round(instance.depart + time), round(DAY))
    clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00" * short)
    return f"{clock} ({days:+} day{'s' * (abs(days) > 1)})" if days else clock


def minute(instance: Instance, time: float) -> str:
    """A moment to the nearest minute, as in "10:42", or with no departure, "1:12" since the start."""
    if instance.depart is not None:
        return moment(instance, 60 * round((instance.depart + time) / 60) - instance.depart, short=True)
    return elapsed(instance, time) if instance.time_unit is None else elapsed(instance, 60 * round(time / 60))[:-3]


def windows(instance: Instance, place: int, at_the_door: bool = False) -> str:
    """The windows at a place, as in "09:00 to 12:00, or from 14:00". The stops are places 1 to n.

    With a map, a service and its windows begin at the kerb. Those `at_the_door` are the customer's own.
    """
    if instance.windows is None or not 1 <= place <= len(instance):
        return ""
    walk = instance.streets.door_time(place) if at_the_door and instance.streets else 0.0
    phrases = []
    for window in instance.windows[place - 1]:
        opens, closes = (moment(instance, end + walk, short=True) if math.isfinite(end) else "" for end in window)
        phrases.append(f"{opens} to {closes}" if opens and closes else f"from {opens}" if opens else f"by {closes}")
    return ", or ".join(phrase for phrase in phrases if phrase != "by ")


def miss(instance: Instance, time: float) -> str:
    """By how much a window is missed, which is never rounded down to nothing."""
    return "under 1 s" if instance.time_unit and time < 1 else duration(instance, time)


def unpunctual(instance: Instance, timeline: Timeline, stop: str) -> str:
    """As in "4 min late", or nothing for a stop that is served within a window."""
    for word, misses in ("late", timeline.late), ("early", timeline.early):
        if stop in misses:
            return f"{miss(instance, misses[stop])} {word}"
    return ""


def missed(timeline: Timeline) -> str:
    """What a legend calls the stops that are served outside their windows."""
    return "late or early" if timeline.early else "late"


def worst_misses(instance: Instance, misses: Mapping[str, float], most: int = 5) -> str:
    """As in "a by 9 min, b by 2 min and 3 more"."""
    worst = [f"{stop} by {miss(instance, misses[stop])}" for stop in sorted(misses, key=lambda stop: -misses[stop])]
    return listed(worst[:most] + [f"{len(worst) - most:,} more"] * (len(worst) > most))


def amount(load: float) -> str:
    """A load, without the noise of a sum."""
    return f"{load:.10g}"


def person(helper: int, helpers: int) -> str:
    """What to call a member of the crew."""
    return "driver" if helper == 0 else "helper" if helpers == 1 else f"helper {helper}"


def subject(helper: int, helpers: int) -> str:
    """What to call a member of the crew in a sentence."""
    return "the " * (helper == DRIVER or helpers == 1) + person(helper, helpers)


def listed(names: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def instruction(outing: Outing, helpers: int) -> str:
    """An outing in plain words."""
    who = subject(outing.helper, helpers)
    leave, rejoin = ("the depot" if stop is None else stop for stop in (outing.leave, outing.rejoin))
    round_trip = outing.helper == DRIVER or (outing.leave is not None and outing.leave == outing.rejoin)
    ending = "comes back to the truck" if round_trip else f"meets the truck at {rejoin}"
    return printable(f"At {leave}, {who} gets off, serves {listed(outing.serve) or 'no stop'}, and {ending}.")


def free_order(result: Workday) -> bool:
    """Whether the plan's rule lets the truck choose its calls."""
    return RULES[result.plan.rule].free_order


def terms(result: Workday) -> str:
    """As in "120 stops, 1 helper, round-trip rule"."""
    instance, plan = result.instance, result.plan
    parts = [counted(len(instance), "stop"), counted(plan.helpers, "helper"), f"{plan.rule} rule"]
    parts += crew_terms(result.problem)
    if plan.shift is not None:
        parts.append(f"a shift of {exactly(instance, plan.shift)}")
    if plan.reloads:
        parts.append(f"reloads of {exactly(instance, plan.reload or 0.0)}")
    if plan.ignore_windows:
        parts.append("windows ignored")
    return ", ".join(parts)


def crew_terms(problem: Problem) -> list[str]:
    """A phrase for each term that limits a crew, but for the shift."""
    instance, parts = problem.instance, []
    limits = [] if problem.carry is None else [counted(problem.carry, "stop")]
    limits += [] if problem.carry_load is None else [f"a load of {amount(problem.carry_load)}"]
    limits += [] if problem.max_outing is None else [exactly(instance, problem.max_outing)]
    if limits:
        parts.append(f"at most {listed(limits)} per outing")
    if problem.handover:
        parts.append(f"handover {amount(problem.handover)}{' s' if instance.time_unit else ''}")
    if problem.max_walk is not None:
        parts.append(f"at most {exactly(instance, problem.max_walk)} on foot")
    if problem.park:
        parts.append(
            "the driver never parks" if problem.park == NEVER else f"parking {exactly(instance, problem.park)}"
        )
    if problem.driver_loops:
        parts.append("the driver may walk loops")
    if (span := problem.break_span) is not None:
        opens, closes = (moment(instance, end, short=True) for end in span)
        parts.append(f"a break of {exactly(instance, problem.break_)} that starts from {opens} to {closes}")
    return parts


def without_help(result: Workday) -> str:
    """What makes a day shorter than the listed one when there is no helper."""
    return "re-ordering and loops" if result.plan.driver_loops else "re-ordering"


def signed(result: Workday, time: float) -> str:
    """A saving as a duration, with a minus if it is a loss."""
    return "-" * is_loss(result, time) + duration(result.instance, -time if is_loss(result, time) else time)


def is_loss(result: Workday, time: float) -> bool:
    """Whether a saving is below zero by more than rounding, which for a latest departure is to the second."""
    return time < -1e-9 * result.makespan - bool(result.plan.run.get("delay"))


def share(result: Workday, time: float) -> float:
    """A saving as a share of the baseline. All shares are of that, so that they add up."""
    return (time if is_loss(result, time) else max(0.0, time)) / result.baseline if result.baseline else 0.0


def saving(result: Workday, time: float | None = None) -> str:
    """As in "36 min (7.6%)". By default it is the whole saving."""
    time = result.saving if time is None else time
    return f"{signed(result, time)} ({share(result, time):.1%})"
