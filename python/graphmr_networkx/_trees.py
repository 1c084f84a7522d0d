"""Spanning forests."""

from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

import graphmr

from ._converted import Converted, context, doubles

Edges = Iterator[tuple[Any, ...]]


def _failing(message: str) -> Edges:
    """NetworkX finds a NaN only once the edges are asked for."""
    yield from ()
    raise ValueError(message)


def _forest(
    G: Converted,
    sign: int,
    algorithm: str,
    weight: Any,
    keys: bool,
    data: bool,
    ignore_nan: bool,
) -> Edges:
    """The edges that Kruskal's algorithm takes, in its order."""
    if G.original.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for directed type")
    if algorithm not in ("kruskal", "prim", "boruvka", "borůvka"):
        raise ValueError(f"{algorithm} is not a valid choice for an algorithm.")
    if algorithm.startswith("bor") and G.original.is_multigraph():
        raise nx.NetworkXNotImplemented("not implemented for multigraph type")
    sources, targets, attributes, names = G.edges()
    weights = sign * doubles([each.get(weight, 1) for each in attributes])

    def edges(rows: Any, *extras: list[Any] | None) -> Edges:
        columns = [map(each.__getitem__, rows.tolist()) for each in extras if each is not None]
        return zip(G.named(sources[rows]), G.named(targets[rows]), *columns, strict=True)

    unknown = np.flatnonzero(np.isnan(weights))
    if len(unknown) and not ignore_nan:
        edge = next(edges(unknown, names, attributes))
        return _failing(f"NaN found as an edge weight. Edge {edge}")
    # NetworkX breaks ties by the order of the edges, and graphmr by their ends. So an edge weighs
    # its rank, and there are no ties. NaNs sort last.
    order = np.argsort(weights, kind="stable")[: len(weights) - len(unknown)]
    if not len(order):
        return iter(())
    ranks = np.arange(len(order), dtype=np.float64)
    graph = G.graph(sources[order], targets[order], ranks, directed=False)
    taken = np.sort(graphmr.mst(graph, context=context()).weights).astype(np.int64)
    return edges(order[taken], names if keys else None, attributes if data else None)


def _tree(G: Converted, edges: Edges) -> Any:
    tree = type(G.original)()
    tree.graph.update(G.original.graph)
    tree.add_nodes_from(G.original.nodes(data=True))
    tree.add_edges_from(edges)
    return tree


def minimum_spanning_edges(
    G: Converted,
    algorithm: str = "kruskal",
    weight: Any = "weight",
    keys: bool = True,
    data: bool = True,
    ignore_nan: bool = False,
) -> Edges:
    return _forest(G, 1, algorithm, weight, keys, data, ignore_nan)


def maximum_spanning_edges(
    G: Converted,
    algorithm: str = "kruskal",
    weight: Any = "weight",
    keys: bool = True,
    data: bool = True,
    ignore_nan: bool = False,
) -> Edges:
    return _forest(G, -1, algorithm, weight, keys, data, ignore_nan)


def minimum_spanning_tree(
    G: Converted, weight: Any = "weight", algorithm: str = "kruskal", ignore_nan: bool = False
) -> Any:
    return _tree(G, minimum_spanning_edges(G, algorithm, weight, ignore_nan=ignore_nan))


def maximum_spanning_tree(
    G: Converted, weight: Any = "weight", algorithm: str = "kruskal", ignore_nan: bool = False
) -> Any:
    return _tree(G, maximum_spanning_edges(G, algorithm, weight, ignore_nan=ignore_nan))
