"""PageRank."""

import warnings
from collections.abc import Mapping
from typing import Any

import networkx as nx
import numpy as np

import graphmr

from ._converted import Array, Converted, check_lengths, context, doubles

Vector = Mapping[Any, float] | None


def _links(G: Converted, weight: Any) -> tuple[graphmr.Graph, bool, bool]:
    """The graph, whether its weights differ, and whether any node has no way out."""
    sources, targets, attributes, _ = G.edges()
    weights = doubles([1 if weight is None else each.get(weight, 1) for each in attributes])
    check_lengths(weights)
    if not G.original.is_directed():
        back = sources != targets  # a loop is one link
        sources, targets = np.r_[sources, targets[back]], np.r_[targets, sources[back]]
        weights = np.r_[weights, weights[back]]
    weighted = bool((weights != 1).any())
    dangles = not np.bincount(sources, weights, len(G.nodes)).all()
    columns = (sources, targets, weights) if weighted else (sources, targets)
    return G.graph(*columns, directed=True), weighted, dangles


def _shares(G: Converted, name: str, vector: Vector) -> Array | None:
    if vector is None:
        return None
    values = np.array([vector.get(node, 0) for node in G.nodes], np.float64)
    total = values.sum()
    if total == 0 and name == "personalization":
        raise ZeroDivisionError
    if (values < 0).any() or not 0 < total < np.inf:
        raise NotImplementedError(f"graphmr needs `{name}` finite, not negative and not all zero")
    shares: Array = values / total
    return shares


def pagerank(
    G: Converted,
    alpha: float = 0.85,
    personalization: Vector = None,
    max_iter: int = 100,
    tol: float = 1e-6,
    nstart: Vector = None,
    weight: Any = "weight",
    dangling: Vector = None,
) -> dict[Any, float]:
    if not G.nodes:
        return {}
    if not (0 <= alpha <= 1 and 0 < tol < np.inf):
        raise NotImplementedError("graphmr needs `alpha` from 0 to 1, and `tol` above 0")
    graph, weighted, dangles = G.kept(("links", weight), lambda: _links(G, weight))
    teleport = _shares(G, "personalization", personalization)
    if dangles and (wanted := _shares(G, "dangling", dangling)) is not None:
        usual = 1 / len(G.nodes) if teleport is None else teleport
        if not np.allclose(wanted, usual, rtol=1e-14, atol=0):
            raise NotImplementedError("in graphmr, dangling rank follows the personalization")
    if max_iter < 1:
        raise nx.PowerIterationFailedConvergence(max_iter)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the ranks did not converge")
        found = graphmr.pagerank(
            graph,
            damping=float(alpha),
            tolerance=float(tol) * len(G.nodes),
            max_iterations=min(max_iter, 2**32 - 1),
            weighted=weighted,
            personalization=teleport,
            start=_shares(G, "nstart", nstart),
            context=context(),
        )
    if not found.converged:
        raise nx.PowerIterationFailedConvergence(max_iter)
    return dict(zip(G.nodes, found.ranks.tolist(), strict=True))
