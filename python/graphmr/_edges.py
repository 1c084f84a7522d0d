"""Edges as the library takes them: an Arrow stream, and what goes with it."""

import re
import sys
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from ._arrays import Array, as_array, as_list, gaps, masked, objects, settled
from ._arrow import Column, Stream, column_of, printable
from ._errors import InputError, warn
from ._frames import Frame, fetched
from ._ids import Ids, ids_of, names_of, numbered


@dataclass
class Vertices:
    """Those that are declared."""

    ids: Array
    labels: Array | None = None

    def stream(self, ids: Column | None = None) -> Stream:
        columns = [("id", ids or column_of(self.ids))]
        if self.labels is not None:
            texts = objects([printable(str(each)) for each in np.ma.getdata(self.labels)])
            columns.append(("label", column_of(masked(texts, gaps(self.labels)))))
        return Stream.of(columns)


def _has_index_of_ids(frame: Frame) -> bool:
    """Integers may only number the rows, of which some were filtered out."""
    return frame.rows > 0 and as_array(frame.take([0], 1)[0]).dtype.kind != "i"


def _vertices_in(frame: Frame) -> Vertices:
    places = frame.named_levels + frame.columns

    def named(pattern: str) -> list[int]:
        return [at for at in places if re.fullmatch(pattern, str(frame.names[at]), re.IGNORECASE)]

    labels = named("label") + named("name")
    first = [at for at in places[:1] if at not in labels]
    hinted = frame.named_levels + named(".*_id")
    sure = named("id|vertex|node") or named("(vertex|node)_?id")
    found = sure or (sorted({*first, *hinted}) if hinted else places)
    if not sure and frame.depth > len(frame.named_levels) and _has_index_of_ids(frame):
        raise InputError("the vertices' ids may be in the index; if so, name it: rename_axis('id')")
    if len(found) == 1:
        wanted = found + [at for at in labels if at != found[0]][:1]
        vertices = Vertices(*map(as_array, frame.take(wanted, None)))
        if sure or found == places[:1] or len(set(as_list(vertices.ids))) == frame.rows:
            return vertices
    raise InputError(
        f"the vertices' ids could be any of {frame.called(found if len(found) > 1 else places)}; "
        "give that column, or name it 'id'"
    )


def vertices_of(given: Any) -> Vertices | int:
    """From a count, a collection of ids, a mapping from ids to labels, or a table."""
    if isinstance(given, Integral):
        return int(given)
    if isinstance(given, Mapping):
        attributes = all(isinstance(each, Mapping) for each in given.values())  # as of G.nodes
        return Vertices(objects(given.keys()), None if attributes else objects(given.values()))
    if frame := fetched(given):
        return _vertices_in(frame)
    if hasattr(given, "iloc") and (any(given.index.names) or given.index.dtype.kind != "i"):
        raise InputError(
            "the vertices could be the Series's index or its values; give its to_dict(), from ids "
            "to labels, or a list of the ids"
        )
    return Vertices(as_array(given))


@dataclass
class Request:
    """What Graph() was asked, as far as it bears on finding the edges."""

    columns: Sequence[Any] | None
    weight: Any  # its name
    names_weight: bool  # or else `weight` is only the default
    weighs: bool  # weights are needed
    directed: bool | None
    vertices: Vertices | int | None
    missing: Collection[str]


@dataclass
class Edges:
    stream: Stream
    columns: str | None = None  # as --columns takes them
    choice: Any = None  # in their place
    names: Sequence[Any] | None = None  # of all the table's columns
    vertex_count: int = 0
    vertices: Stream | None = None
    objects: Array | None = None  # the ids, if the library has only their names
    directed: bool = True
    has_rows: bool = True  # that the user could look up

    def declare(self, vertices: Vertices | int | None) -> "Edges":
        if isinstance(vertices, Vertices):
            self.vertices = vertices.stream()
        else:
            self.vertex_count = vertices or 0
        return self


def _weights(given: Any) -> Array:
    """A time weighs its count of units. What is no number is left for the library to name."""
    weights = as_array(given)
    if weights.dtype == object:
        plain = not np.ma.is_masked(weights) and set(map(type, weights)) <= {int, float}
        weights = weights.astype(np.float64) if plain else settled(weights)
    if weights.dtype.kind == "c":
        raise InputError("weights cannot be complex")
    if weights.dtype.kind in "mM":
        return masked(np.ma.getdata(weights).astype(np.int64), gaps(weights))
    if weights.dtype == object and not set(map(type, weights)) & {np.datetime64, np.timedelta64}:
        with suppress(TypeError, ValueError):  # such as decimals and fractions
            return masked(np.ma.filled(weights, 0).astype(np.float64), gaps(weights))
    return weights


