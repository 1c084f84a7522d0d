"""Exceptions and warnings, and the library's messages in Python's terms."""

import inspect
import re
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from ._library import library

Reworder = Callable[[str], str]


class Error(Exception):
    """The base of graphmr's own exceptions."""


class InputError(Error, ValueError):
    """The data is malformed, ambiguous or unfit for the algorithm."""


class DeviceError(Error):
    """The GPU is missing, or failed."""


class VerificationError(Error):
    """The answer failed its check."""


class JobError(Error):
    """A job of your own does not compile, or misuses the engine."""


_FAILURES: dict[int, type[Exception]] = {
    1: ValueError,
    2: InputError,
    3: OSError,
    4: MemoryError,
    5: DeviceError,
    7: VerificationError,
    8: JobError,
}


_FLAGS = {
    "directed": "directed=True",
    "undirected": "directed=False",
    "header": "header=True",
    "no-header": "header=False",
    "simple": "simple=True",
    "drop-zeros": "drop_zeros=True",
    "weighted": "weighted=True",
}
_VALUED = (
    "columns|format|output-format|missing|delimiter|decimal|comments|encoding|vertices|min-weight|"
    "max-weight|device|threads|shuffle|memory-limit|checkpoint|sort"
)
_ADVICE = re.compile(
    rf"(?<![^ (])--(?:(?P<flag>{'|'.join(_FLAGS)})\b|param (?P<parameter>\w+=)|"
    rf"(?P<name>{_VALUED})\b(?: \$?(?P<value>'[^']*'|\d+\b(?!,\d)|(?<=format )[a-z]+|[,.;]))?)"
)
_POSITIONS = re.compile(r"(--columns|\bor|\bwith) (\d+(?:,\d+){1,2})\b")


def in_python(message: str, names: Sequence[Any] | None = None) -> str:
    """Turns advice about the command's options into advice about arguments.

    Columns are called by their `names`, if those are known.
    """

    def columns(found: re.Match[str]) -> str:
        chosen = tuple(
            names[place - 1] if names and 0 < place <= len(names) else place
            for place in map(int, found[2].split(","))
        )
        return f"columns={chosen}" if found[1] == "--columns" else f"{found[1]} {chosen}"

    def argument(found: re.Match[str]) -> str:
        if not found["name"]:
            return found["parameter"] or _FLAGS[found["flag"]]
        value = found["value"] or ""
        bare = value and not (value.isdigit() or value.startswith("'"))
        return f"{found['name'].replace('-', '_')}={repr(value) if bare else value}"

    message = message.replace(
        "weights, name them with --columns", "weights, name them with weight="
    )
    if "--columns" in message:
        message = _POSITIONS.sub(columns, message)
    return _ADVICE.sub(argument, message)


def failure(status: int, reword: Reworder = in_python) -> Exception:
    """The exception for a call that this thread has just made."""
    return _FAILURES.get(status, Error)(reword(library.gmr_last_error().decode(errors="replace")))


def check(status: int, reword: Reworder = in_python) -> None:
    if status:
        raise failure(status, reword)


def warn(message: str) -> None:
    """Blames the line that called into this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
