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
from ._frames import Frame, plain_name
from ._library import library


class ColumnError(InputError, KeyError):
    """The table has no such column."""

    __str__ = Exception.__str__


def positions_of(names: Sequence[Any], request: Request) -> list[int | None]:
    """Of the source, the target and perhaps the weight. None is left to the library."""
    wanted = [None, None] if request.columns is None else list(map(plain_name, request.columns))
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
    stream = Stream(table)
    names = [name for name, _ in stream.fields()]
    return Edges(stream, _option(positions_of(names, request)), names=names).declare(
        request.vertices
    )


def _choose(sample: Stream, names: Sequence[Any], request: Request) -> Any:
    """Chooses from a table's first rows, so that only its chosen columns need be fetched."""
    choice = c.ArrowChoice()
    options = c.read_options(
        columns=c.text(_option(positions_of(names, request))), ignore_weights=not request.weighs
    )
    status = library.gmr_choose_arrow_columns(sample, ctypes.byref(options), ctypes.byref(choice))
    check(status, partial(in_python, names=names))
    return choice


def _chosen_in(choice: Any) -> list[int]:
    return [place for place in choice.columns if place >= 0]


def _choose_among(names: Sequence[Any], columns: Sequence[Any], request: Request) -> Any:
    """Names that only count the columns say nothing."""
    counted = list(names) == list(range(len(names)))
    first = (getattr(each, "iloc", each)[: c.SAMPLE_ROWS] for each in columns)
    sample = [
        ("" if counted else str(name), column_of(as_array(each)))
        for name, each in zip(names, first, strict=True)
    ]
    return _choose(Stream.of(sample), names, request)


def from_named(names: Sequence[Any], columns: Sequence[Any], request: Request) -> Edges:
    if len({len(each) for each in columns}) > 1:
        raise InputError("the table's columns must be of one length")
    choice = _choose_among(names, columns, request)
    places = _chosen_in(choice)
    edges = from_columns([columns[at] for at in places], request, [names[at] for at in places])
    edges.columns, edges.choice, edges.names = None, choice, names
    return edges


Chooser = Callable[[list[int]], Any]


def _goes_by_name(places: list[int], choose_of: Chooser) -> bool:
    """Whether the source is the same in another order of the columns."""
    with suppress(InputError):
        return bool(
            choose_of(places).columns[0] == len(places) - 1 - choose_of(places[::-1]).columns[0]
        )
    return False


def _index_counts(frame: Frame, choose_of: Chooser, request: Request) -> bool:
    """Whether it is asked for, or is an end even if it comes last. A letter is too weak a name."""
    levels, columns = frame.named_levels, frame.columns
    if request.columns or (request.names_weight and request.weight in frame.called(levels)):
        return True
    if len(columns) == 3 and len(levels) == len(str(frame.names[levels[0]])) == 1:
        return False
    with suppress(InputError):
        return bool(max(choose_of(columns + levels).columns[:2]) >= len(columns))
    return False


def _candidates(frame: Frame, choose_of: Chooser, request: Request) -> list[int]:
    """The columns to choose among."""
    levels, columns = frame.named_levels, frame.columns
    if len(columns) < 2:
        return ([0, 1] if frame.depth == 2 else levels) + columns
    if levels and _index_counts(frame, choose_of, request):
        return levels + columns
    if request.columns or not (len(levels) > 1 or frame.is_crossed):
        return columns
    if not _goes_by_name(columns, choose_of):
        ends = tuple(frame.called(levels[:2]))
        warn(
            "each row is an edge, as columns= confirms; for a cross table, give format='matrix'"
            if frame.is_crossed
            else f"the index is passed over; if it holds the ends, give columns={ends}"
        )
    return columns


def from_pandas(frame: Frame, request: Request) -> Edges:
    def choose_of(places: list[int]) -> Any:
        return _choose_among(frame.called(places), frame.take(places, c.SAMPLE_ROWS), request)

    among = _candidates(frame, choose_of, request)
    return from_named(frame.called(among), frame.take(among, None), request)


def from_pyarrow(frame: Frame, request: Request) -> Edges:
    """Fetches only the columns that are chosen."""

    def choose_of(places: list[int]) -> Any:
        sample = Stream(frame.to_pyarrow(places, c.SAMPLE_ROWS))
        return _choose(sample, frame.called(places), request)

    among = _candidates(frame, choose_of, request)
    choice = choose_of(among)
    places = [among[at] for at in _chosen_in(choice)]
    moved = [name for name in frame.called(places) if name in frame.unplaced]
    if moved and not request.columns and not _goes_by_name(among, choose_of):
        warn(
            f"partitioning has moved {moved[0]!r} last, and columns={tuple(frame.called(places))} "
            "were taken by position; give columns= to confirm or change that"
        )
    table = frame.to_pyarrow(places)
    return Edges(Stream(table), choice=choice, names=frame.called(among)).declare(request.vertices)
