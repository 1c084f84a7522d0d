"""Tables with a row for each edge. The library chooses their columns, as it does a file's."""

import ctypes
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from . import _library as c
from ._arrays import as_array
from ._arrow import Stream, column_of
from ._edges import Edges, Request, from_columns
from ._errors import InputError, check, in_python, warn
from ._library import library

_UNNAMED = "__index_level_"  # as pandas exports a level of the index that has no name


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


def _goes_by_name(places: list[int], choice: Any, choose_of: Callable[[list[int]], Any]) -> bool:
    """Whether the source is the same in another order of the columns."""
    with suppress(InputError):
        return bool(choose_of(places[::-1]).columns[0] == len(places) - 1 - choice.columns[0])
    return False


def choose_beside_index(
    names: list[Any], levels: list[Any], choose_of: Callable[[list[int]], Any], request: Request
) -> tuple[list[int], Any]:
    """The places among `names + levels` that it chose from, and the choice.

    A level of the index counts if the columns are too few, if it is named as an end, or if it is
    asked for.
    """
    every = names + levels
    columns = list(range(len(names)))
    named = [at for at in range(len(names), len(every)) if not str(every[at]).startswith(_UNNAMED)]
    if len(names) < 2 and len(levels) == 2:
        named = [len(names), len(names) + 1]
    if len(names) < 2:
        return named + columns, choose_of(named + columns)
    with suppress(InputError):
        if named:
            choice = choose_of(columns + named)
            asked = request.columns or (request.names_weight and request.weight in levels)
            if asked or max(choice.columns[:2]) >= len(names):
                return columns + named, choice
    choice = choose_of(columns)
    if len(named) > 1 and not request.columns and not _goes_by_name(columns, choice, choose_of):
        ends = tuple(every[at] for at in named[:2])
        warn(f"the index is passed over; if it holds the ends, give columns={ends}")
    return columns, choice


def from_pandas(frame: Any, request: Request) -> Edges:
    names = frame.columns.tolist()
    levels = {
        f"{_UNNAMED}{at}__" if name is None else name: at
        for at, name in enumerate(frame.index.names)
        if name is None or name not in names
    }
    every = [*names, *levels]
    columns = [column for _, column in frame.items()]
    columns += map(frame.index.get_level_values, levels.values())

    def only(places: list[int]) -> tuple[list[Any], list[Any]]:
        return [every[at] for at in places], [columns[at] for at in places]

    among, choice = choose_beside_index(
        names, list(levels), lambda places: _choose_among(*only(places), request), request
    )
    return from_named(*only(among), request, choice)


def from_pyarrow(sample: Any, fetch: Callable[[list[str]], Any], request: Request) -> Edges:
    """`sample` is a table of the first rows, and `fetch` gives one of some whole columns."""
    index = (sample.schema.pandas_metadata or {}).get("index_columns", [])
    names = [name for name in sample.column_names if name not in index]
    levels = [name for name in sample.column_names if name in index]
    every = names + levels

    def choose_of(places: list[int]) -> Any:
        some = [every[at] for at in places]
        return choose(Stream(sample.select(some)), some, request)

    among, choice = choose_beside_index(names, levels, choose_of, request)
    names = [every[at] for at in among]
    table = fetch([names[place] for place in chosen_in(choice)])
    return Edges(Stream(table), choice=choice, names=names).declare(request.vertices)
