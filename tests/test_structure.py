"""No import goes round in a circle, no two classes share a name, and the search has no code of the referee's."""

import ast
import graphlib
from collections import defaultdict
from functools import cache

import pytest

from tests.support import ROOT, tree_of

PACKAGES = ROOT / "vrpwh_meta", ROOT / "operators/vrpwh_operators"
# They ask the referee for its verdict on a finished plan, through `check`, and compute nothing with its code.
SEARCHES = "search", "rules", "methods", "toolkit", "fleet.search", "fleet.access", "fleet.problem"


@cache
def modules():
    """Each one's syntax tree, by its dotted name. A package's own file is called `__init__` in it."""
    return {
        ".".join(path.relative_to(package.parent).with_suffix("").parts): tree_of(path)
        for package in PACKAGES
        for path in package.rglob("*.py")
    }


def imported(tree, known):
    """The known modules that a tree imports anywhere: at its top, in a function, or by `import_module` and a name."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            inner = {f"{node.module}.{alias.name}" for alias in node.names}
            names |= {name if {name, f"{name}.__init__"} & known else node.module for name in inner}
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            names |= {getattr(node.args[0], "value", "")}
    return {own for name in names for own in (name, f"{name}.__init__") if own in known}


def circle_in(trees):
    """A circle among the contents of one folder, where a sub-folder counts as one with all that is in it."""
    graph = defaultdict(set)
    for name, tree in trees.items():
        for other in imported(tree, trees.keys()):
            pairs = zip(name.split("."), other.split("."), strict=False)
            if depth := next((at for at, (own, used) in enumerate(pairs, start=1) if own != used), None):
                graph[".".join(name.split(".")[:depth])].add(".".join(other.split(".")[:depth]))
    graph.pop("vrpwh_meta.__init__", None)  # It only lists the public names, which load on first use.
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


def test_no_folders_or_modules_import_each_other_in_a_circle():
    assert circle_in(modules()) is None


@pytest.mark.parametrize(
    "way_back", ["from p.a.deep import two", "def f():\n import p.a.deep.two", "import_module('p.a.deep.two')"]
)
def test_a_circle_through_a_sub_folder_or_a_function_would_be_found(way_back):
    sources = {"p.a.one": "from p.b.three import x", "p.a.deep.two": "", "p.b.three": "", "p.b.four": way_back}
    assert set(circle_in({name: ast.parse(text) for name, text in sources.items()})) == {"p.a", "p.b"}


def test_no_two_classes_share_a_name():
    places = defaultdict(list)
    for name, tree in modules().items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ClassDef):
                places[node.name].append(name)
    assert {name: own for name, own in places.items() if own[1:]} == {}


def test_the_search_borrows_no_code_from_the_referee():
    searches = (*(f"vrpwh_meta.{name}." for name in SEARCHES), "vrpwh_operators.")
    borrowed = {
        (name, other)
        for name, tree in modules().items()
        if f"{name}.".startswith(searches)
        for other in imported(tree, modules().keys())
        if other.startswith("vrpwh_meta.problem.referee.")
    }
    assert borrowed == set()
