"""Runs a map and reduce of the user's own."""

from __future__ import annotations

import csv
import ctypes
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from numbers import Real
from typing import Any

import numpy as np

from . import _library as c
from . import _parquet
from ._arguments import CHOICES, character, is_path, paths_in
from ._call import Answer, Call, Options
from ._context import Handle
from ._errors import InputError, warn
from ._frames import collected, is_of
from ._graph import Graph
from ._library import library
from ._results import Table

_FOR_LINES = {"delimiter", "header", "decimal", "comments", "encoding"}


def _is_table(data: Any) -> bool:
    if paths := paths_in(data):
        return _parquet.is_parquet(paths[0])
    return hasattr(type(data), "columns") or hasattr(type(data), "read_all")


def _stands_for_file(parameter: Any) -> bool:
    """A text may be an id, whatever files there are."""
    may_be_id = isinstance(parameter, str) and not parameter.endswith(".parquet")
    return not (may_be_id or isinstance(parameter, list)) and _is_table(parameter)


def _write_table(data: Any, path: str) -> None:
    """Text is quoted, so that its blanks stay."""
    if is_path(data):
        _parquet.write_csv(_parquet.read([data]), path)
    elif hasattr(data, "iloc"):
        names = [" ".join(map(str, each)) if isinstance(each, tuple) else each for each in data]
        indexed = any(name is not None for name in data.index.names)
        data.set_axis(names, axis=1).to_csv(path, index=indexed, quoting=csv.QUOTE_NONNUMERIC)
    elif is_of("polars", data):
        collected(data).write_csv(path, quote_style="non_numeric")
    elif hasattr(data, "write_csv"):  # DuckDB's
        data.write_csv(path, quoting=csv.QUOTE_ALL)
    else:
        _parquet.write_csv(data, path)


@contextmanager
def _as_file(data: Any) -> Iterator[str]:
    """Of lines, or of a table as CSV. Messages have its name."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "table.csv" if _is_table(data) else "lines")
        if _is_table(data):
            _write_table(data, path)
        elif isinstance(data, Iterable):
            with open(path, "w", encoding="utf-8", newline="") as file:
                file.writelines(map(_line, data))
        else:
            raise TypeError("the job takes paths, lines, or a table")
        yield path


def _spelled(value: Any, graph: Graph | None) -> bytes:
    """A vertex is spelled as the library knows it."""
    plain = is_path(value) or isinstance(value, Real | np.bool_)
    if graph and (graph._objects is not None or not plain):
        with suppress(*[InputError] if plain else []):
            return bytes(library.gmr_graph_id(graph._handle, graph._find(value), c.scratch()))
    if not plain:
        raise TypeError(f"a job's parameter is a number, a text, a path or a table, not {value!r}")
    if is_path(value):
        return c.path(value)
    return (
        str(int(value) if isinstance(value, bool | np.bool_) else value).removesuffix(".0").encode()
    )


def _parameters(values: Mapping[str, Any], graph: Graph | None) -> Any:
    given = [
        name.encode() + b"=" + _spelled(value, graph)
        for name, value in values.items()
        if value is not None
    ]
    return (ctypes.c_char_p * (len(given) + 1))(*given)


def _line(text: Any) -> str:
    if not isinstance(text, str) and hasattr(text, "as_py"):  # PyArrow's
        return _line(text.as_py())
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
    paths = paths_in(data)
    if _is_table(data):
        own = ctypes.cast(program._as_parameter_, ctypes.POINTER(c.Program)).contents.delimiter
        advice = "for a column's words, give that alone, as table['text']"
        if call.reading.get("delimiter", ",") != ",":
            raise TypeError(f"a table's cells are its fields, so it takes no delimiter; {advice}")
        if own == b" " and "delimiter" not in call.reading:
            warn(f"each cell is a field, as delimiter=',' confirms; {advice}")
        options.delimiter, options.header = b",", CHOICES[True]
    with ExitStack() as files:
        if not paths or _is_table(data):
            paths = [files.enter_context(_as_file(each)) for each in paths or [data]]
        names = (ctypes.c_char_p * len(paths))(*map(c.path, paths))
        arguments = program, names, len(paths), ctypes.byref(options), _parameters(values, None)
        try:
            return call.run(library.gmr_program_run_lines, arguments, Answer.table)
        except OSError as error:
            if isinstance(data, list) and str(error).startswith(f"cannot open {paths[0]}"):
                raise OSError(f"{error}, or if the list holds lines, give iter(data)") from None
            raise


def run(
    job: str | os.PathLike[str],
    data: Any,
    /,
    parameters: Mapping[str, Any] | None = None,
    **named: Any,
) -> Table:
    """Compiles a job's C file, or finds it in the cache, and runs it with your rights.

    A job on a graph takes whatever Graph() does. One on lines takes a path or a list of paths, any
    other iterable of lines, a table, or Parquet.

    A keyword is a parameter of the job, unless it is one of the Options that every algorithm takes.
    Those in `parameters` are always the job's. A table stands for a file, as of attributes.
    """
    options = {name: named.pop(name) for name in list(named) if name in Options.__annotations__}
    call = Call(data, options)
    program = Handle(library.gmr_program_free)
    call.context._call(library.gmr_program_load, c.path(job), program.place, reword=str)
    with ExitStack() as files:
        values = {
            name: files.enter_context(_as_file(value)) if _stands_for_file(value) else value
            for name, value in {**named, **(parameters or {})}.items()
        }
        if library.gmr_program_reads_lines(program):
            return _run_on_lines(call, program, data, values)
        graph = call.graph(library.gmr_program_output_kind(program), weighted=True)
        arguments = program, graph._handle, _parameters(values, graph)
        return call.run(library.gmr_program_run, arguments, Answer.table)
