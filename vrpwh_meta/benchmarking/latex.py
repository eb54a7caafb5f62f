"""A benchmark's tables in LaTeX. They need only the package booktabs, and hold no float, caption or label."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from vrpwh_meta.benchmarking.breakdown import Cell, cells_of, groups_of, in_order, value_style
from vrpwh_meta.benchmarking.scores import Scores
from vrpwh_meta.benchmarking.table import Tabular
from vrpwh_meta.studies.statistics import TIE_DECIMALS
from vrpwh_meta.support.text import printable

MOST_ROWS = 44  # Of one tabular, which cannot break across pages.
MOST_CHARACTERS = 85  # Across a page of the class article, in \footnotesize. The space between columns counts as 1.5.

_SPECIAL = {char: f"\\{char}" for char in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "[": "{[}",
    "*": "{*}",
    "χ": r"$\chi$",
    "²": r"$^2$",
}
_LETTERS = "ßæÆøØœŒłŁı–—"  # With the accents below, what pdfLaTeX can set without a package.
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_NUMBER = re.compile(r"(-?)([\d,]+\.?\d*)(?:e([-+]\d+))?(%?)")


class _Panel(NamedTuple):
    """Some methods' columns in the table of instances, as LaTeX."""

    titles: list[tuple[str, int]]  # With the number of columns that each spans.
    header: list[str]
    rows: dict[str, list[str]]
    width: float


def text(words: str) -> str:
    """A user's words as LaTeX that prints them. A character that pdfLaTeX lacks is given by its number."""
    return re.sub("-(?=-)", "-{}", "".join(map(_character, unicodedata.normalize("NFC", printable(words)))))


def _character(char: str) -> str:
    if char in _SPECIAL:
        return _SPECIAL[char]
    letter, *marks = list(unicodedata.normalize("NFD", char))
    accented = char < "\u0180" and letter.isascii() and all(mark in _ACCENTS for mark in marks)
    return char if accented or char in _LETTERS else f"{{\\tiny U+{ord(char):04X}}}"


def _figure(cell: str) -> str:
    """A cell that holds no name. Its numbers get a true minus, and a true power of ten."""

    def number(word: str) -> str:
        if not (parts := _NUMBER.fullmatch(word)):
            return text(word)
        power = f"$\\times10^{{{int(parts[3])}}}$" if parts[3] else ""
        return "$-$" * bool(parts[1]) + parts[2] + power + text(parts[4])

    return "--" if cell == "n/a" else " ".join(map(number, cell.split(" ")))


def plain_table(table: Tabular, names: int, notes: Iterable[str], grouped: int = 0) -> str:
    """A table whose first columns hold `names`. The first `grouped` of them are not repeated from row to row."""
    header, *rows = table.texts()
    blocks = []
    for _, block in groupby(rows, key=lambda row: row[:grouped]):
        cells = [[*map(text, row[:names]), *map(_figure, row[names:])] for row in block]
        blocks.append([cells[0], *([""] * grouped + row[grouped:] for row in cells[1:])])
    width = sum(max(map(len, column)) + 1.5 for column in zip(header, *rows, strict=True))
    shape = "l" * names + "r" * (len(header) - names)
    return _file(_tabulars(shape, [_line(map(text, header))], blocks, width), notes)


def instances_table(scores: Scores, notes: Iterable[str]) -> str:
    """A row for each instance, and the methods side by side, as many to a tabular as a page has room for."""
    cells = cells_of(scores)
    style = value_style(scores)
    references = {name: style.format(scores.references[name].makespan) for name in cells}
    taken = max(map(len, ["Instance", *cells])) + max(map(len, ["Ref.", *references.values()])) + 3
    panels: list[_Panel] = []
    for at in scores.order:
        panel = _panel(scores.title(scores.methods[at]), at, cells, style)
        fits = panels and taken + panels[-1].width + panel.width <= MOST_CHARACTERS
        panels.append(_side_by_side(panels.pop(), panel) if fits else panel)
    groups = [in_order(names) for names in groups_of(scores.compared).values()]
    tabulars: list[str] = []
    for panel in panels:
        blocks = [[[text(name), references[name], *panel.rows[name]] for name in names] for names in groups]
        head = [*_spanning(panel.titles, first=3), _line(["Instance", "Ref.", *panel.header])]
        tabulars += _tabulars("lr" + "r" * len(panel.header), head, blocks, taken + panel.width)
    faulty = any(cell.faulty for own in cells.values() for cell in own)
    legend = ["Ref. is what the gaps are to. Bold marks the least gap on an instance."] + [
        "A * marks a method with a faulty run there."
    ] * faulty
    return _file(tabulars, [*notes, *legend])


