"""The algorithms."""

from __future__ import annotations

import ctypes
import os
import sys
from collections.abc import Iterable, Set
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from . import _library as c
from . import _parquet
from ._arguments import column_list, is_path
from ._arrays import Array, as_array, as_list
from ._call import Answer, Call, Options
from ._errors import InputError, check, warn
from ._graph import Graph
from ._library import library
from ._results import (
    Clustering,
    Communities,
    Components,
    Distances,
    Forest,
    Ranks,
    Result,
    Table,
)

if sys.version_info >= (3, 11):
    from typing import Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack


def mst(
    graph: Any,
    *,
    algorithm: str = "boruvka",
    maximum: bool = False,
    seed: int = 1,
    **options: Unpack[Options],
) -> Forest:
    """The minimum spanning forest. It ignores direction, and breaks ties by id.

    `algorithm` may also be "random-mate", "filter", "partition", "round-robin" or "kruskal".
    """
    call = Call(graph, options)
    own = call.graph(c.OUTPUT_EDGES, weighted=True, rows=True)

    def forest(answer: Answer) -> Forest:
        rows = np.empty(answer.rows, np.int64) if own._has_rows else None
        if rows is not None:
            call.context._call(library.gmr_forest_rows, answer.handle, rows.ctypes)
        return Forest(
            answer.column(0),
            answer.column(1),
            answer.column(2),
            answer.facts["total_weight"],
            answer.facts["components"],
            answer.report,
            rows,
        )

    chosen = c.mst_options(algorithm=c.text(algorithm), maximum=maximum, seed=seed)
    return call.solve(library.gmr_mst, chosen, forest)


@overload
def connected_components(
    graph: Any,
    *,
    algorithm: str | None = None,
    strong: bool = False,
    sizes: Literal[False] = False,
    seed: int = 1,
    **options: Unpack[Options],
) -> Components: ...


@overload
def connected_components(
    graph: Any,
    *,
    algorithm: str | None = None,
    strong: bool = False,
    sizes: Literal[True],
    seed: int = 1,
    **options: Unpack[Options],
) -> Table: ...


def connected_components(
    graph: Any,
    *,
    algorithm: str | None = None,
    strong: bool = False,
    sizes: bool = False,
    seed: int = 1,
    **options: Unpack[Options],
) -> Components | Table:
    """Connected components, ignoring direction; or `strong` ones, whose vertices reach each other.

    `algorithm` is "hook", "propagate" or "random-mate", and is not for strong components. With
    `sizes`, the result is only the table of (component, size).
    """

    def components(answer: Answer) -> Components | Table:
        if sizes:
            return answer.table()
        return Components(
            answer.column(0),
            answer.column(1),
            answer.facts["components"],
            answer.facts["largest"],
            answer.report,
        )._with(_sizes=answer.sizes())

    call = Call(graph, options)
    call.graph(c.OUTPUT_TABLE if sizes else c.OUTPUT_VERTICES, weighted=False)
    chosen = c.cc_options(algorithm=c.text(algorithm), sizes=sizes, seed=seed, strong=strong)
    return call.solve(library.gmr_cc, chosen, components)


def communities(graph: Any, *, iterations: int = 10, **options: Unpack[Options]) -> Communities:
    """Label propagation, as LDBC Graphalytics defines it. It ignores direction and weights.

    In each iteration every vertex takes the commonest of its neighbours' labels, and of several
    the least. Loops and parallel edges do not count; a neighbour joined both ways counts twice.
    """

    def found(answer: Answer) -> Communities:
        return Communities(
            answer.column(0),
            answer.column(1),
            answer.facts["communities"],
            answer.facts["largest"],
            answer.report,
        )._with(_sizes=answer.sizes())

    chosen = c.communities_options(iterations=c.bounded("iterations", iterations, 1, 32))
    call = Call(graph, options)
    call.graph(c.OUTPUT_VERTICES, weighted=False)
    return call.solve(library.gmr_communities, chosen, found)


