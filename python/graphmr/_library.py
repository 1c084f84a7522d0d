"""libgraphmr's structs and functions, as graphmr.h, arrow.h and detail/binding.h declare them."""

import ctypes
import os
import sys
from collections.abc import Iterator
from ctypes import (
    POINTER,
    c_bool,
    c_char,
    c_char_p,
    c_double,
    c_int,
    c_int64,
    c_size_t,
    c_uint32,
    c_uint64,
    c_void_p,
)
from itertools import count, takewhile
from pathlib import Path
from typing import Any

INT32, UINT32, INT64, UINT64, FLOAT, DOUBLE, VERTEX, WORD = range(1, 9)
OUTPUT_GRAPH, OUTPUT_EDGES, OUTPUT_VERTICES, OUTPUT_TABLE = range(4)
NO_VERTEX = 2**32 - 1
SAMPLE_ROWS = 128
WarningCallback = ctypes.CFUNCTYPE(None, c_void_p, c_char_p)


def _struct(**fields: Any) -> Any:
    return type("Struct", (ctypes.Structure,), {"_fields_": list(fields.items())})


def _options(**fields: Any) -> Any:
    """Makes structs that start with their own size. Fields that are not named are zero."""
    struct = _struct(size=c_size_t, **fields)
    return lambda **values: struct(ctypes.sizeof(struct), **values)


context_options = _options(
    device=c_char_p,
    threads=c_int,
    shuffle=c_int,
    memory_limit=c_uint64,
    gpu_threshold=c_double,
    verify=c_bool,
    stats=c_bool,
    mpi=c_bool,
    checkpoint=c_char_p,
    checkpoint_interval=c_double,
    progress=c_void_p,
    warning=WarningCallback,
    user=c_void_p,
    opens_while_reading=c_bool,
)
read_options = _options(
    format=c_char_p,
    columns=c_char_p,
    directed=c_int,
    header=c_int,
    simple=c_bool,
    ignore_weights=c_bool,
    drop_zeros=c_bool,
    delimiter=c_char,
    decimal=c_char,
    comments=c_char_p,
    encoding=c_char_p,
    vertices=c_char_p,
    missing=c_char_p,
    min_weight=POINTER(c_double),
    max_weight=POINTER(c_double),
)
arrow_options = _options(
    choice=c_void_p, vertex_count=c_uint64, vertices=c_void_p, keeps_rows=c_bool
)
mst_options = _options(algorithm=c_char_p, maximum=c_bool, seed=c_uint64)
cc_options = _options(algorithm=c_char_p, sizes=c_bool, seed=c_uint64, strong=c_bool)
communities_options = _options(iterations=c_uint32)
clustering_options = _options(triangles=c_bool)
pagerank_options = _options(
    damping=c_double,
    tolerance=c_double,
    max_iterations=c_uint32,
    iterations=c_uint32,
    weighted=c_bool,
    classic=c_bool,
    single=c_bool,
    personalization=c_void_p,
    start=c_void_p,
)
path_options = _options(
    source=c_uint64,
    sources=POINTER(c_uint32),
    source_count=c_size_t,
    cutoff=POINTER(c_double),
    target=POINTER(c_uint32),
    parents=c_bool,
)

ArrowChoice = _struct(columns=c_int * 3, doubts=c_char * 2048, open_weight=c_char * 768)
ArrowColumn = _struct(
    name=c_char_p, format=c_char_p, null_count=c_int64, buffers=c_void_p * 3, sizes=c_size_t * 3
)
Program = _struct(layout=c_uint32, reads_lines=c_bool, delimiter=c_char)  # its first fields
DeviceInfo = _struct(name=c_char * 16, description=c_char * 240, memory=c_uint64, usable=c_bool)

_Release = ctypes.CFUNCTYPE(None, c_void_p)
_Get = ctypes.CFUNCTYPE(c_int, c_void_p, c_void_p)
ArrowSchema = _struct(
    format=c_char_p,
    name=c_char_p,
    metadata=c_void_p,
    flags=c_int64,
    n_children=c_int64,
    children=POINTER(c_void_p),
    dictionary=c_void_p,
    release=_Release,
    private_data=c_void_p,
)
ArrowArray = _struct(
    length=c_int64,
    null_count=c_int64,
    offset=c_int64,
    n_buffers=c_int64,
    n_children=c_int64,
    buffers=POINTER(c_void_p),
    children=POINTER(c_void_p),
    dictionary=c_void_p,
    release=_Release,
    private_data=c_void_p,
)
ArrowArrayStream = _struct(
    get_schema=_Get,
    get_next=_Get,
    get_last_error=ctypes.CFUNCTYPE(c_char_p, c_void_p),
    release=_Release,
    private_data=c_void_p,
)

