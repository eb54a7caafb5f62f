"""Imports run one way, and the public interface changes only on purpose."""

import ast

import vrpwh_meta
from tests.support import ROOT

LAYERS = [
    {"errors", "support", "jit"},
    {"problem"},
    {"schedule", "formats"},
    {"heuristics"},
    {"search"},
    {"exact", "toolkit"},
    {"solving"},
    {"reports"},
    {"studies"},
    {"tuning", "benchmarking"},
    {"cli", "__init__", "__main__"},
]
LEVEL = {name: level for level, layer in enumerate(LAYERS) for name in layer}
PUBLIC = """
    AllOf Allowance AnyOf Assignment InputError Instance IterationLimit NoImprovement Outing Parameters Plan PluginError
    Progress Range Result Run Target TimeLimit VrpwhWarning bench check check_operator generate method operator
    plot_convergence plot_route plot_timeline read read_plan read_routes solve tune write
"""


def test_no_module_imports_from_a_layer_above_or_from_the_operators():
    wrong = []
    for path in (ROOT / "vrpwh_meta").rglob("*.py"):
        own = LEVEL[path.relative_to(ROOT / "vrpwh_meta").with_suffix("").parts[0]]
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                for alias in node.names:
                    package, *inside = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
                    above = inside not in ([], ["__version__"]) and LEVEL.get(inside[0], len(LAYERS) - 1) > own
                    if package == "vrpwh_operators" or (package == "vrpwh_meta" and above):
                        wrong.append(f"{path.name}: {alias.name}")
    assert wrong == []


def test_the_public_names():
    assert sorted(vrpwh_meta.__all__) == PUBLIC.split()
    assert all(getattr(vrpwh_meta, name).__doc__ for name in vrpwh_meta.__all__)
