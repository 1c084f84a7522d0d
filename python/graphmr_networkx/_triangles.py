"""Triangles and clustering."""

from typing import Any

import networkx as nx
import numpy as np

import graphmr

from ._converted import Converted, context


def _counts(G: Converted) -> list[int]:
    """The triangles at each node."""
    if not G.nodes:
        return []
    found = graphmr.clustering(G.unweighted, triangles=True, context=context())
    return list(np.asarray(found.triangles, np.int64).tolist())


def _pairs(G: Converted) -> list[int]:
    """The pairs of each node's neighbours."""
    sources, targets = G.arcs
    degrees = np.bincount(sources[sources != targets], minlength=len(G.nodes))
    return list((degrees * (degrees - 1) // 2).tolist())


def _check(G: Converted, weight: Any = None) -> None:
    if G.original.is_multigraph():
        raise nx.NetworkXNotImplemented("not implemented for multigraph type")
    if G.original.is_directed() or weight is not None:
        raise NotImplementedError(
            "graphmr does not have NetworkX's directed or weighted clustering"
        )


def _chosen(G: Converted, values: list[Any], nodes: Any) -> Any:
    """`nodes` is None for all, a node, or several."""
    if nodes is None:
        return dict(zip(G.nodes, values, strict=True))
    if nodes in G.original:
        return values[G.places[nodes]]
    return {node: values[G.places[node]] for node in G.original.nbunch_iter(nodes)}


def triangles(G: Converted, nodes: Any = None) -> Any:
    if nodes is not None:
        _check(G)
    return _chosen(G, _counts(G), nodes)


def clustering(G: Converted, nodes: Any = None, weight: Any = None) -> Any:
    _check(G, weight)
    shares = [count and count / pairs for count, pairs in zip(_counts(G), _pairs(G), strict=True)]
    return _chosen(G, shares, nodes)


def average_clustering(
    G: Converted, nodes: Any = None, weight: Any = None, count_zeros: bool = True
) -> Any:
    shares = [share for share in clustering(G, nodes, weight).values() if share or count_zeros]
    return sum(shares) / len(shares)


def transitivity(G: Converted) -> float:
    _check(G)
    closed = sum(_counts(G))
    return closed and closed / sum(_pairs(G))
