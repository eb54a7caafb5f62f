"""Other programs as arms. A program gets an instance's file, and writes a plan's."""

import json
import math
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from vrpwh_meta.benchmarking.refereeing import Replayed, replayed
from vrpwh_meta.errors import InputError
from vrpwh_meta.fleet.pool import LOAD, Pool, Vehicle
from vrpwh_meta.formats.instance_json import instance_json
from vrpwh_meta.formats.text import read_bytes
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.rules import RULES
from vrpwh_meta.problem.terms import TERMS, key_of
from vrpwh_meta.problem.travel import MAX_FREE_STOPS
from vrpwh_meta.studies.inputs import FLEET_TERMS, Case, own_terms_of, whole_route
from vrpwh_meta.studies.outcomes import Outcome, deadline, fields_of, improving
from vrpwh_meta.studies.runs import Task
from vrpwh_meta.support.validation import unknown

PLACEHOLDERS = "instance", "plan", "seed", "seconds", "terms", "python"
DEFAULT_SECONDS = 5.0  # As for a method.
PATIENCE = 5.0  # Seconds beyond twice the time limit, after which a program hangs.
LOOK_EVERY = 0.005
_PLACEHOLDER = re.compile(rf"\{{({'|'.join(PLACEHOLDERS)})\}}")


def words_of(command: str) -> list[str]:
    """A command's program and arguments."""
    try:
        return shlex.split(command.replace("\\", "\\\\") if os.name == "nt" else command)
    except ValueError as error:
        raise InputError(f"the command cannot be split into words: {str(error).lower()}") from None


def require_a_program(command: object) -> None:
    """Refuse a command that could give no plan."""
    if not isinstance(command, str):
        raise InputError(f"the command should be one text, not {command!r:.60}")
    for word in words_of(command):
        if (named := re.fullmatch(r"(?:\S*=)?\{(\w+)\}", word)) and named[1] not in PLACEHOLDERS:
            raise unknown("placeholder", named[1], PLACEHOLDERS)
    if "{plan}" not in command:
        raise InputError("the command needs {plan}, as in 'mine={python} mine.py {instance} {plan} {seed} {seconds}'")


class _Draft(NamedTuple):
    """What stood in the plan's file, and when that was seen."""

    seen: float
    content: bytes


@dataclass(frozen=True)
class ProgramTask(Task):
    """A run of a program. `settings` has its command under `solver`, beside the terms, the seed and the time limit."""

    def run(self) -> Outcome:
        """The best legal plan that it wrote in time, as the referee finds it. Raises InputError if there is none."""
        limit = self.settings["time_limit"]
        with tempfile.TemporaryDirectory(prefix="vrpwh-", ignore_cleanup_errors=True) as name:
            began, ended, drafts = self._execute(Path(name))
            plans = self._replayed(drafts, began, Path(name, "draft.json"))
        if not plans:
            raise InputError("the program wrote no plan")
        in_time = [plan for plan in plans if plan.point.seconds <= deadline(limit)]
        if not in_time:
            first = plans[0].point.seconds
            raise InputError(f"the program overran: its first plan came after {first:.2f} s, on a limit of {limit:g} s")
        best = min(in_time, key=lambda plan: plan.point.rank)
        history = improving(plan.point for plan in in_time)
        outcome = Outcome(**fields_of(best.point, history), **best.facts, seconds=ended - began, loose_bound=True)
        return outcome.at_limit(limit)

    def _replayed(self, drafts: list[_Draft], began: float, file: Path) -> list[Replayed]:
        """The legal plans. The last must be one, but an earlier draft may have been read while it was being written."""
        plans = []
        for draft in drafts:
            file.write_bytes(draft.content)
            try:
                plans.append(replayed(self, file, max(0.0, draft.seen - began)))
            except InputError as error:
                if draft is drafts[-1]:
                    fault = str(error).removeprefix(f"{file}: ")
                    raise InputError(f"the program's plan is illegal: {fault}") from None
        return plans

    def _execute(self, folder: Path) -> tuple[float, float, list[_Draft]]:
        """When the program's clock began and when it ended, and each state of its plan's file."""
        instance, terms, plan, log = (folder / name for name in ("instance.json", "terms.json", "plan.json", "log"))
        instance.write_text(instance_json(self._route()), "utf-8")
        terms.write_text(json.dumps(self._terms()), "utf-8")
        limit = self.settings["time_limit"]
        values = instance, plan, self.settings["seed"], f"{limit:g}", terms, sys.executable
        filled = dict(zip(PLACEHOLDERS, values, strict=True))
        drafts: list[_Draft] = []
        began = None
        launched = time.time()
        with _running(_filled(self.settings["solver"], filled), log) as process:
            while (code := process.poll()) is None and time.time() < launched + 2 * limit + PATIENCE:
                began = began or _read_at(instance, launched)
                _look_at(plan, drafts)
                time.sleep(LOOK_EVERY)
            ended = time.time()
        if code is None:
            raise InputError(f"the program hung, and was stopped after {ended - launched:.1f} s")
        if code:
            how = f"exited with code {code}" if code > 0 else f"was ended by signal {-code}"
            raise InputError(f"the program {how}{_last_words(log)}")
        _look_at(plan, drafts)
        return began or launched, ended, drafts

    def _route(self) -> Instance:
        """What the program is given. Where the order is free, it has the very times that the referee will use."""
        route = whole_route(self.instance) if isinstance(self.instance, Pool) else self.instance
        if not RULES[self.settings["rule"]].free_order:
            return route
        return replace(route, drive_matrix=route.travel.drive, walk_matrix=route.travel.walk)

    def _terms(self) -> dict[str, Any]:
        """Those that are set, and a pool's vehicles, which the instance format has no place for."""
        terms = {key_of(name): value for name, value in self.settings.items() if name in (*TERMS, *FLEET_TERMS)}
        if not isinstance(self.instance, Pool):
            return terms
        return self.instance.terms | terms | {"vehicles": list(map(_vehicle, self.instance.vehicles))}


