"""Spanning forests, components, PageRank and shortest paths, on a GPU or the CPU.

Every function takes a Graph, or anything that Graph() takes: a path, a table of pandas's, Polars's,
PyArrow's or DuckDB's, edges in lists or arrays, a SciPy sparse matrix, or a graph of NetworkX's or
igraph's. It also takes the arguments of Graph and of Context; see Options. Results are tables of
NumPy arrays, with your ids.
"""

from . import _library
from ._algorithms import bfs, clustering, communities, connected_components, mst, pagerank, sssp
from ._call import Options
from ._context import Context, Device, devices
from ._errors import DeviceError, Error, InputError, JobError, VerificationError
from ._graph import Graph
from ._jobs import run
from ._results import (
    Clustering,
    Communities,
    Components,
    Distances,
    Forest,
    Ranks,
    Report,
    Result,
    Round,
    Table,
)

__version__: str = _library.library.gmr_version().decode()
__all__ = [
    "Clustering",
    "Communities",
    "Components",
    "Context",
    "Device",
    "DeviceError",
    "Distances",
    "Error",
    "Forest",
    "Graph",
    "InputError",
    "JobError",
    "Options",
    "Ranks",
    "Report",
    "Result",
    "Round",
    "Table",
    "VerificationError",
    "bfs",
    "clustering",
    "communities",
    "connected_components",
    "devices",
    "mst",
    "pagerank",
    "run",
    "sssp",
]
