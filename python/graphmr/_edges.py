"""Turns the graphs of other libraries into arrays, without importing those libraries."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._context import InputError

Array = NDArray[Any]


@dataclass
class Edges:
    sources: Array | None
    targets: Array
    weights: Any = None
    offsets: Array | None = None  # in place of sources
    vertex_count: int = 0  # 0: the vertices are the integers that appear
    ids: Array | None = None  # of the vertices, if they are not those integers
    directed: bool = True


def _in_order(ids: list[Any]) -> tuple[Array, dict[Any, int]]:
    """Sorts distinct ids, if they can be compared, and numbers them."""
    try:
        ids = sorted(ids)
    except TypeError:
        ids = list(ids)
    small = all(type(each) is int and -(2**63) <= each < 2**63 for each in ids)
    array = np.empty(len(ids), dtype=np.int64 if small else object)
    for place, each in enumerate(ids):  # one by one, so that a tuple stays one id
        array[place] = each
    return array, {each: place for place, each in enumerate(ids)}


def _numbered(ids: list[Any], sources: list[Any], targets: list[Any], weights: Any) -> Edges:
    ordered, places = _in_order(ids)
    ends = [
        np.fromiter((places[each] for each in end), np.int64, len(end))
        for end in (sources, targets)
    ]
    return Edges(ends[0], ends[1], weights, vertex_count=len(ids), ids=ordered)


def _as_ids(column: Any) -> Array:
    """Floats that are whole are taken as integers, as in an array that also holds weights."""
    ids = np.asarray(column)
    if ids.dtype.kind != "f":
        return ids
    if np.isnan(ids).any():
        raise InputError("an id is missing (NaN); drop those rows")
    return ids.astype(np.int64) if ((ids == np.floor(ids)) & (abs(ids) < 2**63)).all() else ids


def _from_columns(columns: Sequence[Any]) -> Edges:
    if len(columns) not in (2, 3) or any(np.shape(each) != (len(columns[0]),) for each in columns):
        raise InputError(
            "edges are (sources, targets) or (sources, targets, weights), of one length"
        )
    sources, targets = _as_ids(columns[0]), _as_ids(columns[1])
    weights = columns[2] if len(columns) == 3 else None
    if (
        sources.dtype.kind in "iu"
        and targets.dtype.kind in "iu"
        and np.result_type(sources, targets).kind in "iu"
    ):
        return Edges(sources, targets, weights)
    ends = sources.tolist(), targets.tolist()
    return _numbered(list(dict.fromkeys(ends[0] + ends[1])), *ends, weights)


def _from_table(table: Any, columns: Sequence[Any] | None) -> Edges:
    by_name = {str(name).lower(): name for name in table.columns}
    for source, target in (("source", "target"), ("src", "dst"), ("from", "to")):
        if columns is None and source in by_name and target in by_name:
            columns = [by_name[name] for name in (source, target, "weight") if name in by_name]
            if len(columns) == 2 and len(table.columns) == 3:
                other = table.drop(columns=columns).select_dtypes("number").columns
                if len(other):
                    raise InputError(
                        f"{other[0]!r} may be the weight; give columns=(source, target[, weight])"
                    )
    if columns is None and len(table.columns) not in (2, 3):
        raise InputError("name the table's columns with columns=(source, target[, weight])")
    chosen = [table[name] for name in (table.columns if columns is None else columns)]
    if any(column.isna().any() for column in chosen[:2]):
        raise InputError("an id is missing; drop those rows")
    return _from_columns([column.to_numpy() for column in chosen])


def _from_matrix(matrix: Any) -> Edges:
    size = matrix.shape[0]
    if matrix.shape != (size, size):
        raise InputError(f"the matrix has shape {matrix.shape}, and a graph's is square")
    if matrix.format == "csr":
        count = matrix.indptr[-1]
        return Edges(None, matrix.indices[:count], matrix.data[:count], matrix.indptr, size)
    entries = matrix.tocoo()
    return Edges(entries.row, entries.col, entries.data, vertex_count=size)


def _from_networkx(graph: Any, weight: str | None) -> Edges:
    rows = list(graph.edges(data=weight or False, default=1))
    weights = [row[2] for row in rows] if weight else None
    edges = _numbered(list(graph), [row[0] for row in rows], [row[1] for row in rows], weights)
    edges.directed = graph.is_directed()
    return edges


def edges_of(data: Any, columns: Sequence[Any] | None, weight: str | None) -> Edges:
    if hasattr(data, "tocoo"):
        return _from_matrix(data)
    if hasattr(data, "is_directed") and hasattr(data, "adj"):
        return _from_networkx(data, weight)
    if hasattr(data, "iloc"):
        return _from_table(data, columns)
    if isinstance(data, tuple):
        return _from_columns(data)
    if isinstance(data, np.ndarray) and data.ndim == 2 and data.shape[1] in (2, 3):
        return _from_columns(list(data.T))
    raise TypeError(
        "a graph is a path, a tuple (sources, targets[, weights]), an array with a row for each "
        "edge, a SciPy sparse matrix, a pandas table or a NetworkX graph"
    )