def _vehicle(vehicle: Vehicle) -> dict[str, Any]:
    limits = {"count": vehicle.available, "capacity": dict(vehicle.capacity).get(LOAD, math.inf)}
    limits |= {"leaves": vehicle.leaves, "closes": vehicle.closes}
    return (
        {"names": vehicle.names}
        | {key: value for key, value in limits.items() if value < math.inf}
        | own_terms_of(vehicle)
    )


def require_an_instance_for(case: Case) -> None:
    """Refuse a pool that a program could not be told of."""
    if not isinstance(case, Pool):
        return
    if len({(vehicle.start, vehicle.end) for vehicle in case.vehicles}) > 1 or case.amounts.keys() - {LOAD}:
        raise InputError(f"{case.name}: --solver needs a pool with one depot and one kind of load, and with no skills")
    if case.pickups or case.pins or case.priority is not None:
        raise InputError(f"{case.name}: --solver needs a pool with no pickups, pins or priorities")
    if len(case) > MAX_FREE_STOPS:
        raise InputError(
            f"{case.name}: with --solver a pool may have {MAX_FREE_STOPS:,} stops, and it has {len(case):,}"
        )


def _filled(command: str, values: Mapping[str, Any]) -> list[str]:
    return [_PLACEHOLDER.sub(lambda found: str(values[found[1]]), word) for word in words_of(command)]


@contextmanager
def _running(words: list[str], log: Path) -> Iterator["subprocess.Popen[bytes]"]:
    """A program in a process group of its own, none of which outlives the context."""
    with log.open("wb") as output:
        try:
            process = subprocess.Popen(
                [shutil.which(words[0]) or words[0], *words[1:]],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                process_group=0,
            )
        except OSError as error:
            raise InputError(f"the program {words[0]!r} cannot be started: {error.strerror}") from None
    try:
        yield process
    finally:
        with suppress(AttributeError, ProcessLookupError, PermissionError):  # Windows has no groups.
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()


def _read_at(instance: Path, launched: float) -> float | None:
    """When the program read its instance, if it has. What comes before is start-up, which our runs leave out too."""
    with suppress(OSError):
        if (read := instance.stat().st_atime) > launched:
            return read
    return None


def _look_at(plan: Path, drafts: list[_Draft]) -> None:
    """Add the file's content, if that is new. It is dated when it is seen, since a program can set a file's times."""
    with suppress(InputError, OSError):  # It is missing or empty.
        if not drafts or plan.stat().st_ctime > drafts[-1].seen - 1:  # A file system may count in whole seconds.
            content = read_bytes(plan)
            if not drafts or content != drafts[-1].content:
                drafts.append(_Draft(time.time(), content))


def _last_words(log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - 2000))
        lines = file.read().decode(errors="replace").strip().splitlines()
    return f": {lines[-1].strip():.200}" if lines else ""
