"""Results from elsewhere: tables of values by instance, and the solutions beside public fleets."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.rank import Aim
from vrpwh_meta.fleet.terms import COSTS, HOUR
from vrpwh_meta.formats.rows import Row, text_rows
from vrpwh_meta.formats.tables.sheets import filled
from vrpwh_meta.formats.text import decode, read_bytes
from vrpwh_meta.studies.folders import INPUT_ENDINGS
from vrpwh_meta.studies.inputs import own_terms_of
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.text import listing

VALUE_HEADERS = "value", "optimum", "makespan", "cost"  # The first that a table has is read.
_NO_VALUE = "", "-", "–", "—", "n/a", "na", "nan"
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?P<mark>[,.])\d{3}")
_GROUPED = re.compile(r"\d{1,3}(?P<mark>[,.])\d{3}(?:(?P=mark)\d{3})*(?!(?P=mark))[.,]\d+")  # As in 1,234.5.


class Value(NamedTuple):
    """A row of a table. `seed` and `seconds` are None where it gives none."""

    value: float
    seed: int | None
    seconds: float | None


def read_values(path: StrPath, names: Sequence[str]) -> dict[str, list[Value]]:
    """The rows of a CSV table for each of the named instances that it has. It may call an instance by its file."""
    text = decode(read_bytes(path), path)
    rows: dict[str, list[Value]] = defaultdict(list)
    with located(path):
        for name, value in _values(text):
            is_a_file = name not in names and Path(name).suffix.lower() in INPUT_ENDINGS
            rows[Path(name).stem if is_a_file else name].append(value)
        found = {name: rows[name] for name in names if name in rows}
        if not found:
            raise InputError(
                f"it has a value for none of the instances. It names {listing(list(rows), 3) or 'nothing'}, "
                f"and they are {listing(names, 3)}"
            )
    if missing := [name for name in names if name not in found]:
        warn(f"{path}: it has no value for {listing(missing)}")
    return found


def _values(text: str) -> Iterator[tuple[str, Value]]:
    separator, header, rows = _table(text)
    columns = [cell.lower() for cell in header.cells]
    measure = next(name for name in VALUE_HEADERS if name in columns)
    for row in rows:
        cells = dict(zip(columns, row.cells, strict=False))
        with located(f"row {row.number}"):
            if len(row.cells) > len(columns):
                raise InputError("it has more cells than the header. Write numbers as in 1234.5")
            value, seed, seconds = (_number(key, cells.get(key, ""), separator) for key in (measure, "seed", "seconds"))
            if seed is not None and seed % 1:
                raise InputError(f"seed should be a whole number, not {seed:g}")
        if value is not None:
            yield cells.get("instance", ""), Value(value, None if seed is None else int(seed), seconds)


def _table(text: str) -> tuple[str, Row, list[Row]]:
    """The separator, the header and the rows below it."""
    for separator in ",;\t":
        rows = list(filled(text_rows(text, separator, strict=False)))
        for position, row in enumerate(rows):
            headers = {cell.lower() for cell in row.cells}
            if "instance" in headers and headers.intersection(VALUE_HEADERS):
                return separator, row, rows[position + 1 :]
    raise InputError("it needs a header with the columns instance and value")


def _number(column: str, cell: str, separator: str) -> float | None:
    if cell.lower() in _NO_VALUE:
        return None
    # Semicolons separate the cells where a comma marks decimals, and there a point may mark thousands.
    if (found := _MAYBE_THOUSANDS.fullmatch(cell)) and (found["mark"] == "," or separator == ";"):
        mark = "comma" if found["mark"] == "," else "point"
        raise InputError(f"{column} is {cell}, whose {mark} may mark decimals or thousands. Write it as in 1234.5")
    try:
        number = float(_with_a_decimal_point(cell, separator))
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise InputError(f"{column} should be a number such as 1234.5, and not negative, but it is {cell!r:.40}")
    return number


def _with_a_decimal_point(cell: str, separator: str) -> str:
    """A number without its marks for thousands. A comma is the decimal mark only where it does not separate cells."""
    cell = re.sub(r"(?<=\d)\s(?=\d{3}\b)", "", cell)
    if grouped := _GROUPED.fullmatch(cell):
        cell = cell.replace(grouped["mark"], "")
    return cell if separator == "," else cell.replace(",", ".")


def solution_beside(source: object) -> Path | None:
    """The .sol file of a .vrp file, if there is one."""
    if not isinstance(source, str | Path) or Path(source).suffix.lower() != ".vrp":
        return None
    return path if (path := Path(source).with_suffix(".sol")).is_file() else None


def solution_cost(path: Path, problem: FleetProblem) -> float | None:
    """What a solution's trucks and distance cost under a fleet's terms, or None if the runs have another aim."""
    from vrplib.parse import parse_solution

    try:
        solution = parse_solution(decode(read_bytes(path), path))
    except (ValueError, IndexError) as error:
        raise InputError(f"{path}: it cannot be read as a VRPLIB solution: {error}") from None
    distance = solution.get("cost")
    if not (isinstance(distance, int | float) and 0 < distance < math.inf):
        raise InputError(f"{path}: it needs a line with the solution's distance, as in: Cost 1234")
    if problem.pool.service.any() or problem.pool.windows:
        warn(f"{path}: it is not used, since it gives a distance, and a day here includes service and waiting")
        return None
    if has_own_costs(problem.pool):
        warn(f"{path}: it is not used, since the vehicles have costs of their own. Give the best cost with --best")
        return None
    if problem.aim is not Aim.COST:
        warn(f"{path}: it is not used, since the aim is not the cost. --hour-cost {HOUR:g} makes that the distance")
        return None
    trucks = sum(map(bool, solution["routes"]))
    return trucks * problem.terms.cost(0, 0.0) + distance * (problem.terms.rate(0) + problem.terms.drive_rate)


def has_own_costs(pool: Pool) -> bool:
    """Whether the input prices its vehicles. A solution's file then has a cost in some unit, and no distance."""
    return any(own_terms_of(vehicle).keys() & COSTS for vehicle in pool.vehicles)
