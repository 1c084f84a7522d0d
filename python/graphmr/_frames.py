"""A table whose columns can be taken one by one, with pandas's index as its first ones."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

_UNNAMED = "__index_level_"  # as pandas exports a level that has no name, or a column's


@dataclass
class Frame:
    names: list[Any]
    take: Callable[[list[int], int | None], list[Any]]  # these columns' first rows, or all
    rows: int
    depth: int = 0  # how many of the columns are levels of the index
    is_crossed: bool = False  # its rows and its columns each have a name, as pivoting leaves them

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

    names = _names(list(table.index.names), table.columns.tolist())
    return Frame(names, take, len(table), depth, None not in (table.index.name, table.columns.name))


def _numbers(values: range) -> Any:
    return np.arange(values.start, values.stop, values.step)


def of_pyarrow(
    schema: Any, fetch: Callable[[list[str], int | None], Any], rows: int, in_order: bool = True
) -> Frame:
    """`fetch` gives a table of some fields' first rows, or all.

    pandas leaves its index last, or if that is a range only in the metadata, which is of use only
    if the rows are `in_order`. Partitioning moves columns to the end too.
    """
    about = schema.pandas_metadata or {}
    stored = {each.get("field_name"): each["name"] for each in about.get("columns", [])}
    levels: list[tuple[Any, str | range]] = []
    for level in about.get("index_columns", []):
        if isinstance(level, dict):
            numbers = range(level["start"], level["stop"], level["step"])
            levels += [(level["name"], numbers)] if in_order and len(numbers) == rows else []
        elif level in schema.names:
            levels.append((stored.get(level), level))
    fields = [name for name in schema.names if name not in about.get("index_columns", [])]
    if not in_order and set(fields) <= set(stored):
        fields.sort(key=list(stored).index)
    parts = [part for _, part in levels] + fields

    def take(places: list[int], count: int | None) -> list[Any]:
        wanted = [parts[at] for at in places]
        table = fetch([each for each in wanted if isinstance(each, str)], count)
        return [table[each] if isinstance(each, str) else _numbers(each[:count]) for each in wanted]

    names = _names([None if name is None else str(name) for name, _ in levels], fields)
    titles = [each["name"] for each in about.get("column_indexes", [])]
    crossed = len(levels) == len(titles) == 1 and None not in (levels[0][0], titles[0])
    return Frame(names, take, rows, len(levels), crossed)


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
