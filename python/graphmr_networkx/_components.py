"""Components. NetworkX refuses the wrong kind of graph before it calls these."""

from collections.abc import Iterator
from graphlib import TopologicalSorter
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np

import graphmr

from ._converted import Array, Converted, context


def _labels(G: Converted, strong: bool) -> Array:
    """The place of the first node in each node's component."""
    if not G.nodes:
        return np.empty(0, np.int64)
    found = graphmr.connected_components(G.unweighted, strong=strong, context=context())
    return np.asarray(found.labels, np.int64)


def _members(G: Converted, labels: Array) -> dict[int, set[Any]]:
    names, sizes = np.unique(labels, return_counts=True)
    nodes = G.named(np.argsort(labels, kind="stable"))
    return {
        name: set(islice(nodes, size))
        for name, size in zip(names.tolist(), sizes.tolist(), strict=True)
    }


def _count(labels: Array) -> int:
    return int(np.count_nonzero(labels == np.arange(len(labels))))


def _is_one(labels: Array) -> bool:
    if not len(labels):
        raise nx.NetworkXPointlessConcept("Connectivity is undefined for the null graph.")
    return not labels.any()


def connected_components(G: Converted) -> Iterator[set[Any]]:
    yield from _members(G, _labels(G, strong=False)).values()


def number_connected_components(G: Converted) -> int:
    return _count(_labels(G, strong=False))


def is_connected(G: Converted) -> bool:
    return _is_one(_labels(G, strong=False))


def node_connected_component(G: Converted, n: Any) -> set[Any]:
    place = G.places[n]
    labels = _labels(G, strong=False)
    return set(G.named(np.flatnonzero(labels == labels[place])))


def strongly_connected_components(G: Converted) -> Iterator[set[Any]]:
    """Each comes after all that it reaches. Tarjan's algorithm does so, and callers rely on it."""
    labels = _labels(G, strong=True)
    members = _members(G, labels)
    sources, targets = (labels[ends] for ends in G.arcs)
    between = sources != targets
    reaches: dict[int, set[int]] = {label: set() for label in members}
    for source, target in zip(sources[between].tolist(), targets[between].tolist(), strict=True):
        reaches[source].add(target)
    yield from map(members.__getitem__, TopologicalSorter(reaches).static_order())


def number_strongly_connected_components(G: Converted) -> int:
    return _count(_labels(G, strong=True))


def is_strongly_connected(G: Converted) -> bool:
    return _is_one(_labels(G, strong=True))
