"""Runs a map and reduce of the user's own."""

from __future__ import annotations

import ctypes
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from numbers import Real
from typing import Any

import numpy as np

from . import _library as c
from ._call import Answer, Call, Options
from ._context import Handle
from ._errors import InputError
from ._graph import CHOICES, Graph, character, is_path, paths_in
from ._library import library
from ._results import Table

_FOR_LINES = {"delimiter", "header", "decimal", "comments", "encoding"}


def _spelled(value: Any, graph: Graph | None) -> bytes:
    """A vertex is spelled as the library knows it."""
    if graph and graph._objects is not None and not is_path(value):
        with suppress(InputError):
            return bytes(library.gmr_graph_id(graph._handle, graph._find(value), None))
    if is_path(value):
        return c.path(value)
    if isinstance(value, bool | np.bool_):
        return b"%d" % bool(value)
    if isinstance(value, Real):
        return str(value).removesuffix(".0").encode()
    if not graph:
        raise TypeError(f"a job's parameter is a number, a text or a path, not {value!r}")
    scratch = ctypes.create_string_buffer(32)
    return bytes(library.gmr_graph_id(graph._handle, graph._find(value), scratch))


def _parameters(values: Mapping[str, Any], graph: Graph | None) -> Any:
    given = [
        name.encode() + b"=" + _spelled(value, graph)
        for name, value in values.items()
        if value is not None
    ]
    return (ctypes.c_char_p * (len(given) + 1))(*given)


@contextmanager
def _files_of(data: Any, options: Any) -> Iterator[list[Any]]:
    """Lines in memory go by way of a file, and so does a table, as CSV."""
    if paths := paths_in(data):
        yield paths
        return
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", newline="", prefix="lines-") as file:
        if hasattr(data, "iloc") and data.ndim == 2:
            data.to_csv(file, index=False)
        elif hasattr(data, "write_csv"):
            data.write_csv(file.name)
        elif isinstance(data, Iterable) and not hasattr(data, "columns"):
            file.writelines(_line(each) for each in data)
        else:
            raise TypeError(
                "the job takes lines: paths, strings, or a table of pandas's or Polars's"
            )
        if hasattr(data, "columns"):
            options.delimiter, options.header = b",", CHOICES[True]
        file.flush()
        yield [file.name]


def _line(text: Any) -> str:
    if not isinstance(text, str):
        raise TypeError(f"the job takes lines of text, and {text!r} is none")
    return text if text.endswith("\n") else text + "\n"


def _run_on_lines(call: Call, program: Handle, data: Any, values: Mapping[str, Any]) -> Table:
    if others := set(call.reading) - _FOR_LINES:
        raise TypeError(f"{min(others)}= is for graphs, and the job takes lines")
    call.check_output(c.OUTPUT_TABLE)
    options = c.read_options(
        header=CHOICES[call.reading.get("header")],
        delimiter=character("delimiter", call.reading.get("delimiter")),
        decimal=character("decimal", call.reading.get("decimal")),
        comments=c.text(call.reading.get("comments")),
        encoding=c.text(call.reading.get("encoding")),
    )
    with _files_of(data, options) as paths:
        names = (ctypes.c_char_p * len(paths))(*map(c.path, paths))
        arguments = program, names, len(paths), ctypes.byref(options), _parameters(values, None)
        return call.run(library.gmr_program_run_lines, arguments, Answer.table)


def run(
    job: str | os.PathLike[str],
    data: Any,
    /,
    parameters: Mapping[str, Any] | None = None,
    **named: Any,
) -> Table:
    """Compiles a job's C file, or finds it in the cache, and runs it with your rights.

    A job on a graph takes whatever Graph() does. One on lines takes a path or a list of paths, any
    other iterable of lines, or a table of pandas's or Polars's.

    A keyword is a parameter of the job, unless it is one of the Options that every algorithm takes.
    Those in `parameters` are always the job's.
    """
    options = {name: named.pop(name) for name in list(named) if name in Options.__annotations__}
    values = {**named, **(parameters or {})}
    call = Call(data, options)
    program = Handle(library.gmr_program_free)
    call.context._call(library.gmr_program_load, c.path(job), program.place, reword=str)
    if library.gmr_program_reads_lines(program):
        return _run_on_lines(call, program, data, values)
    graph = call.graph(library.gmr_program_output_kind(program), weighted=True)
    arguments = program, graph._handle, _parameters(values, graph)
    return call.run(library.gmr_program_run, arguments, Answer.table)
