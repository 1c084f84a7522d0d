"""The algorithms, and what they return."""

import ctypes
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from . import _library as c
from ._context import Context, Handle, InputError, chosen
from ._edges import Array
from ._graph import Graph, address
from ._library import library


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


@dataclass(frozen=True, eq=False)
class Forest:
    """Its edges, ordered by source and then target."""

    sources: Array
    targets: Array
    weights: Array
    total_weight: float
    components: int
    report: Report


@dataclass(frozen=True, eq=False)
class Components:
    """labels[i] is the least id in the component of vertices[i]."""

    vertices: Array
    labels: Array
    components: int
    largest: int
    report: Report


@dataclass(frozen=True, eq=False)
class Ranks:
    vertices: Array
    ranks: Array
    iterations: int
    residual: float
    converged: bool
    report: Report


@dataclass(frozen=True, eq=False)
class Distances:
    """A vertex that cannot be reached is at infinity."""

    vertices: Array
    distances: Array
    reached: int
    report: Report


class _Result:
    def __init__(self, function: Any, graph: Graph, options: Any, context: Context | None) -> None:
        self._graph = graph
        self._handle = Handle(library.gmr_result_free)
        chosen(context)._call(function, graph._handle, ctypes.byref(options), self._handle.place)

    def column(self, index: int) -> Array:
        column = library.gmr_result_column(self._handle, index).contents
        values = np.empty(
            library.gmr_result_row_count(self._handle),
            np.uint32 if column.type == c.VERTEX else np.float64,
        )
        ctypes.memmove(values.ctypes.data, column.data, values.nbytes)
        return self._graph.vertices[values] if column.type == c.VERTEX else values

    def fact(self, name: str) -> float:
        return float(library.gmr_result_value(self._handle, name.encode()))

    def report(self) -> Report:
        own = library.gmr_result_report(self._handle).contents
        texts = [
            text.decode(errors="replace") for text in (own.algorithm, own.device, own.device_reason)
        ]
        return Report(
            texts[0],
            texts[1],
            texts[2],
            own.rounds,
            own.stage_seconds,
            own.compute_seconds,
            own.verified,
        )


def _graph_of(data: Any, context: Context | None, weighted: bool) -> Graph:
    if isinstance(data, Graph):
        return data
    return Graph(data, weight="weight" if weighted else None, context=context)


def _per_vertex(graph: Graph, values: Any) -> Array | None:
    if values is None:
        return None
    if isinstance(values, Mapping):
        array = np.zeros(graph.vertex_count)
        for vertex, value in values.items():
            array[graph._find(vertex)] = value
        return array
    if np.shape(values) != (graph.vertex_count,):
        raise InputError("give a dict from ids to values, or an array with a value for each vertex")
    return np.ascontiguousarray(values, np.float64)


def mst(
    graph: Any,
    *,
    algorithm: str = "boruvka",
    maximum: bool = False,
    seed: int = 1,
    context: Context | None = None,
) -> Forest:
    """The minimum spanning forest. It ignores direction, and breaks ties by id.

    `algorithm` may also be "random-mate", "filter", "partition", "round-robin" or "kruskal".
    """
    options = c.mst_options(algorithm=c.text(algorithm), maximum=maximum, seed=seed)
    result = _Result(library.gmr_mst, _graph_of(graph, context, True), options, context)
    return Forest(
        result.column(0),
        result.column(1),
        result.column(2),
        result.fact("total_weight"),
        int(result.fact("components")),
        result.report(),
    )


def connected_components(
    graph: Any, *, algorithm: str = "hook", seed: int = 1, context: Context | None = None
) -> Components:
    """Connected components, ignoring direction.

    `algorithm` may also be "propagate" or "random-mate".
    """
    own = _graph_of(graph, context, False)
    result = _Result(
        library.gmr_cc, own, c.cc_options(algorithm=c.text(algorithm), seed=seed), context
    )
    return Components(
        own.vertices,
        result.column(1),
        int(result.fact("components")),
        int(result.fact("largest")),
        result.report(),
    )


def pagerank(
    graph: Any,
    *,
    damping: float = 0.85,
    tolerance: float = 1e-6,
    max_iterations: int = 1000,
    iterations: int | None = None,
    weighted: bool = False,
    personalization: Any = None,
    start: Any = None,
    classic: bool = False,
    precision: Literal["double", "single"] = "double",
    context: Context | None = None,
) -> Ranks:
    """PageRank. Ranks sum to 1, and weights count only if `weighted`.

    It stops when the summed absolute change is under `tolerance`, and warns if that takes over
    `max_iterations`; or it runs exactly `iterations`. `personalization` and `start` are each a dict
    from ids to values, or an array in the order of Graph.vertices.
    """
    if precision not in ("double", "single"):
        raise ValueError(f'precision is "double" or "single", not {precision!r}')
    own = _graph_of(graph, context, weighted)
    vectors = _per_vertex(own, personalization), _per_vertex(own, start)
    options = c.pagerank_options(
        damping=damping,
        tolerance=tolerance,
        max_iterations=c.bounded("max_iterations", max_iterations, 1, 32),
        iterations=0 if iterations is None else c.bounded("iterations", iterations, 1, 32),
        weighted=weighted,
        classic=classic,
        single=precision == "single",
        personalization=address(vectors[0]),
        start=address(vectors[1]),
    )
    options.kept_alive = vectors
    result = _Result(library.gmr_pagerank, own, options, context)
    converged = bool(result.fact("converged"))
    if iterations is None and not converged:
        warnings.warn("the ranks did not converge; raise max_iterations or tolerance", stacklevel=2)
    return Ranks(
        own.vertices,
        result.column(1),
        int(result.fact("iterations")),
        result.fact("residual"),
        converged,
        result.report(),
    )


def _distances(function: Any, graph: Graph, source: Any, context: Context | None) -> Distances:
    result = _Result(function, graph, c.path_options(source=graph._find(source)), context)
    return Distances(graph.vertices, result.column(1), int(result.fact("reached")), result.report())


def bfs(graph: Any, source: Any, *, context: Context | None = None) -> Distances:
    """Distances from the vertex whose id is `source`, in hops."""
    return _distances(library.gmr_bfs, _graph_of(graph, context, False), source, context)


def sssp(graph: Any, source: Any, *, context: Context | None = None) -> Distances:
    """Distances from the vertex whose id is `source`, by weight. No weight may be negative."""
    return _distances(library.gmr_sssp, _graph_of(graph, context, True), source, context)
