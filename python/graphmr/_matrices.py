"""Adjacency matrices."""

import re
from typing import Any

import numpy as np

from ._arrays import Array, as_array, as_list, gaps, objects, settled
from ._edges import Edges, Request, Vertices, from_columns
from ._errors import InputError
from ._frames import Frame


def from_sparse(matrix: Any, request: Request) -> Edges:
    size = matrix.shape[0]
    if matrix.shape != (size, size):
        raise InputError(f"the matrix has shape {matrix.shape}, and a graph's is square")
    entries = matrix.tocoo(copy=False)
    if not getattr(matrix, "has_canonical_format", True):
        entries = entries.tocsr().tocoo()  # which sums duplicates, and leaves the user's as it is
    edges = from_columns([entries.row, entries.col, entries.data], request, own=size)
    edges.has_rows = False
    return edges


def _numbers(cells: Any) -> Array:
    try:
        numbers: Array = np.asarray(np.ma.asarray(cells).filled(0), float)
    except (TypeError, ValueError) as error:
        raise InputError(f"an adjacency matrix holds only numbers ({error})") from None
    return np.where(np.isnan(numbers), 0, numbers)


def _from_cells(cells: Array, rows: Array, columns: Array, request: Request) -> Edges:
    """As in a file, 0 or nothing is no edge, and a symmetric matrix has no direction."""
    symmetric = rows is columns and not request.directed and np.array_equal(cells, cells.T)
    down, across = np.nonzero(np.triu(cells) if symmetric else cells)
    own = Vertices(rows if rows is columns else objects(as_list(rows) + as_list(columns)))
    edges = from_columns([rows[down], columns[across], cells[down, across]], request, own=own)
    edges.directed, edges.has_rows = not symmetric, False
    return edges


def from_dense(data: Any, request: Request) -> Edges:
    cells = _numbers(data)
    if cells.ndim != 2 or cells.shape[0] != cells.shape[1]:
        raise InputError(f"the matrix has shape {cells.shape}, and a graph's is square")
    ids = np.arange(len(cells))
    return _from_cells(cells, ids, ids, request)


def _ids_in(frame: Frame, place: int) -> Array:
    return as_array(frame.take([place], None)[0])


def _square(frame: Frame) -> tuple[int, list[int]] | None:
    """The index or the first column, if it names the others; and those, in its order."""
    for head in [0] * (frame.depth == 1) + frame.columns[:1]:
        others = {str(frame.names[at]): at for at in frame.columns if at != head}
        if len(others) == frame.rows == len(frame.columns) - (head in frame.columns):
            ids = list(map(str, as_list(_ids_in(frame, head))))
            if set(ids) == set(others):
                return head, [others[each] for each in ids]
    return None


def is_labelled(frame: Frame) -> bool:
    """Names that only count the columns say nothing."""
    counted = all(str(name) == str(at) for at, name in enumerate(frame.called(frame.columns)))
    return frame.rows > 1 and not counted and _square(frame) is not None


def _head(frame: Frame) -> int | None:
    """The column that names the rows of a table whose own names do not."""
    first, *others = frame.called(frame.columns)
    numbered = [str(name).isdigit() for name in others]
    if settled(_ids_in(frame, frame.depth)).dtype == object:
        return frame.depth
    if frame.named_levels or (frame.depth and as_list(_ids_in(frame, 0)) != [*range(frame.rows)]):
        return 0
    if all(numbered) and not str(first).isdigit():
        return frame.depth
    return None


def from_labelled(frame: Frame, request: Request) -> Edges:
    if frame.depth > 1 or not frame.columns:
        raise InputError("an adjacency matrix has columns, and an index of at most one level")
    if square := _square(frame):
        rows = _ids_in(frame, square[0])
        return _from_cells(_cells(frame, square[1]), rows, rows, request)
    head = _head(frame)
    places = [at for at in frame.columns if at != head]
    columns = objects(frame.called(places))
    if head is None and len(places) != frame.rows:
        raise InputError("the matrix is not square, and no index or first column names its rows")
    rows = columns if head is None else settled(_ids_in(frame, head))
    if rows.dtype.kind in "iu" and all(re.fullmatch(r"0|-?[1-9]\d*", str(at)) for at in columns):
        columns = objects(list(map(int, columns)))  # only pandas can name a column by a number
    return _from_cells(_cells(frame, places), rows, columns, request)


def _cells(frame: Frame, places: list[int]) -> Array:
    columns = map(as_array, frame.take(places, None))
    numbers = [_numbers(np.ma.MaskedArray(each, gaps(each))) for each in columns]
    return np.array(numbers).reshape(len(places), frame.rows).T
