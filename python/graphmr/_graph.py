"""A graph in the library's memory, with the user's ids."""

import ctypes
import os
import re
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any
from uuid import UUID

import numpy as np

from . import _library as c
from . import _parquet
from ._arguments import (
    CHOICES,
    character,
    column_list,
    columns_by_name,
    is_path,
    missing_option,
    paths_in,
    vertex_file,
)
from ._arrays import Array, as_list, is_absent, objects
from ._arrow import exported, format_for
from ._context import Context, Handle, chosen
from ._edges import Edges, Request, vertices_of
from ._errors import InputError, Reworder, check, in_python, warn
from ._library import library
from ._results import Table
from ._sources import edges_of


class _Default(str):
    """Tells an argument that is left out from the same one given."""


_WEIGHT = _Default("weight")

# None, but for any data: see _keeps_weights().
NO_WEIGHT = object()


def _keeps_weights(data: Any) -> bool:
    """Graph(data, weight=None) has always left the weights in these."""
    return isinstance(data, tuple | np.ndarray) or hasattr(data, "iloc") or hasattr(data, "tocoo")


def _spellings(value: Any) -> list[str]:
    """As Python writes an id, and as the library does."""
    if is_absent(value):
        return [""]
    if isinstance(value, str | int | np.integer) and not isinstance(value, np.timedelta64):
        return [str(value)]
    if isinstance(value, UUID):  # which Arrow holds as bytes
        return [str(value), value.hex]
    ends = objects([value.to_numpy() if hasattr(value, "to_numpy") else value])
    loop = WithoutRows(Table({"source": ends, "target": ends}))
    return [str(value), library.gmr_graph_id(loop._handle, 0, c.scratch()).decode()]


def _words(missing: Any) -> list[str]:
    if missing is None or isinstance(missing, str):
        return [] if missing is None else missing.split(",")
    several = isinstance(missing, Iterable) and not isinstance(missing, bytes)
    return [word for each in (missing if several else [missing]) for word in _spellings(each)]


def _about_weight(message: str) -> str:
    """The library heard of `weight` as a kind of --columns."""
    return in_python(re.sub(r"--columns(?= takes| is for)", "weight=", message))


