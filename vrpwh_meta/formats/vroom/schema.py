"""The keys of a VROOM problem. Declare a key only if it is honoured or refused: a warning names all the others."""

from collections import Counter
from collections.abc import Collection, Iterator
from operator import itemgetter
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, StrictFloat

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.documents import Finite, validate
from vrpwh_meta.formats.limits import require_points
from vrpwh_meta.formats.unsupported import passed_over
from vrpwh_meta.problem.windows import DAY
from vrpwh_meta.support.text import listing

NO_SHIPMENTS = "shipments are not supported: a stop cannot be tied to another. Only jobs are"
_MILLISECONDS = 1e11  # As seconds, this is a timestamp thousands of years ahead.

Id = Annotated[str, BeforeValidator(lambda own: int(own) if isinstance(own, float) and own.is_integer() else own)]
Amount = Annotated[StrictFloat, Field(ge=0, le=1e50)]
Location = tuple[Annotated[StrictFloat, Field(ge=-180, le=180)], Annotated[StrictFloat, Field(ge=-90, le=90)]]
Place = tuple[tuple[float, float] | None, int | None]  # A location, and an index into the matrix.
NOWHERE: Place = None, None
_Figures = Annotated[tuple[Amount, ...], Field(max_length=100)]
_Index = Annotated[int, Field(ge=0, le=10**9)]


class Record(Finite, extra="allow"):
    """Unknown keys are no error, as in VROOM. They are in `model_extra`."""

    id: Id | None = None
    description: Any = None


class VroomJob(Record):
    id: Id
    location: Location | None = None
    location_index: _Index | None = None
    setup: Amount | None = None
    service: Amount | None = None
    setup_per_type: dict[str, Amount] = Field(default_factory=dict)
    service_per_type: dict[str, Amount] = Field(default_factory=dict)
    amount: _Figures = ()  # The old name of `delivery`.
    delivery: _Figures = ()
    pickup: _Figures = ()
    skills: frozenset[Id] = frozenset()
    priority: Amount | None = None
    time_windows: tuple[tuple[Amount, Amount], ...] = ()

    @property
    def place(self) -> Place:
        return self.location, self.location_index


class VroomCosts(Record):
    fixed: Amount = 0.0
    per_hour: Amount = 3600.0


class _PlannedStep(Record):
    type: str


class _Break(Record):
    time_windows: tuple[tuple[Amount, Amount], ...] = ()
    service: Amount = 0.0
    max_load: Any = None


class VroomVehicle(Record):
    profile: str = "car"
    type: str = ""
    start: Location | None = None
    start_index: _Index | None = None
    end: Location | None = None
    end_index: _Index | None = None
    capacity: _Figures = ()
    costs: VroomCosts | None = None
    skills: frozenset[Id] = frozenset()
    time_window: tuple[Amount, Amount] | None = None
    speed_factor: Annotated[StrictFloat, Field(ge=1e-6)] = 1.0
    steps: tuple[_PlannedStep, ...] = ()
    breaks: tuple[_Break, ...] = ()
    max_tasks: Amount | None = None
    max_travel_time: Any = None
    max_distance: Any = None

    @property
    def ends(self) -> tuple[Place, Place]:
        return (self.start, self.start_index), (self.end, self.end_index)

    @property
    def route(self) -> list[str]:
        """The jobs that its `steps` list."""
        return list(dict.fromkeys(step.id or "" for step in self.steps if step.type == "job"))

    def break_terms(self, leaves: float) -> dict[str, Any]:
        """`leaves` is the earliest departure, in the file's own time. A break that takes no time is none."""
        if not (real := [rest for rest in self.breaks if rest.service]):
            return {}
        if len(real) > 1:
            raise InputError(f"the vehicle has {len(real)} 'breaks', and a crew takes only one: remove the others")
        if real[0].max_load is not None:
            raise InputError("the 'max_load' of a break is not supported: remove it to plan without it")
        if len(windows := real[0].time_windows) != 1:
            raise InputError(f"the vehicle's break needs one window in 'time_windows', and has {len(windows)}")
        opens, closes = windows[0]
        if not max(opens, leaves) <= closes < (self.time_window or [leaves])[0] + DAY:
            raise InputError(
                f"the break's window, from {opens:.12g} to {closes:.12g}, must close after it opens, "
                f"and within a day after the departure at {leaves:.12g}"
            )
        return {"break_": real[0].service, "break_window": (max(opens, closes - DAY + 1) % DAY, closes % DAY)}


