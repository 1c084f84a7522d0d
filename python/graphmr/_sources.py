"""Finds the edges in whatever holds them in memory, without importing the library that made it."""

from collections.abc import Container, ItemsView, Iterable, Mapping, Sequence
from operator import itemgetter
from typing import Any

import numpy as np

from ._arrays import Array, objects, settled
from ._edges import Edges, Request, Vertices, from_columns
from ._errors import InputError, warn
from ._frames import Frame, collected, fetched, frame_of, is_of
from ._matrices import from_dense, from_labelled, from_sparse, is_labelled
from ._results import Forest
from ._tables import from_named, from_pandas, from_pyarrow, from_stream, positions_of

# ---- Rows ----


def _has_fractions(cells: Array) -> bool:
    return cells.dtype.kind == "f" and bool((cells[np.isfinite(cells)] % 1).any())


def _could_be_an_index(cells: Array) -> bool:
    """Whether two rows are all ids, and would be other edges if read as sources and targets."""
    if cells.shape not in ((2, 2), (2, 3)) or (
        cells.shape == (2, 2) and cells[0, 1] == cells[1, 0]
    ):
        return False
    if cells.dtype.kind in "iufb":
        return bool((cells.astype(float) % 1 == 0).all())
    return len(set(map(type, cells.flat))) == 1


def _doubt_shape(cells: Array, are_rows: bool = False) -> None:
    """So few rows could be something else. If they seem to be rows, that takes more evidence."""
    square = cells.shape in ((2, 2), (3, 3)) and cells.dtype.kind in "iufb"
    others = []
    if not are_rows and _could_be_an_index(cells):
        others.append("for a row of sources and one of targets, give tuple(data)")
    hollow = square and not cells.diagonal().any()
    if (square and len(cells) == 3 and not are_rows) or (
        hollow and (len(cells) == 3 or not are_rows)
    ):
        others.append("for an adjacency matrix, give format='matrix'")
    if others:
        warn(f"the {len(cells)} rows are read as edges, as columns= confirms; {'; '.join(others)}")


def _doubt_few(rows: Sequence[Any], are_rows: bool) -> None:
    if len(rows) <= 3 and len(set(map(len, rows))) == 1:
        cells = np.array([objects(row) for row in rows])
        numbers = settled(cells.ravel())
        _doubt_shape(np.ma.getdata(numbers).reshape(cells.shape), are_rows)


def _doubt_name(request: Request) -> None:
    if request.names_weight and request.weight != "weight":
        warn(f"the edges have no names, so weight={request.weight!r} is not used")


def _from_rows(columns: Sequence[Any], request: Request) -> Edges:
    _doubt_name(request)
    if request.columns is not None and all(isinstance(each, str) for each in request.columns):
        warn("the edges have no names, so columns= takes indices, and these are not used")
        request.columns = None
    if request.columns is not None:
        request.names_weight = False
        places = positions_of(range(len(columns)), request)
        columns = [columns[place] for place in places if place is not None]
    elif len(columns) not in (2, 3):
        raise InputError(
            f"a row has {len(columns)} items, where an edge is (source, target[, weight]); choose "
            "those with columns=(0, 1), say; for a list of columns give tuple(data), and for an "
            "adjacency matrix format='matrix'"
        )
    return from_columns(columns, request)


def _from_array(cells: Array, request: Request) -> Edges:
    if request.columns is None:
        if len(cells) == 2 and cells.shape[1] > 3 and not _has_fractions(cells):
            return from_columns(list(cells), request)
        _doubt_shape(cells)
    return _from_rows(list(cells.T), request)