class Graph:
    """A graph, read or copied once so that several algorithms can use it.

    `data` is one of:
      - a path, a list of paths, or a generator such as "gen:kron,scale=20";
      - a table with a row for each edge: pandas's, or any with `__arrow_c_stream__`;
      - a list of edges (source, target[, weight]), or an array with such rows;
      - a tuple (sources, targets) or (sources, targets, weights);
      - a square SciPy sparse matrix, in which every stored entry is an edge, even a zero;
      - a dense adjacency matrix, with format="matrix";
      - a graph of NetworkX's or igraph's.

    `directed` overrides what the data says; arrays, matrices and tables are otherwise directed.
    `columns` names the source, target and perhaps weight, where a file's may also be positions
    from 1. `weight` names only the weight's column or attribute. None takes no weights, though
    those of arrays, matrices and pandas tables stay, with a warning.

    `vertices` declares some: a count, ids, a mapping from ids to labels, a table or a path.
    `missing` lists ids that stand for no vertex, where "" or None is an empty or null one.
    `simple` keeps the lightest of parallel edges, and `drop_zeros`, `min_weight` and `max_weight`
    choose edges by weight. The rest give the notation of a text file, as on the command line.
    """

    _keeps_rows = True  # if it is made from a table, so that a forest can name them

    def __init__(
        self,
        data: Any,
        *,
        directed: bool | None = None,
        columns: Sequence[Any] | None = None,
        weight: Any = _WEIGHT,
        context: Context | None = None,
        format: str | None = None,
        header: bool | None = None,
        simple: bool = False,
        drop_zeros: bool = False,
        delimiter: str | None = None,
        decimal: str | None = None,
        comments: str | None = None,
        encoding: str | None = None,
        vertices: Any = None,
        missing: Any = None,
        min_weight: float | None = None,
        max_weight: float | None = None,
    ) -> None:
        if isinstance(data, Graph):
            raise TypeError("this is a Graph already; to read it otherwise, give its data again")
        if not isinstance(weight, Hashable):
            raise TypeError("`weight` is the name of a column or an attribute, and not its values")
        unheeded = weight is None and _keeps_weights(data)
        weight = _WEIGHT if unheeded else None if weight is NO_WEIGHT else weight
        self._handle = Handle(library.gmr_graph_free)
        self._objects: Array | None = None
        self._has_rows = False
        self._names_weight = weight is not None and weight is not _WEIGHT
        self._reword: Reworder = in_python
        paths = paths_in(data)
        self._inputs = [Path(path).resolve() for path in paths or ()]
        if is_path(vertices) and _parquet.is_parquet(vertices):
            vertices = _parquet.read([vertices])
        by_weight = drop_zeros or min_weight is not None or max_weight is not None
        request = Request(
            column_list(columns),
            weight,
            names_weight=self._names_weight,
            weighs=weight is not None or by_weight,
            directed=directed,
            vertices=None if vertices is None or is_path(vertices) else vertices_of(vertices),
            missing=_words(missing),
        )
        options = c.read_options(
            directed=CHOICES[directed],
            header=CHOICES[header],
            simple=simple,
            ignore_weights=weight is None,
            drop_zeros=drop_zeros,
            delimiter=character("delimiter", delimiter),
            decimal=character("decimal", decimal),
            comments=c.text(comments),
            encoding=c.text(encoding),
            vertices=c.path(vertices) if is_path(vertices) else None,
            min_weight=c.optional(ctypes.c_double, min_weight),
            max_weight=c.optional(ctypes.c_double, max_weight),
        )
        in_parquet = paths and format in (None, "matrix") and _parquet.is_parquet(paths[0])
        if paths and not (in_parquet or format == "parquet"):
            options.format, options.missing = c.text(format), missing_option(request.missing)
            self._read_as_named(paths, request, options, chosen(context))
            return
        if any(each is not None for each in (header, delimiter, decimal, comments, encoding)):
            raise TypeError("header, delimiter, decimal, comments and encoding are for text files")
        if paths:
            data = _parquet.read(paths)
            request.columns = request.columns and columns_by_name(request.columns, data)
        elif format not in (None, "matrix"):
            raise TypeError(f"format={format!r} is for files")
        edges = edges_of(data, request, format == "matrix")
        if request.missing:  # among objects those are nulls by now, and the rest are positions
            options.missing = missing_option(request.missing) if edges.objects is None else b""
        names = [str(name).lower() for name in edges.names or ["weight"]]
        if self._names_weight and weight == "weight" and weight not in names:
            warn(
                "the table has no column 'weight', so its weights are chosen as if none were named"
            )
        self._adopt(edges, options, chosen(context))
        if hasattr(type(data), "read_next_batch") and not self.vertex_count:
            warn("the stream has no rows; if it was read before, make one Graph for all the calls")
        if unheeded and self.weighted:
            warn(
                "the weights of arrays, matrices and pandas tables stay, even with weight=None; "
                "give only the ends, or give the data and weight=None to the algorithm"
            )

    def _read_as_named(
        self, paths: list[Any], request: Request, options: Any, context: Context
    ) -> None:
        """weight="weight" is also the default spelled out, so that column need not be there."""
        try:
            self._read(paths, request, options, context)
        except InputError as error:
            spelled_out = request.names_weight and request.weight == "weight"
            if not (
                spelled_out
                and "no column 'weight'" in str(error)
                and all(map(os.path.isfile, paths))
            ):
                raise
            self._read(paths, replace(request, names_weight=False), options, context)
            warn("the file has no column 'weight', so each edge weighs 1")

    def _read(self, paths: list[Any], request: Request, options: Any, context: Context) -> None:
        columns = None if request.columns is None else list(request.columns)
        if request.names_weight and (request.weight != "weight" or len(columns or ()) == 2):
            columns = [*(columns or ["", ""])[:2], request.weight]
        options.columns = c.text(None if columns is None else ",".join(map(str, columns)))
        names = (ctypes.c_char_p * len(paths))(*map(c.path, paths))
        read = partial(
            context._call,
            library.gmr_graph_read,
            names,
            len(paths),
            ctypes.byref(options),
            self._handle.place,
            reword=_about_weight if columns and not request.columns else in_python,
        )
        if request.vertices is None:
            read()
            return
        with vertex_file(request.vertices) as file:
            options.vertices = c.path(file)
            read(quiet_about=file)

    def _adopt(self, edges: Edges, options: Any, context: Context) -> None:
        self._objects = edges.objects
        self._has_rows = edges.has_rows and self._keeps_rows
        self._reword = partial(in_python, names=edges.names)
        options.columns = c.text(edges.columns)
        options.directed = options.directed or CHOICES[edges.directed]
        arrow = c.arrow_options(
            choice=edges.choice and ctypes.addressof(edges.choice),
            vertex_count=c.bounded("vertices", edges.vertex_count, 0, 64),
            vertices=edges.vertices and edges.vertices.address,
            keeps_rows=self._has_rows,
        )
        context._call(
            library.gmr_graph_from_arrow,
            edges.stream,
            ctypes.byref(options),
            ctypes.byref(arrow),
            self._handle.place,
            reword=self._reword,
        )

    @property
    def vertex_count(self) -> int:
        return int(library.gmr_graph_vertex_count(self._handle))

    @property
    def edge_count(self) -> int:
        """An undirected edge counts once."""
        return int(library.gmr_graph_edge_count(self._handle))

    @property
    def directed(self) -> bool:
        return bool(library.gmr_graph_is_directed(self._handle))

    @property
    def weighted(self) -> bool:
        return bool(library.gmr_graph_is_weighted(self._handle))

    @property
    def notes(self) -> list[str]:
        """What was detected and assumed, as `graphmr info` shows it."""
        notes = c.listed(library.gmr_graph_note, self._handle)
        return [self._reword(note.decode(errors="replace")) for note in notes]

    @cached_property
    def _vertex_table(self) -> tuple[list[Array], str]:
        """The ids and any labels, and Arrow's name for the ids' type."""
        stream = exported(library.gmr_vertices_to_arrow, self._handle)
        format, arrays = stream.fields()[0][1], stream.arrays()
        if self._objects is not None:
            arrays[0], format = self._objects, format_for(self._objects)
        arrays[0].flags.writeable = False
        return arrays, format

    @property
    def vertices(self) -> Array:
        """The ids, in the order that results follow. The array is read-only."""
        return self._vertex_table[0][0]

    @property
    def vertex_labels(self) -> Array | None:
        """The names that the file, or the argument `vertices`, gives them."""
        arrays = self._vertex_table[0]
        return arrays[1] if len(arrays) > 1 else None

    def write(
        self,
        path: str | os.PathLike[str],
        format: str | None = None,
        *,
        context: Context | None = None,
    ) -> None:
        """Writes the graph as `graphmr convert` does, or its edges as Parquet."""
        if not _parquet.is_wanted(path, format):
            arguments = self._handle, c.path(path), c.text(format)
            chosen(context)._call(library.gmr_graph_write, *arguments, reword=self._reword)
            return
        written = _parquet.write(self, _parquet.destination(path, self._inputs))
        if lost := self.vertex_count - _parquet.count_ends(written):
            warn(f"Parquet holds only edges, so the {lost} vertices that have no edge are left out")
        if not self.directed:
            warn("Parquet does not say that edges have no direction; read it with directed=False")

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any:
        """The edges, as the columns source, target and perhaps weight."""
        return exported(library.gmr_edges_to_arrow, self._handle, self._reword).capsule

    @cached_property
    def _places(self) -> dict[Any, int]:
        return {each: place for place, each in enumerate(as_list(self.vertices))}

    def _find(self, vertex: Any) -> int:
        kind = self._vertex_table[1] if self._objects is None else None
        if kind in ("l", "L", "U"):
            whole = isinstance(vertex, float | np.floating) and vertex.is_integer()
            whole |= isinstance(vertex, bool | np.bool_)
            text = str(int(vertex) if whole and kind != "U" else vertex)
            place = ctypes.c_uint32()
            check(library.gmr_graph_find(self._handle, c.text(text), ctypes.byref(place)))
            return place.value
        with suppress(KeyError, TypeError, ValueError):
            if self.vertices.dtype.kind not in "mM":
                as_bytes = kind == "Z" and isinstance(vertex, UUID)
                return self._places[vertex.bytes if as_bytes else vertex]
            time = _as_time(vertex, self.vertices.dtype.type)
            found = int(np.searchsorted(self.vertices, time))
            if found < len(self.vertices) and self.vertices[found] == time:
                return found
        raise InputError(f"the graph has no vertex {vertex!r}")

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<graphmr.Graph: {self.vertex_count} vertices, {self.edge_count} {kind} edges>"


def _as_time(value: Any, kind: Any) -> Any:
    if hasattr(value, "to_numpy"):  # pandas's, which may have nanoseconds
        return value.to_numpy()
    if getattr(value, "tzinfo", None):
        value = value.replace(tzinfo=None) - value.utcoffset()
    return kind(value)


class WithoutRows(Graph):
    """One that will be given to no algorithm that finds a forest."""

    _keeps_rows = False
