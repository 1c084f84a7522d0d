"""One search for shortest paths, and its answers in NetworkX's forms."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

import graphmr

from ._converted import EXACT_INTEGERS, Array, Converted, check_lengths, context, doubles

HOPS = object()  # in place of a weight, since to Dijkstra's functions None is an attribute's name


@dataclass(frozen=True)
class _Network:
    graph: graphmr.Graph
    kind: type | None = int  # of every distance, or None if that depends on the path
    # If it does: source * nodes + target for each arc, sorted, and the weight as the user gave it.
    keys: Array | None = None
    weights: Array | None = None


def _hops(G: Converted, backward: bool) -> _Network:
    return _Network(G.graph(*G.arcs[::-1], directed=True) if backward else G.unweighted)


def _weights(G: Converted, weight: Any, sources: Array, targets: Array) -> list[Any]:
    if callable(weight):
        return list(map(weight, G.named(sources), G.named(targets), G.arc_data()))
    if G.original.is_multigraph():
        return [min(each.get(weight, 1) for each in keyed.values()) for keyed in G.arc_data()]
    return [each.get(weight, 1) for each in G.arc_data()]


def _weighed(G: Converted, weight: Any, backward: bool) -> _Network:
    sources, targets = G.arcs[::-1] if backward else G.arcs
    try:
        weights = _weights(G, weight, sources, targets)
    except Exception as error:  # NetworkX might never come to that edge
        raise NotImplementedError(f"graphmr weighs every edge, and one gave {error!r}") from error
    kinds = set(map(type, weights))
    if type(None) in kinds:  # which hides an edge
        shown = np.array([each is not None for each in weights])
        sources, targets = sources[shown], targets[shown]
        weights = [each for each in weights if each is not None]
        kinds.remove(type(None))
    lengths = doubles(weights)
    check_lengths(lengths)
    graph = G.graph(sources, targets, lengths, directed=True)
    if kinds == {float}:
        return _Network(graph, float)
    if kinds <= {int, bool}:
        return _Network(graph, int)
    keys = sources.astype(np.uint64) * np.uint64(len(G.nodes)) + targets
    order = np.argsort(keys)
    return _Network(graph, None, keys[order], np.array(weights, object)[order])


def _network(G: Converted, weight: Any, backward: bool) -> _Network:
    if weight is HOPS:
        return G.kept(("hops", backward), lambda: _hops(G, backward))
    if callable(weight):  # it may answer differently next time
        return _weighed(G, weight, backward)
    return G.kept(("lengths", weight, backward), lambda: _weighed(G, weight, backward))


class Search:
    """From these nodes, along the edges or against them. Only with `routes` can it give paths."""

    def __init__(
        self,
        G: Converted,
        sources: Iterable[Any],
        weight: Any,
        cutoff: float | None = None,
        *,
        backward: bool = False,
        routes: bool = False,
    ) -> None:
        self._G = G
        self._starts = list(dict.fromkeys(G.places[source] for source in sources))
        self._network = _network(G, weight, backward and G.original.is_directed())
        if weight is HOPS and cutoff is not None and cutoff < math.inf:
            cutoff = math.ceil(max(cutoff, 0))  # NetworkX finishes the level that it has begun
        self._found = (graphmr.bfs if weight is HOPS else graphmr.sssp)(
            self._network.graph,
            sources=self._starts,
            cutoff=float(max(cutoff, 0)) if cutoff is not None and cutoff < math.inf else None,
            parents=routes or self._network.kind is None,
            context=context(),
        )
        self._reached = np.isfinite(self._found.distances)
        if cutoff is not None and cutoff < 0:  # then not even an edge that weighs 0 is taken
            self._reached[:] = False
            self._reached[self._starts] = True
        furthest = self._found.distances[self._reached].max()
        if self._network.kind is not float and furthest >= EXACT_INTEGERS:
            raise NotImplementedError("a distance is too long for a double")

    @cached_property
    def _order(self) -> Array:
        """The sources as they were given, and then what they reach, nearest first."""
        others = self._reached.copy()
        others[self._starts] = False
        places = np.flatnonzero(others)
        places = places[np.argsort(self._found.distances[places], kind="stable")]
        return np.concatenate([self._starts, places])

    @cached_property
    def _parents(self) -> Array:
        assert self._found.parents is not None
        return np.asarray(np.ma.filled(self._found.parents.astype(np.int64), -1))

    def _route(self, place: int) -> Array:
        places = [place]
        while (parent := int(self._parents[places[-1]])) >= 0:
            places.append(parent)
        return np.array(places[::-1])

    def _last_weights(self, places: Array) -> Array:
        """Of the arcs by which these are reached, in the user's own types."""
        keys, weights = self._network.keys, self._network.weights
        assert keys is not None and weights is not None
        rows = self._parents[places].astype(np.uint64) * np.uint64(len(self._G.nodes))
        return weights[np.searchsorted(keys, rows + places.astype(np.uint64))]

    def _grown(self, values: dict[int, Any], grow: Callable[[Any, int], Any]) -> dict[Any, Any]:
        """From the sources' values, gives each node grow(its parent's value, its place)."""
        parents = self._parents.tolist()
        order = self._order.tolist()
        for place in order:
            waiting = []  # a parent may be as far as its child, and so come after it
            while place not in values:
                waiting.append(place)
                place = parents[place]
            for child in reversed(waiting):
                values[child] = grow(values[parents[child]], child)
        return dict(zip(self._G.named(self._order), map(values.__getitem__, order), strict=True))

    def reaches(self, node: Any) -> bool:
        return node in self._G.original and bool(self._reached[self._G.places[node]])

    def length(self, node: Any) -> Any:
        place = self._G.places[node]
        if self._network.kind is not None:
            return self._network.kind(self._found.distances[place])
        total = 0
        for weight in self._last_weights(self._route(place)[1:]):  # sum() would round differently
            total = total + weight
        return total

    def path(self, node: Any) -> list[Any]:
        return list(self._G.named(self._route(self._G.places[node])))

    def lengths(self) -> dict[Any, Any]:
        others = self._order[len(self._starts) :]
        if self._network.kind is None:
            last = dict(zip(others.tolist(), self._last_weights(others), strict=True))
            return self._grown(dict.fromkeys(self._starts, 0), lambda far, v: far + last[v])
        distances = self._found.distances[others].astype(self._network.kind).tolist()
        lengths = [0] * len(self._starts) + distances
        return dict(zip(self._G.named(self._order), lengths, strict=True))

    def paths(self) -> dict[Any, list[Any]]:
        nodes = self._G.nodes
        starts = {place: [nodes[place]] for place in self._starts}
        return self._grown(starts, lambda path, v: [*path, nodes[v]])
