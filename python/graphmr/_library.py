"""libgraphmr's structs and functions, as <graphmr/graphmr.h> declares them."""

import ctypes
import os
import sys
from ctypes import (
    POINTER,
    c_bool,
    c_char,
    c_char_p,
    c_double,
    c_int,
    c_size_t,
    c_uint32,
    c_uint64,
    c_void_p,
)
from pathlib import Path
from typing import Any

INT32, UINT32, INT64, UINT64, FLOAT, DOUBLE, VERTEX, WORD = range(1, 9)
NO_VERTEX = 2**32 - 1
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
arrays = _options(
    vertex_count=c_uint64,
    edge_count=c_uint64,
    index_type=c_int,
    weight_type=c_int,
    directed=c_bool,
    sources=c_void_p,
    offsets=c_void_p,
    targets=c_void_p,
    weights=c_void_p,
)
mst_options = _options(algorithm=c_char_p, maximum=c_bool, seed=c_uint64)
cc_options = _options(algorithm=c_char_p, sizes=c_bool, seed=c_uint64)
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
)

_ALGORITHM = (c_int, c_void_p, c_void_p, c_void_p, c_void_p)
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "version": (c_char_p,),
    "last_error": (c_char_p,),
    "context_create": (c_int, c_void_p, c_void_p),
    "context_free": (None, c_void_p),
    "graph_read": (c_int, c_void_p, c_void_p, c_size_t, c_void_p, c_void_p),
    "graph_from_arrays": (c_int, c_void_p, c_void_p, c_void_p),
    "graph_free": (None, c_void_p),
    "graph_vertex_count": (c_uint32, c_void_p),
    "graph_edge_count": (c_uint64, c_void_p),
    "graph_is_directed": (c_bool, c_void_p),
    "graph_id": (c_char_p, c_void_p, c_uint32, c_void_p),
    "graph_label": (c_char_p, c_void_p, c_uint32),
    "graph_integer_ids": (c_int, c_void_p, c_void_p),
    "graph_find": (c_int, c_void_p, c_char_p, c_void_p),
    "mst": _ALGORITHM,
    "cc": _ALGORITHM,
    "pagerank": _ALGORITHM,
    "bfs": _ALGORITHM,
    "sssp": _ALGORITHM,
    "result_row_count": (c_uint64, c_void_p),
    "result_column": (POINTER(_Column), c_void_p, c_size_t),
    "result_value": (c_double, c_void_p, c_char_p),
    "result_report": (POINTER(_Report), c_void_p),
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


def optional(kind: Any, value: float | None) -> Any:
    """A pointer to the value, or a null one."""
    return None if value is None else ctypes.pointer(kind(value))


def bounded(name: str, value: int, least: int, bits: int) -> int:
    """ctypes would silently wrap a number that does not fit."""
    if not least <= value < 2**bits:
        raise ValueError(f"{name} must be from {least} to 2**{bits} - 1, not {value}")
    return value
