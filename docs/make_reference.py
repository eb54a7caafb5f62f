"""Writes reference.md from the source: python docs/make_reference.py"""

import ast
import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_type_hints

import vrpwh_meta
from vrpwh_meta import toolkit
from vrpwh_meta.fleet.checker import FleetVerdict
from vrpwh_meta.fleet.duty import Day
from vrpwh_meta.fleet.rank import FleetRank
from vrpwh_meta.fleet.result import Figures, FleetOperatorStats, FleetProgress
from vrpwh_meta.methods import BUILT_IN_METHODS
from vrpwh_meta.problem.checker import Verdict
from vrpwh_meta.problem.generator import FAMILIES
from vrpwh_meta.problem.plane import PLANE_FAMILIES
from vrpwh_meta.problem.terms import CrewArguments, CrewTerms
from vrpwh_meta.problem.timeline import Timeline
from vrpwh_meta.sweeps.result import Sweep

PAGE = Path(__file__).with_name("reference.md")
PRIVATE_FROM = "# The rest serves"  # In a class, this comment ends the public part.
PRIVATE = {"meetings", "raised_by", "apparent_depots", "defaults", "ranges", "chosen_acceptance", "beats", "of"}
PRIVATE |= {"Rank.faults"}
RETURNED = Day, Figures, FleetOperatorStats, FleetProgress, FleetRank, FleetVerdict, Sweep, Timeline, Verdict
INTRODUCTION = """# Reference

Every public name, with its signature and the first lines of its documentation. `help(NAME)` has the rest.
[The guide](guide.md) shows how they fit together. `python docs/make_reference.py` writes this page from the source.
"""
ON_A_ROUTE = """
## Families of random instances

These families place stops uniformly on a route of length 2π × `radius`. A stop is eligible with the chance `p`, and
its mean service is `mu`. Normal services are cut off at 0 and at 2 × `mu`. With packed services, an ineligible stop
takes 6 to 14 times `mu`. Every family but `paper` keeps its density when `--stops` changes.
"""
IN_THE_PLANE = """
These families lie in a square, with both matrices, in metres and seconds. They may have up to 2,500 stops, and take
no `--radius` or `--closed`. Services are log-normal, with a standard deviation of 0.75 × `mu`. A way is 1.3 times the
straight line. It is walked at 1.4 m/s. It is driven at 7 m/s plus 20 s, give or take 10% in each direction. The depot
is at least 5 km out, and the listed order goes to the nearest stop, town by town.
"""


def page() -> str:
    """The whole text."""
    public = [(name, getattr(vrpwh_meta, name)) for name in sorted(vrpwh_meta.__all__, key=str.lower)]
    tools = [(name, getattr(toolkit, name)) for name in toolkit.__all__]
    lines = [INTRODUCTION, "## Functions\n", *_table(one for _, one in public if not inspect.isclass(one))]
    lines += ["\n## Classes", *(line for _, one in public if inspect.isclass(one) for line in _class(one))]
    lines += ["\n## What they return", *(line for one in RETURNED for line in _class(one))]
    lines += ["\n## The toolkit\n", "`from vrpwh_meta import toolkit`. `NOWHERE` is -1, and stands for no stop."]
    lines += ["`State`, `Assignment`, `Floats` and `Ints` are for annotations.\n"]
    lines += _table(one for name, one in tools if name.islower())
    lines += ["\n## Notes", *(line for name, one in public for line in _notes(f"`{name}`", one))]
    lines += [line for one in BUILT_IN_METHODS for line in _notes(f"the method `{one.name}`", one.function)]
    lines += [ON_A_ROUTE, *_families(FAMILIES), IN_THE_PLANE, *_families(PLANE_FAMILIES)]
    return "\n".join(lines) + "\n"


def _notes(title: str, thing: Any) -> list[str]:
    """The section "Notes" of a docstring, which comes last in it."""
    notes = (inspect.getdoc(thing) or "").partition("\nNotes:\n")[2]
    return [f"\n### On {title}\n", textwrap.dedent(notes)] if notes else []


def _families(families: dict[str, Any]) -> list[str]:
    keys = list(dict(next(iter(families.values()))))
    rows = [["`--family`", *keys], ["---"] * (1 + len(keys))]
    for name, family in families.items():
        rows.append([f"`{name}`", *("" if own is None else str(own).removesuffix(".0") for _, own in family)])
    return [f"| {' | '.join(row)} |" for row in rows]