class _Matrices(Record):
    durations: Any = None


class VroomProblem(Record):
    vehicles: tuple[VroomVehicle, ...]
    jobs: tuple[VroomJob, ...] = ()
    shipments: tuple[Any, ...] = ()
    matrix: Any = None  # The old form of `matrices`.
    matrices: dict[str, _Matrices] = Field(default_factory=dict)

    @property
    def durations(self) -> Any:
        """The matrix for the vehicles' profile, if there is one."""
        own = self.matrices.get(self.vehicles[0].profile, _Matrices()).durations
        return self.matrix if own is None else own


def parse_problem(document: Any) -> VroomProblem:
    """A problem with any number of vehicles, without what no plan here can keep."""
    require_points(len(document["jobs"]) if isinstance(document.get("jobs"), list) else 0, "jobs")
    problem = validate(VroomProblem, document)
    if problem.shipments:
        raise InputError(NO_SHIPMENTS)
    if not (problem.jobs and problem.vehicles):
        raise InputError(f"the problem has no {'vehicles' if problem.jobs else 'jobs'}")
    for key in "max_travel_time", "max_distance":
        if any(getattr(vehicle, key) is not None for vehicle in problem.vehicles):
            raise InputError(f"the vehicle's {key!r} is not supported: remove it to plan without it")
    return problem


def doubts(problem: VroomProblem, idle: Collection[str] = ()) -> Iterator[str]:
    """What a plan will not keep, and what seems a slip. `idle` are declared keys that the caller has no use for."""
    jobs = problem.jobs
    yield from passed_over(_unused_keys(problem, "", idle))
    if strays := sorted({stop for own in problem.vehicles for stop in own.route} - {job.id for job in jobs}):
        yield f"'steps' for jobs that the problem does not have are passed over: {listing(strays)}"
    measures = max(len(own) for job in jobs for own in (job.delivery, job.amount, job.pickup))
    short = [str(own.id or number) for number, own in enumerate(problem.vehicles, 1) if len(own.capacity) < measures]
    if short and (problem.vehicles[1:] or problem.vehicles[0].capacity):
        yield f"the 'capacity' of vehicle {listing(short)} is missing or lacks a figure, so that load is not limited"
    if problem.matrices and problem.durations is None and jobs[0].location:
        yield f"the matrices have no 'durations' for the profile {problem.vehicles[0].profile!r}, so none is used"
    at_place = Counter(job.place for job in jobs)
    timed = [job for job in jobs if job.time_windows and (job.setup or job.setup_per_type)]
    if sharing := [job.id for job in timed if at_place[job.place] > 1]:
        yield f"the windows of {listing(sharing)} are later by the setup, even after another job at the same place"
    windows = [problem.vehicles[0].time_window, *(window for job in jobs for window in job.time_windows)]
    if (opens := max((window[0] for window in windows if window), default=0)) > _MILLISECONDS:
        yield f"a time window opens at {opens:.0f}, which seems to be in milliseconds, but VROOM's unit is seconds"


def _unused_keys(record: Record, owner: str, idle: Collection[str]) -> Iterator[tuple[str, str, Collection[str]]]:
    """Each key that states something and is not read, with its owner and the keys that it may be a slip for."""
    known = type(record).model_fields
    for key, value in filter(itemgetter(1), record):
        if key in idle or key not in known:
            yield key, owner, () if key in idle else known
            continue
        for part in value.values() if isinstance(value, dict) else value if isinstance(value, tuple) else [value]:
            if isinstance(part, Record):
                has_an_id = part.id and not owner
                yield from _unused_keys(
                    part, f" of {key[:-1]} {part.id:.60}" if has_an_id else f" of the {key}{owner}", idle
                )