def _from_list(data: Iterable[Any], request: Request) -> Edges:
    """An edge may end with a dict of attributes, as NetworkX's do, and need not have a weight."""
    rows = data if isinstance(data, list) else list(data)
    if not rows:
        warn("the list is empty, so the graph has no edges")
        return from_columns([[], []], request)
    kinds = set(map(type, rows))
    if all(issubclass(kind, Mapping) for kind in kinds):
        names = list(dict.fromkeys(name for row in rows for name in row))
        return from_named(names, [[row.get(name) for row in rows] for name in names], request)
    if any(hasattr(kind, "columns") for kind in kinds):
        raise TypeError("a list holds only paths or edges, so join these tables into one")
    if any(issubclass(kind, str | bytes) or not hasattr(kind, "__len__") for kind in kinds):
        raise TypeError("a list holds only paths, or only edges such as (source, target)")
    if len(kinds) == 1 and (fields := getattr(rows[0], "_fields", None)):
        return from_named(fields, list(zip(*rows, strict=True)), request)
    if request.columns is None:
        if len(rows) <= 3 and all(hasattr(row, "dtype") and len(row) > 3 for row in rows):
            return from_columns(rows, request)
        _doubt_few(rows, are_rows=tuple in kinds)
    if isinstance(data, ItemsView) and isinstance(rows[0][0], tuple) and len(rows[0][0]) == 2:
        warn("each key is read as a source; if it is an edge, give [(*key, weight), ...]")
    widths = set(map(len, rows))
    if widths == {2, 3}:
        rows = [row if len(row) == 3 else (*row, 1) for row in rows]
    elif len(widths) > 1:
        raise InputError(f"the edges have from {min(widths)} to {max(widths)} items")
    if not kinds <= {tuple, list}:
        rows = [tuple(row) for row in rows]
    columns = [list(map(itemgetter(place), rows)) for place in range(max(widths))]
    if len(columns) > 2 and dict in set(map(type, columns[-1])):
        attributes = [each if isinstance(each, dict) else {} for each in columns[-1]]
        columns[2:] = _weights_in(attributes, request)
        request.names_weight = False
    return _from_rows(columns, request)


# ---- Other libraries' graphs ----


def _weights_in(attributes: Sequence[Mapping[Any, Any]], request: Request) -> list[list[Any]]:
    """A column of them, or none."""
    if not request.weighs:
        return []
    name = "weight" if request.weight is None else request.weight
    if attributes and not any(name in each for each in attributes):
        _doubt_weight(request, attributes[0])
        return []
    return [[each.get(name, 1) for each in attributes]]


def _doubt_weight(request: Request, attributes: Container[Any]) -> None:
    likely = [name for name in ("length", "distance", "cost") if name in attributes]
    if request.names_weight and request.weight != "weight":
        warn(f"no edge has the attribute {request.weight!r}, so each weighs 1")
    elif likely and request.weighs and not request.names_weight:
        warn(f"each edge weighs 1, as weight=None confirms; for more, give weight={likely[0]!r}")


def _heed_columns(request: Request) -> None:
    """A graph's ends have no names, but its weight may."""
    if request.columns is not None and len(request.columns) == 3 and not request.names_weight:
        request.weight, request.names_weight = request.columns[2], True


def _from_graph(
    columns: list[list[Any]], nodes: Vertices | int, directed: bool, request: Request
) -> Edges:
    """An edge that has no direction becomes two arcs, if a direction is asked for."""
    if request.directed and not directed:
        back = [
            row for row, ends in enumerate(zip(*columns[:2], strict=True)) if ends[0] != ends[1]
        ]
        turned = [columns[1], columns[0], *columns[2:]]
        columns = [a + [b[row] for row in back] for a, b in zip(columns, turned, strict=True)]
    kinds = {int} if isinstance(nodes, int) else set(map(type, nodes.ids))
    edges = from_columns(columns, request, own=nodes, as_objects=kinds not in ({int}, {str}, set()))
    edges.directed = directed
    return edges


def _from_networkx(graph: Any, request: Request) -> Edges:
    _heed_columns(request)
    rows = list(graph.edges(data=True))
    columns = [list(map(itemgetter(place), rows)) for place in range(3)]
    columns[2:] = _weights_in(columns[2], request)
    return _from_graph(columns, Vertices(objects(graph)), graph.is_directed(), request)


def _from_edge_view(view: Any, request: Request) -> Edges:
    # Calling it adds the weights, and leaves out a multigraph's keys.
    edges = _from_list(view(data=True) if callable(view) else view, request)
    edges.directed = type(view).__name__.startswith(("In", "Out"))
    return edges