def _source(thing: Any) -> Any:
    text = textwrap.dedent(inspect.getsource(getattr(thing, "py_func", thing)))
    return ast.parse(text.partition(PRIVATE_FROM)[0]).body[0]


def _table(functions: Any) -> list[str]:
    return ["| Signature | Meaning |", "| --- | --- |", *(_row(_spelt_out(function)) for function in functions)]


def _spelt_out(function: Any) -> Any:
    """A function's source, with each of the crew's terms where its signature has it."""
    node = _source(function)
    if "Unpack[CrewArguments]" in ast.unparse(node.args):
        given = {pair[0].arg: pair for pair in zip(node.args.kwonlyargs, node.args.kw_defaults, strict=True)}
        for term in _source(CrewArguments).body[1:]:
            given[term.target.id] = ast.arg(term.target.id, term.annotation), ast.Constant(None)
        names = [name for name in inspect.signature(function).parameters if name in given]
        node.args.kwonlyargs = [given[name][0] for name in names]
        node.args.kw_defaults = [given[name][1] for name in names]
        node.args.kwarg = None
    return node


def _summary(node: Any) -> str:
    return " ".join((ast.get_docstring(node) or "").partition("\n\n")[0].split())


def _row(node: Any, name: str = "", meaning: str = "") -> str:
    if isinstance(node, ast.AnnAssign):
        text, own = _field(node)
        meaning = own or meaning
    else:
        node.args.args = [arg for arg in node.args.args if arg.arg not in ("self", "cls")]
        returns = "" if node.returns is None or name else f" -> {ast.unparse(node.returns)}"
        text, meaning = f"{name or node.name}({ast.unparse(node.args)}){returns}", _summary(node)
        if any("property" in ast.unparse(decorator) for decorator in node.decorator_list):
            text = f"{node.name}: {ast.unparse(node.returns)}"
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in (f"`{text}`", meaning)) + " |"


def _field(node: ast.AnnAssign) -> tuple[str, str]:
    default, meaning = node.value, ""
    if isinstance(default, ast.Call) and ast.unparse(default.func).lower() == "field":
        given = {keyword.arg: keyword.value for keyword in default.keywords}
        default, meaning = (
            given.get("default"),
            ast.literal_eval(given["description"]) if "description" in given else "",
        )
    value = "" if default is None else f" = {ast.unparse(default)}"
    return f"{ast.unparse(node.target)}: {ast.unparse(node.annotation)}{value}", meaning


def _members(one: type) -> list[Any]:
    """A class's source. The crew's terms get their plain types, without their checks."""
    members = _source(one).body
    for term in members[1:] if one is CrewTerms else ():
        term.annotation = ast.Name(inspect.formatannotation(get_type_hints(one)[term.target.id]))
    return members


def _class(one: type) -> Iterator[str]:
    public = [base.__name__ for base in one.__bases__ if base.__name__ in vrpwh_meta.__all__]
    extends = f" It extends {' and '.join(f'`{name}`' for name in public)}." if public else ""
    yield f"\n### {one.__name__}\n\n{_summary(_source(one))}{extends}"
    hidden = [
        base for base in one.__bases__[::-1] if base.__module__.startswith("vrpwh_meta") and base.__name__ not in public
    ]
    attributes = (inspect.getdoc(one) or "").partition("Attributes:")[2]
    meanings = dict(re.findall(r"^    (\w+): (.*(?:\n {8}.*)*)", attributes, re.MULTILINE))
    rows = {}
    for node in (node for own in (*hidden, one) for node in _members(own)):
        name = ast.unparse(node.target) if isinstance(node, ast.AnnAssign) else getattr(node, "name", "_")
        if name == "__init__" and not issubclass(one, vrpwh_meta.Run | vrpwh_meta.Parameters):  # The framework's.
            rows[name] = _row(node, one.__name__)
        elif name[0] == "_" or PRIVATE & {name, f"{one.__name__}.{name}"}:
            continue
        elif isinstance(node, ast.AnnAssign) or ast.get_docstring(node):
            rows[name] = _row(node, meaning=" ".join(meanings.get(name, "").split()))
    ordered = [rows[name] for name in sorted(rows, key=lambda name: name != "__init__")]
    yield from ["\n| Member | Meaning |", "| --- | --- |", *ordered] if rows else ()


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
