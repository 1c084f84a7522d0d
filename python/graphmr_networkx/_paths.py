"""Shortest paths. The functions differ in what they check, and in the words of their errors."""

from collections.abc import Collection
from typing import Any

import networkx as nx

from ._converted import Converted
from ._search import HOPS, Search

Cutoff = float | None
Lengths = dict[Any, Any]
Paths = dict[Any, list[Any]]


def _require(G: Converted, node: Any, message: str) -> None:
    if node not in G.original:
        raise nx.NodeNotFound(message.format(node))


def _require_sources(G: Converted, sources: Collection[Any]) -> None:
    if not sources:
        raise ValueError("sources must not be empty")
    if iter(sources) is sources:  # type: ignore[comparison-overlap]
        raise NotImplementedError("graphmr needs `sources` as a collection")
    for source in sources:
        _require(G, source, "Node {} not found in graph")


def _paths_to(G: Converted, target: Any, weight: Any, cutoff: Cutoff = None) -> Paths:
    paths = Search(G, [target], weight, cutoff, backward=True, routes=True).paths()
    return {node: path[::-1] for node, path in paths.items()}


def _between(G: Converted, source: Any, target: Any, weight: Any, routes: bool) -> Search:
    _require(G, source, "Source {} is not in G")
    _require(G, target, "Target {} is not in G")
    search = Search(G, [source], weight, routes=routes)
    if not search.reaches(target):
        raise nx.NetworkXNoPath(f"No path between {source} and {target}.")
    return search


# ---- By hops -------------------------------------------------------------------------------------


def single_source_shortest_path(G: Converted, source: Any, cutoff: Cutoff = None) -> Paths:
    _require(G, source, "Source {} not in G")
    return Search(G, [source], HOPS, cutoff, routes=True).paths()


def single_source_shortest_path_length(G: Converted, source: Any, cutoff: Cutoff = None) -> Lengths:
    _require(G, source, "Source {} is not in G")
    return Search(G, [source], HOPS, cutoff).lengths()


def single_target_shortest_path(G: Converted, target: Any, cutoff: Cutoff = None) -> Paths:
    _require(G, target, "Target {} not in G")
    return _paths_to(G, target, HOPS, cutoff)


def single_target_shortest_path_length(G: Converted, target: Any, cutoff: Cutoff = None) -> Any:
    _require(G, target, "Target {} is not in G")
    lengths = Search(G, [target], HOPS, cutoff, backward=True).lengths()
    return iter(lengths.items()) if nx.__version__.split(".")[:2] == ["3", "4"] else lengths


def has_path(G: Converted, source: Any, target: Any) -> bool:
    if source is None or target is None:
        raise NotImplementedError("graphmr needs a source and a target")
    try:
        _between(G, source, target, HOPS, routes=False)
    except nx.NetworkXNoPath:
        return False
    return True


# ---- By weight -----------------------------------------------------------------------------------


def multi_source_dijkstra(
    G: Converted,
    sources: Collection[Any],
    target: Any = None,
    cutoff: Cutoff = None,
    weight: Any = "weight",
) -> tuple[Any, Any]:
    _require_sources(G, sources)
    if target in sources:
        return 0, [target]
    search = Search(G, sources, weight, cutoff, routes=True)
    if target is None:
        return search.lengths(), search.paths()
    if not search.reaches(target):
        raise nx.NetworkXNoPath(f"No path to {target}.")
    return search.length(target), search.path(target)


def multi_source_dijkstra_path(
    G: Converted, sources: Collection[Any], cutoff: Cutoff = None, weight: Any = "weight"
) -> Paths:
    _require_sources(G, sources)
    return Search(G, sources, weight, cutoff, routes=True).paths()


def multi_source_dijkstra_path_length(
    G: Converted, sources: Collection[Any], cutoff: Cutoff = None, weight: Any = "weight"
) -> Lengths:
    _require_sources(G, sources)
    return Search(G, sources, weight, cutoff).lengths()


def single_source_dijkstra(
    G: Converted, source: Any, target: Any = None, cutoff: Cutoff = None, weight: Any = "weight"
) -> tuple[Any, Any]:
    return multi_source_dijkstra(G, {source}, target, cutoff, weight)


def single_source_dijkstra_path(
    G: Converted, source: Any, cutoff: Cutoff = None, weight: Any = "weight"
) -> Paths:
    return multi_source_dijkstra_path(G, {source}, cutoff, weight)


def single_source_dijkstra_path_length(
    G: Converted, source: Any, cutoff: Cutoff = None, weight: Any = "weight"
) -> Lengths:
    return multi_source_dijkstra_path_length(G, {source}, cutoff, weight)


def dijkstra_path(G: Converted, source: Any, target: Any, weight: Any = "weight") -> Any:
    return single_source_dijkstra(G, source, target, weight=weight)[1]


def dijkstra_path_length(G: Converted, source: Any, target: Any, weight: Any = "weight") -> Any:
    _require_sources(G, [source])
    if source == target:
        return 0
    search = Search(G, [source], weight)
    if not search.reaches(target):
        raise nx.NetworkXNoPath(f"Node {target} not reachable from {source}")
    return search.length(target)


# ---- By either -----------------------------------------------------------------------------------


def _check_question(source: Any, target: Any, weight: Any, method: str) -> None:
    if method not in ("dijkstra", "bellman-ford"):
        raise ValueError(f"method not supported: {method}")
    if source is None and target is None:
        raise NotImplementedError("graphmr does not find the paths between all pairs")
    if weight is not None and method == "bellman-ford":
        raise NotImplementedError("graphmr does not have Bellman-Ford")


def shortest_path(
    G: Converted,
    source: Any = None,
    target: Any = None,
    weight: Any = None,
    method: str = "dijkstra",
) -> Paths | list[Any]:
    _check_question(source, target, weight, method)
    measure = HOPS if weight is None else weight
    if source is not None and target is not None:
        return _between(G, source, target, measure, routes=True).path(target)
    end = target if source is None else source
    _require(G, end, "Source {} not in G" if weight is None else "Node {} not found in graph")
    if source is None:
        return _paths_to(G, target, measure)
    return Search(G, [source], measure, routes=True).paths()


def shortest_path_length(
    G: Converted,
    source: Any = None,
    target: Any = None,
    weight: Any = None,
    method: str = "dijkstra",
) -> Any:
    _check_question(source, target, weight, method)
    if source is not None and target is not None:
        if weight is None:
            return _between(G, source, target, HOPS, routes=False).length(target)
        return dijkstra_path_length(G, source, target, weight)
    end = target if source is None else source
    _require(G, end, "Source {} is not in G" if weight is None else "Node {} not found in graph")
    return Search(G, [end], HOPS if weight is None else weight, backward=source is None).lengths()