def _from_igraph(graph: Any, request: Request) -> Edges:
    _heed_columns(request)
    rows = graph.get_edgelist()
    columns = [list(map(itemgetter(place), rows)) for place in range(2)]
    nodes: Vertices | int = graph.vcount()
    if "name" in graph.vs.attributes():
        names = graph.vs["name"]
        if len(set(names) - {None}) == len(names):
            nodes = Vertices(objects(names))
            columns = [list(map(names.__getitem__, each)) for each in columns]
        else:
            warn("the vertices' names are not all different, so the ids are their indices")
    name = "weight" if request.weight is None else request.weight
    if name in graph.es.attributes():
        columns.append(graph.es[name])
    elif rows:
        _doubt_weight(request, graph.es.attributes())
    return _from_graph(columns, nodes, graph.is_directed(), request)


# ---- Which of them it is ----


def _from_tuple(data: tuple[Any, ...], request: Request) -> Edges:
    nested = all(isinstance(each, tuple) and len(each) in (2, 3) for each in data)
    if nested and len(data) not in (2, 3):
        return _from_list(data, request)
    if nested and len(set(map(len, data))) == 1 and tuple(zip(*data, strict=True)) != data:
        warn(
            "the tuple is read as (sources, targets[, weights]), as a tuple of lists is; if it "
            "holds edges, give list(data)"
        )
    if not all(isinstance(each, Iterable) for each in data):
        raise InputError("a tuple is (sources, targets[, weights]); give one edge as a list of one")
    _doubt_name(request)
    return from_columns(data, request)


def _is_indexed_by_ends(data: Any) -> bool:
    """Whether it is a Series that has an end in its index, and not edges as its values."""
    if not (hasattr(data, "iloc") and data.ndim == 1):
        return False
    has_edges = len(data) and isinstance(data.iloc[0], tuple | list)
    return not has_edges and (data.index.nlevels > 1 or data.index.name is not None)


def _from_table(data: Any, frame: Frame, request: Request) -> Edges:
    if request.columns is None and is_labelled(frame):
        return from_labelled(frame, request)
    if hasattr(data, "iloc"):
        if request.columns is None and data.shape in ((2, 2), (3, 3)):
            counted = data.columns.tolist() == list(range(len(data)))
            if counted or len(data) == 3:
                _doubt_shape(data.to_numpy(), are_rows=not counted)
        return from_pandas(frame, request)
    if is_of("polars", data) and request.columns is None and data.shape == (3, 3):
        _doubt_few(data.rows(), are_rows=True)
    return (
        from_pyarrow(frame, request) if data is frame or frame.depth else from_stream(data, request)
    )


def edges_of(data: Any, request: Request, is_matrix: bool) -> Edges:
    data = data.to_frame() if _is_indexed_by_ends(data) else collected(data)
    # This comes first, since pandas's columns are attributes too.
    if frame := (fetched if is_matrix else frame_of)(data):
        return from_labelled(frame, request) if is_matrix else _from_table(data, frame, request)
    if hasattr(data, "tocoo"):
        return from_sparse(data, request)
    if is_matrix:
        return from_dense(data, request)
    if hasattr(data, "__arrow_c_stream__") and not hasattr(data, "iloc"):
        edges = from_stream(data, request)
        edges.directed = not isinstance(data, Forest)
        return edges
    if hasattr(data, "is_directed") and hasattr(data, "adj"):
        return _from_networkx(data, request)
    if is_of("networkx", data) and "Edge" in type(data).__name__:
        return _from_edge_view(data, request)
    if hasattr(data, "get_edgelist"):
        return _from_igraph(data, request)
    if isinstance(data, tuple):
        return _from_tuple(data, request)
    if isinstance(data, np.ndarray) and data.dtype.names:
        return from_named(data.dtype.names, [data[name] for name in data.dtype.names], request)
    if hasattr(data, "__array__") and getattr(data, "ndim", 0) == 2:
        return _from_array(data if np.ma.is_masked(data) else np.asarray(data), request)
    if isinstance(data, Iterable) and not isinstance(data, dict | bytes):
        return _from_list(data, request)
    if isinstance(data, dict):
        raise TypeError(
            "a dict may hold columns or neighbours; make a DataFrame or an nx.Graph of it"
        )
    if hasattr(data, "to_table"):
        raise TypeError("give the data set's to_table(), or the path of its Parquet files")
    raise TypeError(
        "a graph is a path, a table or a list with a row for each edge, a tuple (sources, targets"
        "[, weights]), a SciPy sparse matrix, or a graph of NetworkX's or igraph's"
    )