def clustering(graph: Any, *, triangles: bool = False, **options: Unpack[Options]) -> Clustering:
    """The local clustering coefficient, as LDBC Graphalytics defines it.

    It is the share of the possible arcs between a vertex's neighbours that are there, so give
    directed=False for the undirected one. `triangles` adds how many each vertex is in.
    """

    def found(answer: Answer) -> Clustering:
        return Clustering(
            answer.column(0),
            answer.column(1),
            answer.facts["average"],
            answer.facts["triangles"],
            answer.report,
            answer.column(2).astype(np.int64) if triangles else None,
        )

    call = Call(graph, options)
    call.graph(c.OUTPUT_VERTICES, weighted=False)
    return call.solve(library.gmr_clustering, c.clustering_options(triangles=triangles), found)


def _by_id(graph: Graph, pairs: Iterable[tuple[Any, Any]]) -> Array:
    values = np.zeros(graph.vertex_count)
    for vertex, value in pairs:
        values[graph._find(vertex)] += value
    return values


def _read_values(graph: Graph, path: str | os.PathLike[str]) -> Array:
    if _parquet.is_parquet(path):
        table = _parquet.read([path])
        ids, *others = map(as_array, table.take((table.named_levels + table.columns)[:2], None))
        given = as_list(others[0]) if others else [1] * len(ids)
        if not all(isinstance(each, int | float) for each in given):
            raise InputError(f"{os.fspath(path)} should have ids, and perhaps a number for each")
        return _by_id(graph, zip(as_list(ids), given, strict=True))
    values = np.zeros(graph.vertex_count)
    check(library.gmr_graph_read_values(graph._handle, c.path(path), values.ctypes))
    return values


def _per_vertex(graph: Graph, values: Any) -> Array | None:
    if values is None:
        return None
    if is_path(values):
        return _read_values(graph, values)
    if isinstance(values, Result):
        values = values.to_dict()
    elif isinstance(values, Set):
        values = dict.fromkeys(values, 1)
    if hasattr(values, "items") and getattr(values, "ndim", 1) == 1:  # a mapping, or a Series
        try:
            return _by_id(graph, values.items())
        except InputError as error:
            advice = "; to go by position, give its to_numpy()" * hasattr(values, "iloc")
            raise InputError(f"{error}{advice}") from None
    if np.shape(values) != (graph.vertex_count,):
        raise InputError(
            "give a dict or a Series from ids to values, a set of ids, or an array with a value "
            "for each vertex"
        )
    return np.ascontiguousarray(values, np.float64)


def pagerank(
    graph: Any,
    *,
    damping: float = 0.85,
    tolerance: float = 1e-6,
    max_iterations: int = 1000,
    iterations: int | None = None,
    weighted: bool | None = None,
    personalization: Any = None,
    start: Any = None,
    classic: bool = False,
    precision: Literal["double", "single"] = "double",
    **options: Unpack[Options],
) -> Ranks:
    """PageRank. Ranks sum to 1, and weights count only if `weighted`, or if this call names them.

    It stops when the summed absolute change is under `tolerance`, and warns if that takes over
    `max_iterations`; or it runs exactly `iterations`. `personalization` and `start` are each a dict
    or a Series from ids to values, a set of ids, an earlier result, a path, or an array in the
    order of Graph.vertices.
    """
    if precision not in ("double", "single"):
        raise ValueError(f'precision is "double" or "single", not {precision!r}')
    if weighted is None:
        named = len(column_list(options.get("columns")) or ()) == 3
        weighted = named or options.get("weight") is not None
        if isinstance(graph, Graph) and graph._names_weight:
            warn("the graph's weights are not used; give weighted=True, or weighted=False")
    call = Call(graph, options)
    own = call.graph(c.OUTPUT_VERTICES, weighted)
    vectors = _per_vertex(own, personalization), _per_vertex(own, start)
    chosen = c.pagerank_options(
        damping=damping,
        tolerance=tolerance,
        max_iterations=c.bounded("max_iterations", max_iterations, 1, 32),
        iterations=0 if iterations is None else c.bounded("iterations", iterations, 1, 32),
        weighted=weighted,
        classic=classic,
        single=precision == "single",
        personalization=None if vectors[0] is None else vectors[0].ctypes.data,
        start=None if vectors[1] is None else vectors[1].ctypes.data,
    )
    chosen.kept_alive = vectors

    def ranks(answer: Answer) -> Ranks:
        if iterations is None and not answer.facts["converged"]:
            warn("the ranks did not converge; raise max_iterations or tolerance")
        return Ranks(
            answer.column(0),
            answer.column(1),
            answer.facts["iterations"],
            answer.facts["residual"],
            answer.facts["converged"],
            answer.report,
        )

    return call.solve(library.gmr_pagerank, chosen, ranks)


