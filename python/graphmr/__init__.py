"""Spanning forests, components, PageRank and shortest paths, on a GPU or the CPU.

Every function takes a Graph, or anything that Graph() takes: a path, NumPy edge arrays, a SciPy
sparse matrix, a pandas edge table or a NetworkX graph. Results hold NumPy arrays, with your ids.
"""

from . import _library
from ._algorithms import (
    Components,
    Distances,
    Forest,
    Ranks,
    Report,
    bfs,
    connected_components,
    mst,
    pagerank,
    sssp,
)
from ._context import Context, DeviceError, Error, InputError, VerificationError
from ._graph import Graph

__version__: str = _library.library.gmr_version().decode()
__all__ = [
    "Components",
    "Context",
    "DeviceError",
    "Distances",
    "Error",
    "Forest",
    "Graph",
    "InputError",
    "Ranks",
    "Report",
    "VerificationError",
    "bfs",
    "connected_components",
    "mst",
    "pagerank",
    "sssp",
]
