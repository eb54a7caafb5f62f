"""Imports run one way, and the public interface changes only on purpose."""

import ast
import graphlib
import re
from functools import cache

import vrpwh_meta
from tests.support import ROOT, tree_of
from vrpwh_meta.problem.rules import RULES

TABLE = (ROOT / "docs/architecture.md").read_text("utf-8").partition("\n## ")[0]
LAYERS = [set(re.findall(r"`(\w+)`", row)) for row in re.findall(r"^\| (`.*?) \|", TABLE, re.MULTILINE)]
LAYERS[-1] |= {"__init__", "__main__"}
LEVEL = {name: level for level, layer in enumerate(LAYERS) for name in layer}
PUBLIC = """
    AllOf Allowance AnyOf Assignment InputError Instance IterationLimit NoImprovement Outing Parameters Plan PluginError
    AlnsParameters Cooling CoolingParameters MoveParameters Rank RebuildParameters Search SeededParameters Wheels
    Trial acceptance constraint
    Progress Range Result Run Target TimeLimit VrpwhWarning bench check check_operator generate method operator
    plot_convergence plot_route plot_timeline read read_plan read_routes solve sweep tune write
    Duty FleetParameters Region FleetResult check_fleet read_fleet read_pool solve_fleet
"""
# `auto` and `exact` only hand over to a rule. Under a fixed order that runs exact methods, which know its insides.
PLUGIN_LIKE = [
    *(path for path in (ROOT / "vrpwh_meta/methods").rglob("*.py") if path.stem not in ("auto", "exact")),
    ROOT / "vrpwh_meta/rules/reroute/strategy/race.py",
]
PUBLIC_PART_OF_RUN = (ROOT / "vrpwh_meta/search/run.py").read_text("utf-8").partition("# The rest serves")[0]
PLUGIN_LIKE.remove(ROOT / "vrpwh_meta/methods/__init__.py")


def test_no_module_imports_from_a_layer_above_or_from_the_operators():
    wrong = []
    for path in (ROOT / "vrpwh_meta").rglob("*.py"):
        own = LEVEL[path.relative_to(ROOT / "vrpwh_meta").with_suffix("").parts[0]]
        for node in ast.walk(tree_of(path)):
            if isinstance(node, ast.Import | ast.ImportFrom):
                for alias in node.names:
                    package, *inside = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
                    above = inside not in ([], ["__version__"]) and LEVEL.get(inside[0], len(LAYERS) - 1) > own
                    above = above and not (path in PLUGIN_LIKE and alias.name in vrpwh_meta.__all__)
                    if package == "vrpwh_operators" or (package == "vrpwh_meta" and above):
                        wrong.append(f"{path.name}: {alias.name}")
    assert wrong == []


@cache
def imports_of(path):
    nodes = [node for node in ast.walk(tree_of(path)) if isinstance(node, ast.ImportFrom)]
    return {(node.module, alias.name) for node in nodes for alias in node.names}


def test_the_built_in_operators_import_only_what_any_plugin_may():
    used = {pair for path in (ROOT / "operators").rglob("*.py") for pair in imports_of(path)}
    assert {name for module, name in used if module == "vrpwh_meta"} <= {*vrpwh_meta.__all__, "toolkit"}
    assert [module for module, _ in used if module.startswith("vrpwh_meta.")] == []


def test_the_built_in_searches_use_only_what_any_plugin_may():
    public = {
        "problem",
        "rng",
        "start",
        "details",
        "scale",
        *re.findall(r"def (\w+)", PUBLIC_PART_OF_RUN),
        "off_the_clock",
    }
    for path in PLUGIN_LIKE:
        ours = {module for module, _ in imports_of(path) if module.startswith("vrpwh_meta.")}
        assert all(module.startswith("vrpwh_meta.methods.genetic.") for module in ours), path
        for node in ast.walk(tree_of(path)):
            if isinstance(node, ast.Attribute):
                owner = ast.unparse(node.value)
                assert owner == "self" or node.attr.startswith("__") or not node.attr.startswith("_"), path
                assert not owner.endswith("run") or node.attr in public, (path, node.attr)


def test_no_folders_of_the_reroute_rule_import_each_other_in_a_circle():
    graph = {}
    for path in ROOT.glob("vrpwh_meta/rules/reroute/*/*.py"):
        used = {
            module.split(".")[3] for module, _ in imports_of(path) if module.startswith("vrpwh_meta.rules.reroute.")
        }
        graph.setdefault(path.parent.name, set()).update(used - {path.parent.name})
    order = list(graphlib.TopologicalSorter(graph).static_order())
    assert order.index("data") < order.index("costs") < order.index("edits") < order.index("trials")


def test_only_the_links_and_the_timing_write_to_a_group():
    package = ROOT / "vrpwh_meta/rules/reroute"
    writers = {path.stem for path in package.rglob("*.py") if re.search(r"changing_(group|node)", path.read_text())}
    assert writers == {"state", "links", "limits", "timing"}


def test_no_code_asks_for_a_rule_by_name_or_reaches_into_its_package():
    for path in (ROOT / "vrpwh_meta").rglob("*.py"):
        tests = [node for node in ast.walk(tree_of(path)) if isinstance(node, ast.Compare)]
        assert not {getattr(node, "value", None) for test in tests for node in ast.walk(test)} & {*RULES}, path
        if "rules" not in path.relative_to(ROOT).parts:
            assert not any(module.startswith("vrpwh_meta.rules") for module, _ in imports_of(path)), path


def test_the_public_names():
    assert sorted(vrpwh_meta.__all__) == sorted(PUBLIC.split())
    assert all(getattr(vrpwh_meta, name).__doc__ for name in vrpwh_meta.__all__)
