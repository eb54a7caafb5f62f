"""Runs the examples in the docs. A block whose fence has a file name is written to that file first."""

import re
import runpy
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

import vrpwh_meta
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "operators" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def examples(page):
    blocks = BLOCK.findall(page.read_text("utf-8"))
    return [(language, name, code) for language, name, code in blocks if name or language in ("sh", "python")]


def name_of(page):
    return str(page.relative_to(ROOT))


SLOW = {"docs/guide.md", "docs/fleets.md", "docs/tuning.md", "docs/benchmarking.md", "operators/README.md"}
SLOW |= {"docs/sweeps.md", "docs/crew.md"}
WITH_EXAMPLES = [
    pytest.param(page, marks=[pytest.mark.thorough] * (name_of(page) in SLOW)) for page in PAGES if examples(page)
]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=name_of)
def test_the_examples_run(page, here, vrpwh):
    shutil.copytree(ROOT / "examples", "examples")
    for language, name, code in examples(page):
        if name:
            Path(name).write_text(code, "utf-8")
            if language == "latex" and shutil.which("pdflatex"):
                subprocess.run(["pdflatex", "-halt-on-error", name], check=True, stdin=subprocess.DEVNULL)
        elif language == "python":
            exec(compile(code, str(page), "exec"), {})
        else:
            for program, *args in map(shlex.split, code.splitlines()):
                exit_code, _, errors = vrpwh(*args)
                assert (program, exit_code) == ("vrpwh", 0), errors


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_name_headings_that_exist(page):
    links = re.findall(r"\]\(([^)#:]*)#([^)]*)\)", page.read_text("utf-8"))
    assert [(file, part) for file, part in links if part not in anchors(page.parent / (file or page.name))] == []


def test_the_reference_page_is_true():
    written = runpy.run_path(str(ROOT / "docs/make_reference.py"))["page"]()
    assert (ROOT / "docs/reference.md").read_text("utf-8") == written, "run: python docs/make_reference.py"
    assert all(re.search(rf"`{name}\(|### {name}\n", written) for name in vrpwh_meta.__all__)
