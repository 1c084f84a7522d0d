"""What every algorithm's call has in common: its options, its run, and the copying of its rows."""

import ctypes
import os
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import takewhile
from typing import Any, Literal, TypedDict

import numpy as np

from . import _library as c
from . import _parquet
from ._arguments import paths_in
from ._arrays import Array
from ._arrow import exported, view
from ._context import Context, Handle, chosen
from ._errors import in_python, warn
from ._graph import NO_WEIGHT, Graph, WithoutRows
from ._library import library
from ._results import AnyResult, Report, Round, Table

_TYPES = {c.INT32: "i4", c.UINT32: "u4", c.INT64: "i8", c.UINT64: "u8", c.FLOAT: "f4"}
_TYPES |= {c.DOUBLE: "f8", c.VERTEX: "u4"}


class GraphOptions(TypedDict, total=False):
    directed: bool | None
    columns: Sequence[Any] | None
    weight: Any
    format: str | None
    header: bool | None
    simple: bool
    drop_zeros: bool
    delimiter: str | None
    decimal: str | None
    comments: str | None
    encoding: str | None
    vertices: Any
    missing: Any
    min_weight: float | None
    max_weight: float | None


class ContextOptions(TypedDict, total=False):
    device: str
    threads: int
    shuffle: Literal["auto", "sort"]
    memory_limit: int | str
    gpu_threshold: float
    verify: bool
    stats: bool
    checkpoint: str | os.PathLike[str] | None
    checkpoint_interval: float


class Options(GraphOptions, ContextOptions, total=False):
    """What every algorithm takes: the arguments of Graph and of Context, and these.

    `sort` orders the rows by a column, greatest first. `output` writes them to a file too, in the
    `output_format` or that of its extension. `repeat` runs the job that many times, for the report.
    """

    context: Context | None
    sort: str | int | None
    output: str | os.PathLike[str] | None
    output_format: str | None
    repeat: int


def _among(options: Mapping[str, Any], kind: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name in kind.__annotations__}


class Answer:
    """A result in the library's memory."""

    def __init__(self, handle: Handle, graph: Graph | None, repeats: Sequence[float]) -> None:
        self.handle, self._graph, self._repeats = handle, graph, tuple(repeats)
        self._columns = [each.contents for each in c.listed(library.gmr_result_column, handle)]
        self.rows: int = library.gmr_result_row_count(handle)
        kinds = int, float, bool
        self.facts: dict[str, Any] = {
            own.name.decode(): kinds[own.kind](own.value) if np.isfinite(own.value) else own.value
            for own in (each.contents for each in c.listed(library.gmr_result_fact, handle))
        }

    def _cells(self, index: int) -> Array:
        column = self._columns[index]
        return view(column.data, self.rows, _TYPES[column.type])

    def _look_up(self, values: Array, index: int) -> Array:
        if self.rows and not self._columns[index].data:  # row i has vertex i
            return values if self.rows == len(values) else values[: self.rows]
        cells = self._cells(index)
        absent = cells == c.NO_VERTEX
        if not absent.any():
            return values.take(cells)
        return np.ma.MaskedArray(values.take(np.where(absent, 0, cells)), absent)

    @cached_property
    def _through_arrow(self) -> list[Array]:
        return exported(library.gmr_result_to_arrow, self.handle).arrays()

    def column(self, index: int) -> Array:
        kind = self._columns[index].type
        if kind == c.VERTEX and self._graph:
            return self._look_up(self._graph.vertices, index)
        return self._cells(index).copy() if kind in _TYPES else self._through_arrow[index]

    @property
    def about_ids(self) -> dict[str, Any]:
        """What any result keeps beside its fields."""
        if not self._graph:
            return {}
        heads = [each.name for each in takewhile(lambda at: at.type == c.VERTEX, self._columns)]
        names = (
            ["source_label", "target_label"] if heads[:2] == [b"source", b"target"] else ["label"]
        )
        labels = self._graph.vertex_labels
        return {
            "_labels": {}
            if labels is None or not heads
            else {name: self._look_up(labels, at) for at, name in enumerate(names)},
            "_id_format": self._graph._vertex_table[1],
        }

    def sizes(self) -> Table:
        """Of the groups whose labels are the second column."""
        assert self._graph
        counts = np.bincount(self._cells(1))
        groups = np.flatnonzero(counts)
        labels = self._graph.vertex_labels
        return Table(
            {self._columns[1].name.decode(): self._graph.vertices[groups], "size": counts[groups]}
        )._with(
            _labels={} if labels is None else {"label": labels[groups]},
            _id_format=self._graph._vertex_table[1],
        )

    def table(self) -> Table:
        data = {each.name.decode(): self.column(at) for at, each in enumerate(self._columns)}
        return Table(data, self.facts, self.report)

    @cached_property
    def report(self) -> Report:
        own = library.gmr_result_report(self.handle).contents
        rounds = (each.contents for each in c.listed(library.gmr_result_round, self.handle))
        return Report(
            own.algorithm.decode(errors="replace"),
            own.device.decode(),
            own.device_reason.decode(errors="replace"),
            own.rounds,
            own.stage_seconds,
            own.compute_seconds,
            own.verified,
            own.startup_seconds,
            own.read_seconds,
            own.resumed_rounds,
            own.peak_memory,
            own.bytes_spilled,
            self._repeats,
            tuple(
                Round(
                    each.name.decode(),
                    each.shuffle.decode(),
                    each.pairs,
                    each.bytes,
                    each.largest_input,
                    each.seconds,
                )
                for each in rounds
            ),
        )