_Fact = _struct(name=c_char_p, kind=c_int, value=c_double)
_Round = _struct(
    name=c_char_p,
    shuffle=c_char_p,
    pairs=c_uint64,
    bytes=c_uint64,
    largest_input=c_uint64,
    bytes_exchanged=c_uint64,
    seconds=c_double,
)
_Column = _struct(name=c_char_p, type=c_int, data=c_void_p)
_Report = _struct(
    algorithm=c_char_p,
    device=c_char_p,
    device_reason=c_char_p,
    rounds=c_uint64,
    resumed_rounds=c_uint64,
    lines=c_uint64,
    peak_memory=c_uint64,
    bytes_exchanged=c_uint64,
    read_seconds=c_double,
    stage_seconds=c_double,
    compute_seconds=c_double,
    verified=c_bool,
    startup_seconds=c_double,
    bytes_spilled=c_uint64,
)

_ALGORITHM = (c_int, c_void_p, c_void_p, c_void_p, c_void_p)
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "version": (c_char_p,),
    "last_error": (c_char_p,),
    "context_create": (c_int, c_void_p, c_void_p),
    "context_free": (None, c_void_p),
    "device_describe": (c_bool, c_int, c_void_p),
    "graph_read": (c_int, c_void_p, c_void_p, c_size_t, c_void_p, c_void_p),
    "graph_from_arrow": (c_int, c_void_p, c_void_p, c_void_p, c_void_p, c_void_p),
    "choose_arrow_columns": (c_int, c_void_p, c_void_p, c_void_p),
    "columns_to_arrow": (c_int, c_void_p, c_size_t, c_uint64, c_bool, c_void_p),
    "vertices_to_arrow": (c_int, c_void_p, c_void_p),
    "edges_to_arrow": (c_int, c_void_p, c_void_p),
    "result_to_arrow": (c_int, c_void_p, c_void_p),
    "forest_rows": (c_int, c_void_p, c_void_p, c_void_p),
    "graph_write": (c_int, c_void_p, c_void_p, c_char_p, c_char_p),
    "graph_free": (None, c_void_p),
    "graph_vertex_count": (c_uint32, c_void_p),
    "graph_edge_count": (c_uint64, c_void_p),
    "graph_is_directed": (c_bool, c_void_p),
    "graph_is_weighted": (c_bool, c_void_p),
    "graph_note": (c_char_p, c_void_p, c_size_t),
    "graph_id": (c_char_p, c_void_p, c_uint32, c_void_p),
    "graph_find": (c_int, c_void_p, c_char_p, c_void_p),
    "graph_read_values": (c_int, c_void_p, c_char_p, c_void_p),
    "mst": _ALGORITHM,
    "cc": _ALGORITHM,
    "communities": _ALGORITHM,
    "clustering": _ALGORITHM,
    "pagerank": _ALGORITHM,
    "bfs": _ALGORITHM,
    "sssp": _ALGORITHM,
    "program_load": (c_int, c_void_p, c_char_p, c_void_p),
    "program_free": (None, c_void_p),
    "program_reads_lines": (c_bool, c_void_p),
    "program_output_kind": (c_int, c_void_p),
    "program_run": (c_int, *[c_void_p] * 5),
    "program_run_lines": (c_int, c_void_p, c_void_p, c_void_p, c_size_t, *[c_void_p] * 3),
    "output_check": (c_int, c_void_p, c_char_p, c_char_p, c_int),
    "result_row_count": (c_uint64, c_void_p),
    "result_column": (POINTER(_Column), c_void_p, c_size_t),
    "result_fact": (POINTER(_Fact), c_void_p, c_size_t),
    "result_round": (POINTER(_Round), c_void_p, c_size_t),
    "result_report": (POINTER(_Report), c_void_p),
    "result_sort": (c_int, c_void_p, c_void_p, c_char_p, c_void_p),
    "result_write": (c_int, c_void_p, c_void_p, c_char_p, c_char_p),
    "result_free": (None, c_void_p),
}

# GRAPHMR_LIBRARY names another build, such as one in a checkout. An editable installation has two
# folders, and the library is in one of them.
_places = [Path(folder, "lib", "libgraphmr.so") for folder in sys.modules["graphmr"].__path__]
library = ctypes.CDLL(
    os.environ.get("GRAPHMR_LIBRARY") or str(next(filter(Path.exists, _places), _places[0]))
)
for _name, (_result, *_arguments) in _SIGNATURES.items():
    getattr(library, "gmr_" + _name).restype = _result
    getattr(library, "gmr_" + _name).argtypes = _arguments


def text(value: str | None) -> bytes | None:
    if value is not None and "\0" in value:
        raise ValueError(f"{value!r} holds a zero byte")
    return None if value is None else value.encode()


def path(value: str | os.PathLike[str]) -> bytes:
    name = os.fsencode(value)
    if b"\0" in name:
        raise ValueError(f"{value!r} holds a zero byte")
    return name


def scratch() -> Any:
    return ctypes.create_string_buffer(32)


def listed(function: Any, handle: Any) -> Iterator[Any]:
    """What a function gives for each index, until it gives NULL."""
    return takewhile(bool, (function(handle, index) for index in count()))


def optional(kind: Any, value: float | None) -> Any:
    """A pointer to the value, or a null one."""
    return None if value is None else ctypes.pointer(kind(value))


def bounded(name: str, value: int, least: int, bits: int) -> int:
    """ctypes would silently wrap a number that does not fit."""
    if not least <= value < 2**bits:
        raise ValueError(f"{name} must be from {least} to 2**{bits} - 1, not {value}")
    return value
