"""Tables with a row for each edge. The library chooses their columns, as it does a file's."""

import ctypes
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from . import _library as c
from ._arrays import as_array
from ._arrow import Stream, column_of
from ._edges import Edges, Request, from_columns
from ._errors import InputError, check, in_python
from ._library import library


class ColumnError(InputError, KeyError):
    """The table has no such column."""

    __str__ = Exception.__str__


def positions_of(names: Sequence[Any], request: Request) -> list[int | None]:
    """Of the source, the target and perhaps the weight. None is left to the library."""
    wanted = [None, None] if request.columns is None else list(request.columns)
    if len(wanted) not in (2, 3):
        raise InputError("columns are (source, target) or (source, target, weight)")
    if request.names_weight and (request.weight != "weight" or "weight" in names):
        wanted[2:] = [request.weight]
    for name in wanted:
        if name is not None and name not in names:
            raise ColumnError(f"the table has no column {name!r}, but {list(names)[:20]}")
    return [None if name is None else list(names).index(name) for name in wanted]


def _option(positions: Sequence[int | None]) -> str | None:
    if all(each is None for each in positions):
        return None
    return ",".join("" if each is None else str(each + 1) for each in positions)


def from_stream(table: Any, request: Request) -> Edges:
    if hasattr(type(table), "num_rows") and getattr(table.schema, "pandas_metadata", None):
        return from_pyarrow(table[: c.SAMPLE_ROWS], table.select, request)
    stream = Stream(table)
    names = [name for name, _ in stream.fields()]
    return Edges(stream, _option(positions_of(names, request)), names=names).declare(
        request.vertices
    )


def choose(sample: Stream, names: Sequence[Any], request: Request) -> Any:
    """Chooses from a table's first rows, so that only its chosen columns need be fetched."""
    choice = c.ArrowChoice()
    options = c.read_options(
        columns=c.text(_option(positions_of(names, request))), ignore_weights=not request.weighs
    )
    status = library.gmr_choose_arrow_columns(sample, ctypes.byref(options), ctypes.byref(choice))
    check(status, partial(in_python, names=names))
    return choice


def chosen_in(choice: Any) -> list[int]:
    return [place for place in choice.columns if place >= 0]


def _choose_among(names: Sequence[Any], columns: Sequence[Any], request: Request) -> Any:
    """Names that only count the columns say nothing."""
    counted = list(names) == list(range(len(names)))
    first = (getattr(each, "iloc", each)[: c.SAMPLE_ROWS] for each in columns)
    sample = [
        ("" if counted else str(name), column_of(as_array(each)))
        for name, each in zip(names, first, strict=True)
    ]
    return choose(Stream.of(sample), names, request)


def from_named(
    names: Sequence[Any], columns: Sequence[Any], request: Request, choice: Any = None
) -> Edges:
    if len({len(each) for each in columns}) > 1:
        raise InputError("the table's columns must be of one length")
    choice = choice or _choose_among(names, columns, request)
    places = chosen_in(choice)
    edges = from_columns([columns[at] for at in places], request, [names[at] for at in places])
    edges.columns, edges.choice, edges.names = None, choice, names
    return edges


def choose_beside_index(
    names: list[Any], levels: list[Any], choose_of: Callable[[list[Any]], Any], request: Request
) -> tuple[list[Any], Any]:
    """With the names that it is among. A level of the index must be an end, or be asked for."""
    if levels:
        try:
            choice = choose_of(names + levels)
        except InputError:
            if len(names) < 2:
                raise
        else:
            asked = request.columns or (request.names_weight and request.weight in levels)
            if asked or max(choice.columns[:2]) >= len(names):
                return names + levels, choice
    return names, choose_of(names)


def from_pandas(frame: Any, request: Request) -> Edges:
    names = frame.columns.tolist()
    levels = [name for name in frame.index.names if name is not None and name not in names]
    columns = [column for _, column in frame.items()]
    columns += [frame.index.get_level_values(name) for name in levels]
    names, choice = choose_beside_index(
        names, levels, lambda among: _choose_among(among, columns[: len(among)], request), request
    )
    return from_named(names, columns[: len(names)], request, choice)


def from_pyarrow(sample: Any, fetch: Callable[[list[str]], Any], request: Request) -> Edges:
    """`sample` is a table of the first rows, and `fetch` gives one of some whole columns."""
    index = (sample.schema.pandas_metadata or {}).get("index_columns", [])
    names, choice = choose_beside_index(
        [name for name in sample.column_names if name not in index],
        [name for name in sample.column_names if name in index and name[:8] != "__index_"],
        lambda among: choose(Stream(sample.select(among)), among, request),
        request,
    )
    table = fetch([names[place] for place in chosen_in(choice)])
    return Edges(Stream(table), choice=choice, names=names).declare(request.vertices)