def _starts(graph: Graph, source: Any, sources: Any) -> list[int]:
    if isinstance(sources, os.PathLike):
        return as_list(np.flatnonzero(_read_values(graph, sources)))
    if isinstance(sources, Result):
        sources = sources.to_dict()
    if getattr(sources, "ndim", 1) != 1:
        raise TypeError("`sources` is one column of ids")
    ids = [source] if sources is None else as_list(as_array(sources))
    are_flags = sources is not None and any(isinstance(each, bool | np.bool_) for each in ids)
    if are_flags and bool not in map(type, as_list(graph.vertices)):
        raise TypeError("`sources` holds ids, and is no mask; give Graph.vertices[mask]")
    return list(map(graph._find, ids))


def _search(
    call: Call,
    weighted: bool,
    source: Any,
    sources: Any,
    cutoff: float | None,
    target: Any,
    parents: bool,
) -> Distances:
    if (source is None) == (sources is None):
        raise TypeError("give either `source` or `sources`")
    if isinstance(sources, str | bytes):
        raise TypeError("`sources` is a collection of ids or a Path; give one id as `source`")
    graph = call.graph(c.OUTPUT_VERTICES if target is None else c.OUTPUT_TABLE, weighted)
    starts = _starts(graph, source, sources)
    if not starts:
        raise ValueError("`sources` is empty")
    chosen = c.path_options(
        sources=(ctypes.c_uint32 * len(starts))(*starts),
        source_count=len(starts),
        cutoff=c.optional(ctypes.c_double, cutoff),
        target=c.optional(ctypes.c_uint32, None if target is None else graph._find(target)),
        parents=parents,
    )

    def distances(answer: Answer) -> Distances:
        return Distances(
            answer.column(0),
            answer.column(1),
            answer.facts["reached"],
            answer.report,
            np.ma.asarray(answer.column(2)) if parents else None,
        )

    return call.solve(library.gmr_sssp if weighted else library.gmr_bfs, chosen, distances)


def bfs(
    graph: Any,
    source: Any = None,
    *,
    sources: Iterable[Any] | os.PathLike[str] | None = None,
    cutoff: float | None = None,
    target: Any = None,
    parents: bool = False,
    **options: Unpack[Options],
) -> Distances:
    """Distances in hops from the vertex whose id is `source`, or from the nearest of `sources`.

    A vertex further than `cutoff` is unreached. `parents` adds each vertex's predecessor: of the
    shortest paths it follows those with the fewest edges, and then the least parent. With `target`
    the result holds only that route, from its source; if there is none it is empty, and warns.
    """
    return _search(Call(graph, options), False, source, sources, cutoff, target, parents)


def sssp(
    graph: Any,
    source: Any = None,
    *,
    sources: Iterable[Any] | os.PathLike[str] | None = None,
    cutoff: float | None = None,
    target: Any = None,
    parents: bool = False,
    **options: Unpack[Options],
) -> Distances:
    """Distances by weight from the vertex whose id is `source`, or from the nearest of `sources`.

    No weight may be negative. `cutoff`, `target` and `parents` are as for bfs().
    """
    return _search(Call(graph, options), True, source, sources, cutoff, target, parents)
