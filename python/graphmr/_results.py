"""What the algorithms return: arrays and facts, which are also a table."""

import datetime
import html
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeVar

import numpy as np

from . import _parquet
from ._arrays import Array, as_list, gaps
from ._arrow import Stream, column_of, printable

_SHOWN_ROWS = 10

AnyResult = TypeVar("AnyResult", bound="Result")


@dataclass(frozen=True)
class Round:
    """`shuffle` is "sort", "planned", "combine" or "none"."""

    name: str
    shuffle: str
    pairs: int
    bytes: int
    largest_input: int  # the most pairs that had one key
    seconds: float


@dataclass(frozen=True)
class Report:
    """How and where a result was computed."""

    algorithm: str
    device: str
    device_reason: str
    rounds: int
    stage_seconds: float
    compute_seconds: float
    verified: bool
    startup_seconds: float = 0.0  # spent waiting for the device to open
    read_seconds: float = 0.0
    resumed_rounds: int = 0  # of the rounds, those that a checkpoint saved
    peak_memory: int = 0
    bytes_spilled: int = 0  # to temporary files, for want of memory
    repeats: tuple[float, ...] = ()  # the compute seconds of later runs
    stats: tuple[Round, ...] = field(default=(), repr=False)


class Result:
    """Any result is a table. Polars, PyArrow and DuckDB take it as it is."""

    # These are no fields, so that dataclasses.asdict() and astuple() leave them out.
    _labels: Mapping[str, Array] = {}  # columns, if the vertices have any
    _roles: tuple[list[str], list[str]] | None = None  # the keys and the values of the top rows
    _id_format: str | None = None  # Arrow's, which has the time zone

    # Each column's name, and the field that holds it.
    _COLUMNS: ClassVar[dict[str, str]] = {}

    def _with(self: AnyResult, **private: Any) -> AnyResult:
        vars(self).update(private)
        return self

    def _own_columns(self) -> dict[str, Array]:
        found = {name: getattr(self, held) for name, held in self._COLUMNS.items()}
        return {name: values for name, values in found.items() if values is not None}

    def _keys_and_values(self) -> tuple[list[str], list[str]]:
        names = list(self._COLUMNS)
        return names[:1], names[1:2]

    @property
    def columns(self) -> dict[str, Array]:
        """By the names that the command gives them."""
        own = self._own_columns()
        return own | {name: each for name, each in self._labels.items() if name not in own}

    @property
    def facts(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if isinstance(value, int | float)}

    def __getitem__(self, name: str) -> Array:
        if name not in self.columns:
            raise KeyError(f"there is no column {name!r}, but {list(self.columns)}")
        return self.columns[name]

    __iter__: ClassVar[None] = None

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        """To NumPy it is one object, so that an array can hold several results."""
        box = np.empty((), object)
        box.fill(self)
        return box

    def __bool__(self) -> bool:
        return True

    def _listed(self, name: str) -> list[Any]:
        cells = as_list(self[name])
        if self[name].dtype.kind != "M" or not (self._id_format or "").partition(":")[2]:
            return cells
        return [
            each.replace(tzinfo=datetime.timezone.utc)
            if isinstance(each, datetime.datetime)
            else each
            for each in cells
        ]

    def to_dict(self) -> dict[Any, Any]:
        """From each vertex to its value, or from each edge (source, target) to its weight."""
        keys, values = (
            self._listed(names[0])
            if len(names) == 1
            else list(zip(*map(self._listed, names), strict=True))
            for names in self._keys_and_values()
        )
        found = dict(zip(keys, values or [None] * len(keys), strict=True))
        if len(found) < len(keys):
            raise ValueError("several rows have one key, so a dict would lose some; use `columns`")
        return found

    def to_pandas(self) -> Any:
        import pandas

        def series(values: Array) -> Any:
            data = np.ma.getdata(values)
            if np.ma.isMaskedArray(values) and data.dtype.kind in "iu":
                return pandas.arrays.IntegerArray(data, np.ma.getmaskarray(values), copy=True)
            plain = pandas.Series(data, copy=True)
            zone = (self._id_format or "").partition(":")[2]
            if zone and data.dtype.kind == "M":
                plain = plain.dt.tz_localize("UTC").dt.tz_convert(zone)
            return plain.mask(np.ma.getmaskarray(values)) if np.ma.is_masked(values) else plain

        return pandas.DataFrame({name: series(each) for name, each in self.columns.items()})

    def to_parquet(self, path: str | os.PathLike[str]) -> None:
        """A path that is a folder, or ends with a slash, gets one part."""
        _parquet.write(self, _parquet.destination(path))

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any:
        columns = [(name, column_of(each, self._id_format)) for name, each in self.columns.items()]
        return Stream.of(columns, copy=True).capsule

    def top(self, k: int = 10, by: str | None = None) -> "Table":
        """The k rows that are greatest in a column, by default that of the values.

        Ties keep their order. What is NaN, empty or unreached comes last.
        """
        if k < 0:
            raise ValueError(f"k must be 0 or more, not {k}")
        keys, values = self._keys_and_values()
        column = self[by or (values or keys)[-1]]
        last = gaps(column) | self._unranked(column)
        rows = np.flatnonzero(~last)
        cells = np.ma.getdata(column)[rows]
        if 0 < k < len(rows):
            contending = cells >= np.partition(cells, -k)[-k]
            rows, cells = rows[contending], cells[contending]
        rising = np.argsort(cells[::-1], kind="stable")
        order = np.concatenate([rows[::-1][rising][::-1][:k], np.flatnonzero(last)[:k]])[:k]
        return Table({name: each[order] for name, each in self._own_columns().items()})._with(
            _labels={name: each[order] for name, each in self._labels.items()},
            _id_format=self._id_format,
            _roles=(keys, values),
        )

    def _unranked(self, column: Array) -> Any:
        return False

    def _caption(self) -> str:
        facts = "".join(f", {name}={_shown(value)}" for name, value in self.facts.items())
        return f"graphmr.{type(self).__name__}: {len(self)} row{'s' * (len(self) != 1)}{facts}"

    def _cells(self) -> list[list[str]]:
        """The names and the first rows, a list for each column."""
        more = ["..."] * (len(self) > _SHOWN_ROWS)
        return [
            [name, *map(_shown, as_list(values[:_SHOWN_ROWS])), *more]
            for name, values in self.columns.items()
        ]

    def __repr__(self) -> str:
        padded = [[cell.ljust(max(map(len, each))) for cell in each] for each in self._cells()]
        lines = ("  ".join(row).rstrip() for row in zip(*padded, strict=True))
        return "\n".join([self._caption(), *lines])

    def _repr_html_(self) -> str:
        rows = (
            "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row)
            for place, row in enumerate(zip(*self._cells(), strict=True))
            for tag in ["td" if place else "th"]
        )
        body = "".join(f"<tr>{row}</tr>" for row in rows)
        return f"<p>{html.escape(self._caption())}</p><table>{body}</table>"


