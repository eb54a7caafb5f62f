"""Messages are written with the command line's flags. A program reads them with Python's arguments instead."""

import json
import keyword
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from vrpwh_meta.naming.nesting import merged, nested, parameter_path

# An argument has its flag's name, but for these.
_RENAMED = {"family": "families", "set": "parameters"} | {
    flag: f"{flag}s" for flag in ("column", "plugin", "range", "solver")
}
_TABLES = {"columns", "parameters", "pin", "ranges", "solvers"}
_LISTS = {"families", "methods", "plugins"}
_SWITCHES = {"debug", "driver_loops", "fleet", "ignore_windows", "keep_routes"}

# The word after a flag is its value, unless it is a plain word that carries the sentence on.
_WORDS_THAT_ARE_VALUES = "auto|cost|first|latest|longest|never|none|reroute|s|trucks"
_PLAIN_WORD = rf"(?!(?:{_WORDS_THAT_ARE_VALUES})\b)[a-z]+(?![\w=]|[-:.,+]\w)"
_VALUE = rf"""(?!{_PLAIN_WORD}|--)(?:[.,](?=\s|$)|(?:'[^']*'|"[^"]*"|[^\s.,;:()]|[.,:](?=\w))+)"""
_FLAG = rf"--([a-z]+(?:-[a-z]+)*)(?![\w-]|\.\w)(?: ((?<=--method )[\w-]+|{_VALUE}))?"

# Quoted texts are the user's own, as are a plugin's words, and a whole command is for a shell in any case.
_VERBATIM = r"""(?<!\w)'[^']*'|"[^"]*"| raised \w+: .*|\bvrpwh [a-z]+(?: --\S+| [^a-z\s]\S*)*"""
_FLAGS = re.compile(rf"{_VERBATIM}|(?<![^\s(])(?P<flags>{_FLAG}(?: {_FLAG})*)")

_on_the_command_line = ContextVar("on_the_command_line", default=False)


@contextmanager
def naming_flags(wanted: bool = True) -> Iterator[None]:
    """A context in which messages stay as they are written."""
    token = _on_the_command_line.set(wanted)
    try:
        yield
    finally:
        _on_the_command_line.reset(token)


def names_flags() -> bool:
    """Whether messages are for the command line."""
    return _on_the_command_line.get()


def spelt(message: str) -> str:
    """A message for whoever is calling. In Python, `--rule reroute` becomes `rule="reroute"`."""
    return message if names_flags() else _FLAGS.sub(_as_arguments, message)


def argument_of(flag: str) -> str:
    """The name in Python of a flag, which is given without its dashes."""
    name = _RENAMED.get(flag, flag.replace("-", "_"))
    return f"{name}_" if keyword.iskeyword(name) else name


def _as_arguments(found: re.Match[str]) -> str:
    if found["flags"] is None:
        return found[0]
    arguments: dict[str, Any] = {}
    for flag, text in re.findall(_FLAG, found["flags"]):
        name = argument_of(flag)
        arguments = merged(arguments, {name: _value(name, text)})
    return ", ".join(f"`{name}`" if value is None else f"{name}={_literal(value)}" for name, value in arguments.items())


def _value(name: str, text: str) -> Any:
    """What a flag's text stands for, or None if the message gives no value."""
    if not text:
        return True if name in _SWITCHES else None
    if name in _TABLES:
        key, _, text = str(_scalar(text)).partition("=")
        return nested({parameter_path(key) if name == "parameters" else key: _scalar(text)})
    return text.split(",") if name in _LISTS else _scalar(text)


def _scalar(text: str) -> Any:
    if text[:1] in ("'", '"'):
        return text[1:-1]
    return json.loads(text) if re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", text) else text


def _literal(value: Any) -> str:
    """As Python, with a placeholder such as HEADER left bare."""
    if isinstance(value, bool):
        return str(value)
    return re.sub(r'"([A-Z]+)"', r"\1", json.dumps(value, ensure_ascii=False))