def _arrow_text(values: Any) -> Any:
    """A column of pandas's that PyArrow holds as text, which needs no conversion; or None."""
    kind = getattr(values, "dtype", None)
    if (categories := getattr(kind, "categories", None)) is not None and hasattr(values, "isna"):
        texts, codes = _arrow_text(categories), getattr(values, "array", values).codes
        if texts is None:
            return None
        arrow = sys.modules["pyarrow"]
        return arrow.DictionaryArray.from_arrays(codes, texts.combine_chunks(), mask=codes < 0)
    if not str(getattr(kind, "storage", "")).startswith("pyarrow"):
        return None
    chunks = getattr(values, "array", values).__arrow_array__()
    return chunks if str(chunks.type) in ("string", "large_string", "string_view") else None


def _doubt_kind(declared: list[Any], ends: list[Any]) -> None:
    if declared and ends and set(map(type, declared)).isdisjoint(map(type, ends)):
        warn(
            f"the declared vertices, such as {declared[0]!r}, are not of the kind of the ends, "
            f"such as {ends[0]!r}; give ids, or a dict from ids to labels"
        )


def _named_objects(edges: Edges, ids: Ids, declared: Vertices | None) -> None:
    assert ids.objects is not None
    labels = None
    if declared and declared.labels is not None:
        places = ids.columns[2].values
        labels = np.full(len(ids.objects), None)
        labels[places[places >= 0]] = declared.labels[places >= 0]
    edges.objects, edges.vertex_count = ids.objects, len(ids.objects)
    edges.vertices = Vertices(names_of(ids.objects), labels).stream()


def from_columns(
    columns: Sequence[Any],
    request: Request,
    names: Sequence[Any] = ("sources", "targets", "weights"),
    own: Vertices | int | None = None,
    as_objects: bool = False,
) -> Edges:
    """`own` are the vertices that the data itself declares."""
    given = [each if hasattr(each, "__len__") else list(each) for each in columns]
    if len(given) not in (2, 3) or any(
        isinstance(each, str) or getattr(each, "ndim", 1) != 1 or len(each) != len(given[0])
        for each in given
    ):
        raise InputError(
            "edges are (sources, targets) or (sources, targets, weights), of one length"
        )
    weights = [_weights(each) for each in given[2:] if request.weighs]
    names = [str(name) for name in names[: 2 + len(weights)]]
    positions = "1,2,3" if weights else "1,2"
    vertices = _joined(own, request.vertices)
    texts = [_arrow_text(each) for each in given[:2]]
    if all(each is not None for each in texts) and all(each.dtype != object for each in weights):
        table = sys.modules["pyarrow"].table([*texts, *weights], names)
        return Edges(Stream(table), positions).declare(vertices)

    declared = vertices if isinstance(vertices, Vertices) else None
    arrays = [as_array(each) for each in given[:2]] + ([declared.ids] if declared else [])
    ids = (numbered if as_objects else ids_of)(arrays, request.missing)
    kept = ids.columns[:2] + [column_of(each) for each in weights]
    edges = Edges(Stream.of(list(zip(names, kept, strict=True))), positions)
    if ids.objects is None:
        edges.vertices = declared.stream(ids.columns[2]) if declared else None
        edges.vertex_count = vertices if isinstance(vertices, int) else 0
    elif isinstance(vertices, int):
        raise InputError(f"the vertices are 0 to {vertices - 1}, but the edges name other ids")
    else:
        if isinstance(request.vertices, Vertices):
            _doubt_kind(as_list(request.vertices.ids), as_list(arrays[0]) + as_list(arrays[1]))
        _named_objects(edges, ids, declared)
    return edges


def _joined(first: Vertices | int | None, second: Vertices | int | None) -> Vertices | int | None:
    if first is None or second is None:
        return second if first is None else first
    both = [
        Vertices(np.arange(each)) if isinstance(each, int) else each for each in (first, second)
    ]
    alike = both[0].ids.dtype == both[1].ids.dtype
    parts = [each.ids if alike else objects(as_list(each.ids)) for each in both]
    ids = masked(np.concatenate(parts), np.concatenate([gaps(each) for each in parts]))
    if both[1].labels is None:
        return Vertices(ids)
    return Vertices(ids, np.concatenate([np.full(len(both[0].ids), None), both[1].labels]))
