"""A table whose columns can be taken one by one, with pandas's index as its first ones."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._errors import warn

_UNNAMED = "__index_level_"  # as pandas exports a level that has no name, or a column's


@dataclass
class Frame:
    names: list[Any]
    take: Callable[[list[int], int | None], list[Any]]  # these columns' first rows, or all
    rows: int
    depth: int = 0  # how many of the columns are levels of the index
    is_crossed: bool = False  # its rows and its columns each have a name, as pivoting leaves them
    unplaced: Sequence[str] = ()  # columns whose own place among the others is not known

    @property
    def columns(self) -> list[int]:
        return list(range(self.depth, len(self.names)))

    @property
    def named_levels(self) -> list[int]:
        return [at for at in range(self.depth) if not str(self.names[at]).startswith(_UNNAMED)]

    def called(self, places: list[int]) -> list[Any]:
        return [self.names[at] for at in places]

    def to_pyarrow(self, places: list[int], rows: int | None = None) -> Any:
        """Of a frame that was PyArrow's."""
        return sys.modules["pyarrow"].table(self.take(places, rows), self.called(places))


def is_of(library: str, data: Any) -> bool:
    return any(kind.__module__.partition(".")[0] == library for kind in type(data).__mro__)


def collected(data: Any) -> Any:
    return data.collect() if is_of("polars", data) and hasattr(data, "collect") else data


def plain_name(name: Any) -> Any:
    """Among pandas's columns of two levels, ("source", "") is "source"."""
    is_padded = isinstance(name, tuple) and len(name) > 1 and all(each == "" for each in name[1:])
    return name[0] if is_padded else name


def _names(levels: list[Any], columns: list[Any]) -> list[Any]:
    """A level that repeats a column has no name, unless that one column counts its pairs."""
    if len(levels) == 2 and len(columns) == 1 and columns[0] in levels:
        columns = ["value"]
    return [
        f"{_UNNAMED}{at}__" if name is None or name in levels[:at] + columns else name
        for at, name in enumerate(levels)
    ] + columns


def _of_pandas(table: Any) -> Frame:
    depth = table.index.nlevels
    index = table.index.set_names([None] * depth)  # so that a number means a position

    def take(places: list[int], rows: int | None) -> list[Any]:
        return [
            index[:rows].get_level_values(at) if at < depth else table.iloc[:rows, at - depth]
            for at in places
        ]

    names = _names(list(table.index.names), list(map(plain_name, table.columns.tolist())))
    return Frame(names, take, len(table), depth, None not in (table.index.name, table.columns.name))


def _numbers(values: range) -> Any:
    return np.arange(values.start, values.stop, values.step)


def _stored_levels(schema: Any, rows: int | None) -> list[tuple[str | None, int | range]]:
    """Each one's name, and its field. pandas stores a range only in the metadata."""
    about = schema.pandas_metadata or {}
    names = {each.get("field_name"): each["name"] for each in about.get("columns", [])}
    levels: list[tuple[Any, int | range]] = []
    for level in about.get("index_columns", []):
        if not isinstance(level, dict):
            if level in schema.names:
                levels.append((names.get(level), schema.names.index(level)))
        elif len(numbers := range(level["start"], level["stop"], level["step"])) == rows:
            levels.append((level["name"], numbers))
        elif level["name"] is not None:
            warn(f"the index {level['name']!r} is lost; store it as a column, with reset_index()")
    return [(None if name is None else str(name), part) for name, part in levels]


def of_pyarrow(
    schema: Any,
    fetch: Callable[[list[int], int | None], Any],
    rows: int,
    in_order: bool = True,
    keys: Sequence[str] = (),
) -> Frame:
    """`fetch` gives a table of some fields' first rows, or all.

    The rows are `in_order` if they are as they were written. Partitioning moved the `keys` last.
    """
    about = schema.pandas_metadata or {}
    levels = _stored_levels(schema, rows if in_order else None)
    fields = [at for at in range(len(schema)) if all(at != part for _, part in levels)]
    written = [each.get("field_name") for each in about.get("columns", [])]
    for place, name in enumerate(written):
        if name in keys and (field := schema.names.index(name)) in fields:
            fields.remove(field)
            fields.insert(place, field)
    parts = [part for _, part in levels] + fields

    def take(places: list[int], count: int | None) -> list[Any]:
        wanted = [parts[at] for at in places]
        taken = iter(fetch([each for each in wanted if isinstance(each, int)], count).columns)
        return [next(taken) if isinstance(each, int) else _numbers(each[:count]) for each in wanted]

    names = _names([name for name, _ in levels], [schema.names[at] for at in fields])
    titles = [each["name"] for each in about.get("column_indexes", [])]
    crossed = len(levels) == len(titles) == 1 and None not in (levels[0][0], titles[0])
    return Frame(
        names, take, rows, len(levels), crossed, [key for key in keys if key not in written]
    )


def frame_of(data: Any) -> Frame | None:
    """None unless it is a table of pandas's, Polars's or PyArrow's."""
    if isinstance(data, Frame):
        return data
    if hasattr(data, "iloc"):
        return _of_pandas(data) if data.ndim == 2 else None
    if is_of("pyarrow", data) and hasattr(data, "num_rows"):
        return of_pyarrow(data.schema, lambda some, rows: data[:rows].select(some), data.num_rows)
    if is_of("polars", data) and hasattr(data, "height"):
        return Frame(data.columns, lambda some, rows: [data[:rows, at] for at in some], data.height)
    return None


def fetched(data: Any) -> Frame | None:
    """As frame_of(), but it also runs a query or reads a stream to its end."""
    data = data.read_all() if hasattr(type(data), "read_all") else collected(data)
    if frame := frame_of(data):
        return frame
    if not hasattr(type(data), "columns"):
        return None
    columns = data.fetchnumpy() if hasattr(data, "fetchnumpy") else data.columns  # or a result's
    arrays = list(columns.values())
    return Frame(
        list(columns), lambda some, rows: [arrays[at][:rows] for at in some], len(arrays[0])
    )