def _doubt_installation(report: Report) -> None:
    """The command always says where it ran. Here that is news only if a driver went unused."""
    if "driver" in report.device_reason and "no NVIDIA driver" not in report.device_reason:
        warn(f"this ran on the CPU, as device='cpu' confirms: {report.device_reason}")


class Call:
    def __init__(self, data: Any, options: Mapping[str, Any]) -> None:
        if unknown := set(options) - set(Options.__annotations__):
            raise TypeError(f"there is no argument {min(unknown)!r}")
        self._data, self._options = data, options
        self._repeat = c.bounded("repeat", options.get("repeat", 1), 1, 32)
        self.reading = _among(options, GraphOptions)
        self._graph = data if isinstance(data, Graph) else None
        if self._graph and self.reading:
            raise TypeError(
                f"give {min(self.reading)}= to Graph(), which has read the data already"
            )
        placing, context = _among(options, ContextOptions), options.get("context")
        if context and placing:
            raise TypeError(f"give {min(placing)}= to Context(), or give no context")
        # A job follows this reading at once, with no fork between, so a GPU may open beside it.
        if not context and (placing or paths_in(data)):
            context = Context(**placing, opens_while_reading=bool(paths_in(data)))
        self.context = chosen(context)
        self._parquet: Any = None

    def check_output(self, kind: int) -> None:
        """So that a mistyped path is found before the work, not after it."""
        path, format = self._options.get("output"), self._options.get("output_format")
        if path is None:
            if format is not None:
                raise TypeError("output_format needs an output")
        elif _parquet.is_wanted(path, format):
            inputs = self._graph._inputs if self._graph else paths_in(self._data) or []
            self._parquet = _parquet.destination(path, inputs)
        else:
            self.context._call(library.gmr_output_check, c.path(path), c.text(format), kind)

    def graph(self, output: int, weighted: bool, rows: bool = False) -> Graph:
        self.check_output(output)
        if not self._graph:
            reading = {"context": self.context, **self.reading}
            if reading.get("weight", "weight" if weighted else None) is None:
                reading["weight"] = NO_WEIGHT
            self._graph = (Graph if rows else WithoutRows)(self._data, **reading)
        return self._graph

    def _make(self, function: Any, *arguments: Any) -> Handle:
        handle = Handle(library.gmr_result_free)
        reword = self._graph._reword if self._graph else in_python
        self.context._call(function, *arguments, handle.place, reword=reword)
        return handle

    def run(
        self, function: Any, arguments: Sequence[Any], copy: Callable[[Answer], AnyResult]
    ) -> AnyResult:
        handle = self._make(function, *arguments)
        repeats = []
        for _ in range(self._repeat - 1):
            again = self._make(function, *arguments)
            repeats.append(library.gmr_result_report(again).contents.compute_seconds)
        if (column := self._options.get("sort")) is not None:
            handle = self._make(library.gmr_result_sort, handle, c.text(str(column)))
        answer = Answer(handle, self._graph, repeats)
        _doubt_installation(answer.report)
        result = copy(answer)._with(**answer.about_ids)
        if self._parquet:
            _parquet.write(result, self._parquet)
        elif (path := self._options.get("output")) is not None:
            format = c.text(self._options.get("output_format"))
            self.context._call(library.gmr_result_write, handle, c.path(path), format)
        return result

    def solve(self, function: Any, own: Any, copy: Callable[[Answer], AnyResult]) -> AnyResult:
        """Runs an algorithm on the graph, with its own options."""
        assert self._graph
        return self.run(function, [self._graph._handle, ctypes.byref(own)], copy)
