"""A NetworkX graph as arrays, in which a node is its place in the graph's order."""

from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from itertools import chain
from operator import methodcaller
from typing import Any, TypeVar

import networkx as nx
import numpy as np
from numpy.typing import NDArray

import graphmr

Array = NDArray[Any]
Kept = TypeVar("Kept")

EXACT_INTEGERS = 2**53  # a double holds every integer below this
_NUMBERS = (int, float, np.integer, np.float32, np.bool_)


def context() -> graphmr.Context | None:
    chosen: graphmr.Context | None = nx.config.backends.graphmr.context
    return chosen


def doubles(weights: list[Any]) -> Array:
    """Declines the weights that would change, such as fractions and long integers."""
    for kind in set(map(type, weights)):
        if not issubclass(kind, _NUMBERS):
            raise NotImplementedError(f"graphmr takes no weight of type {kind.__name__}")
    try:
        array = np.array(weights, np.float64)
    except OverflowError:
        raise NotImplementedError("a weight is too large for a double") from None
    for place in np.flatnonzero(np.abs(array) >= EXACT_INTEGERS).tolist():
        if not isinstance(weights[place], float) and abs(int(weights[place])) >= EXACT_INTEGERS:
            raise NotImplementedError(f"the weight {weights[place]} is too long for a double")
    return array


def check_lengths(weights: Array) -> None:
    """For paths and ranks, which add weights up."""
    with np.errstate(all="ignore"):
        if (weights < 0).any() or not np.isfinite(weights.sum()):
            raise NotImplementedError("graphmr takes no weight that is negative or not finite")


class Converted:
    """Each part is made when a function first needs it, and stays while NetworkX caches this."""

    def __init__(self, original: Any) -> None:
        self.original = original

    def __getstate__(self) -> dict[str, Any]:
        """Pickling or copying a graph takes its cache along, and the library's memory cannot go."""
        return {"original": self.original}

    def current(self) -> "Converted":
        """NetworkX does not clear a view's cache when the graph under it changes."""
        return Converted(self.original) if hasattr(self.original, "_graph") else self

    @cached_property
    def _kept(self) -> dict[Hashable, Any]:
        return {}

    def kept(self, key: Hashable, make: Callable[[], Kept]) -> Kept:
        if key not in self._kept:
            self._kept[key] = make()
        made: Kept = self._kept[key]
        return made

    @cached_property
    def nodes(self) -> list[Any]:
        return list(self.original)

    @cached_property
    def places(self) -> dict[Any, int]:
        return {node: place for place, node in enumerate(self.nodes)}

    def named(self, places: Array) -> Iterator[Any]:
        return map(self.nodes.__getitem__, places.tolist())

    @cached_property
    def _rows(self) -> list[dict[Any, Any]]:
        rows = map(self.original._adj.__getitem__, self.nodes)
        return [row if isinstance(row, dict) else dict(row) for row in rows]

    @cached_property
    def arcs(self) -> tuple[Array, Array]:
        """From each node to each of its neighbours, once however many edges join them."""
        degrees = np.fromiter(map(len, self._rows), np.int64, len(self._rows))
        sources = np.repeat(np.arange(len(degrees), dtype=np.uint32), degrees)
        neighbours = map(self.places.__getitem__, chain.from_iterable(self._rows))
        return sources, np.fromiter(neighbours, np.uint32, len(sources))

    def arc_data(self) -> list[Any]:
        """Each arc's attributes; in a multigraph, a dict of them by key."""
        return list(chain.from_iterable(map(methodcaller("values"), self._rows)))

    def edges(self) -> tuple[Array, Array, list[Any], list[Any] | None]:
        """The ends, the attributes and a multigraph's keys, in the order of G.edges."""
        sources, targets = self.arcs
        data = self.arc_data()
        if not self.original.is_directed():
            once = np.flatnonzero(sources <= targets)
            sources, targets = sources[once], targets[once]
            data = list(map(data.__getitem__, once.tolist()))
        if not self.original.is_multigraph():
            return sources, targets, data, None
        counts = np.fromiter(map(len, data), np.int64, len(data))
        return (
            sources.repeat(counts),
            targets.repeat(counts),
            [attributes for parallel in data for attributes in parallel.values()],
            list(chain.from_iterable(data)),
        )

    def graph(self, *columns: Array, directed: bool) -> graphmr.Graph:
        """On these nodes, from sources, targets and perhaps weights."""
        return graphmr.Graph(
            columns, directed=directed, vertices=len(self.nodes), context=context()
        )

    @cached_property
    def unweighted(self) -> graphmr.Graph:
        sources, targets = self.arcs
        if self.original.is_directed():
            return self.graph(sources, targets, directed=True)
        once = sources <= targets
        return self.graph(sources[once], targets[once], directed=False)