def _shown(value: Any) -> str:
    text = "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
    text = printable(text) if text.isprintable() else repr(text)
    return text if len(text) <= 60 else text[:57] + "..."


@dataclass(frozen=True, eq=False, repr=False)
class Table(Result):
    """Rows of any other kind, such as a job's. `table["name"]` is a column."""

    _data: dict[str, Array]
    _facts: dict[str, float] = field(default_factory=dict)
    report: Report | None = None

    def _own_columns(self) -> dict[str, Array]:
        return dict(self._data)

    def _keys_and_values(self) -> tuple[list[str], list[str]]:
        names = list(self._data)
        keys = 2 if names[:2] == ["source", "target"] else 1
        return self._roles or (names[:keys], names[keys:])

    @property
    def facts(self) -> dict[str, float]:
        return dict(self._facts)


@dataclass(frozen=True, eq=False, repr=False)
class Forest(Result):
    """Its edges, ordered by source and then target.

    If the graph was made from rows, edge i is row rows[i] of those, counting from 0. Of equal rows
    it is the first.
    """

    sources: Array
    targets: Array
    weights: Array
    total_weight: float
    components: int
    report: Report
    rows: Array | None = None

    _COLUMNS = {"source": "sources", "target": "targets", "weight": "weights", "row": "rows"}

    def _keys_and_values(self) -> tuple[list[str], list[str]]:
        return ["source", "target"], ["weight"]


class _Partition(Result):
    _sizes: Table | None = None

    @property
    def sizes(self) -> Table:
        """A row for each label, with how many vertices have it."""
        if self._sizes is not None:
            return self._sizes
        name = list(self._COLUMNS)[1]
        labels, counts = np.unique(self[name], return_counts=True)
        return Table({name: labels, "size": counts})

    def top(self, k: int = 10, by: str | None = None) -> Table:
        """The k largest, with their sizes, unless a column is named."""
        return self.sizes.top(k) if by in (None, "size") else super().top(k, by)


@dataclass(frozen=True, eq=False, repr=False)
class Components(_Partition):
    """labels[i] is the least id in the component of vertices[i]."""

    vertices: Array
    labels: Array
    components: int
    largest: int
    report: Report

    _COLUMNS = {"vertex": "vertices", "component": "labels"}


@dataclass(frozen=True, eq=False, repr=False)
class Communities(_Partition):
    """labels[i] is the community of vertices[i]: an id, whose own vertex may have left it."""

    vertices: Array
    labels: Array
    communities: int
    largest: int
    report: Report

    _COLUMNS = {"vertex": "vertices", "community": "labels"}


@dataclass(frozen=True, eq=False, repr=False)
class Clustering(Result):
    """`triangles`, if asked for, is how many each vertex is in."""

    vertices: Array
    coefficients: Array
    average: float
    triangle_count: int
    report: Report
    triangles: Array | None = None

    _COLUMNS = {"vertex": "vertices", "coefficient": "coefficients", "triangles": "triangles"}


@dataclass(frozen=True, eq=False, repr=False)
class Ranks(Result):
    vertices: Array
    ranks: Array
    iterations: int
    residual: float
    converged: bool
    report: Report

    _COLUMNS = {"vertex": "vertices", "rank": "ranks"}


@dataclass(frozen=True, eq=False, repr=False)
class Distances(Result):
    """A vertex that cannot be reached is at infinity. With a target, `vertices` is the route to it.

    `parents`, if asked for, is a masked array of ids: a source or an unreached vertex has none.
    """

    vertices: Array
    distances: Array
    reached: int
    report: Report
    parents: Array | None = None

    _COLUMNS = {"vertex": "vertices", "distance": "distances", "parent": "parents"}

    def _unranked(self, column: Array) -> Any:
        return column is self.distances and np.isinf(column)