def _panel(title: str, at: int, cells: Mapping[str, Sequence[Cell]], style: str) -> _Panel:
    several = any(own[at].runs > 1 for own in cells.values())
    header = ["Best", "Mean", "SD"] if several else ["Value"]
    plain = [header]
    rows = {}
    for name, own in cells.items():
        cell = own[at]
        best, mean, spread = (style.format(value) for value in (cell.best, cell.mean, cell.sd))
        spread = spread if cell.runs > 1 else "--"
        plain.append([best, mean, spread] if several else [mean])
        if round(cell.gap_percent - min(other.gap_percent for other in own), TIE_DECIMALS) == 0:
            mean = f"\\textbf{{{mean}}}"
        mean += r"\rlap{*}" * bool(cell.faulty)
        rows[name] = [best, mean, spread] if several else [mean]
    width = sum(max(map(len, column)) + 1.5 for column in zip(*plain, strict=True))
    return _Panel([(text(title), len(header))], header, rows, max(width, len(title) + 1.5))


def _side_by_side(left: _Panel, right: _Panel) -> _Panel:
    rows = {name: left.rows[name] + right.rows[name] for name in left.rows}
    return _Panel(left.titles + right.titles, left.header + right.header, rows, left.width + right.width)


def _spanning(titles: Sequence[tuple[str, int]], first: int) -> list[str]:
    """A line of titles over groups of columns, from the column `first` on, and a line that rules each off."""
    cells = [""] * (first - 1)
    rules = []
    for title, span in titles:
        cells.append(f"\\multicolumn{{{span}}}{{c}}{{{title}}}")
        rules.append(f"\\cmidrule(l){{{first}-{first + span - 1}}}")
        first += span
    return [_line(cells), " ".join(rules)]


def _line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _tabulars(shape: str, head: list[str], blocks: Sequence[Sequence[Sequence[str]]], width: float) -> Iterator[str]:
    """As many as the rows need. Blocks of rows are set apart, and one is split only if no tabular could hold it."""
    pieces = [block[first : first + MOST_ROWS] for block in blocks for first in range(0, len(block), MOST_ROWS)]
    spaced = any(len(piece) > 1 for piece in pieces)
    bodies: list[list[str]] = []
    for piece in pieces:
        if bodies and len(bodies[-1]) + len(piece) <= MOST_ROWS:
            bodies[-1] += [r"\addlinespace"] * spaced + list(map(_line, piece))
        else:
            bodies.append(list(map(_line, piece)))
    size = r"\footnotesize" if width <= MOST_CHARACTERS else r"\scriptsize"
    space = 6 if width + 1.5 * len(shape) <= MOST_CHARACTERS else 3
    for body in bodies:
        opening = [f"{{{size}\\setlength{{\\tabcolsep}}{{{space}pt}}%", f"\\centerline{{\\begin{{tabular}}{{{shape}}}"]
        lines = [*opening, r"\toprule", *head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}}}\medskip"]
        yield "\n".join(lines)


def _file(tabulars: Iterable[str], notes: Iterable[str]) -> str:
    words = " ".join(map(text, notes))
    parts = ["% Needs \\usepackage{booktabs}.", *tabulars, f"{{\\footnotesize\\noindent {words}\\par}}"]
    return "\n\n".join(parts) + "\n"


def document(titles: Mapping[str, str]) -> str:
    """A whole document that shows the tables of these files, each under its title."""
    sections = (f"\\section*{{{title}}}\n\\input{{{name}.tex}}" for name, title in titles.items())
    opening = [r"\documentclass{article}", r"\usepackage{booktabs}", r"\begin{document}"]
    return "\n".join([*opening, *sections, r"\end{document}", ""])
