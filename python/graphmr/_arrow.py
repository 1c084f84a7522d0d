"""NumPy arrays to and from Arrow's C interface, with no Arrow library."""

import ctypes
import datetime
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _library as c
from ._arrays import Array, gaps, masked, objects, settled
from ._errors import InputError, Reworder, check, in_python
from ._library import library

_AT_ONCE = 8192  # strings, whose bytes stay in the cache
_JOINED = 256  # strings, whose pages stay in the TLB however they are scattered
_CAPSULE = b"arrow_array_stream"
_FORMATS = {
    **dict(zip(["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"], "csilCSIL", strict=True)),
    **{"f2": "e", "f4": "f", "f8": "g", "M8[D]": "tdD"},
    **{f"M8[{unit}]": f"ts{unit[0]}:" for unit in ("s", "ms", "us", "ns")},
    **{f"m8[{unit}]": f"tD{unit[0]}" for unit in ("s", "ms", "us", "ns")},
}
_TYPES = {format: name for name, format in _FORMATS.items()}
_TYPES |= {"tdm": "M8[ms]", "tts": "m8[s]", "ttm": "m8[ms]", "ttu": "m8[us]", "ttn": "m8[ns]"}
_NARROW_TIMES = ("tdD", "tts", "ttm")

_open_capsule = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)
_new_capsule = ctypes.PYFUNCTYPE(
    ctypes.py_object, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p
)(("PyCapsule_New", ctypes.pythonapi))
_calloc = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_size_t, ctypes.c_size_t)(
    ("calloc", ctypes.CDLL(None))
)


@dataclass
class Column:
    format: str
    length: int
    values: Array  # or the offsets of `data`
    data: Array | None = None
    absent: Array | None = None


def text_column(values: Array) -> Column | None:
    """None unless all are strings that the library can hold, or are masked."""
    absent = np.ma.getmaskarray(values) if np.ma.is_masked(values) else None
    texts = np.ma.getdata(values) if absent is None else np.where(absent, "", values.astype(object))
    offsets = np.zeros(len(texts) + 1, np.int64)
    data = bytearray()
    for first in range(0, len(texts), _AT_ONCE):
        some = texts[first : first + _AT_ONCE]
        pieces = (some[at : at + _JOINED].tolist() for at in range(0, len(some), _JOINED))
        try:
            joined = "\0".join([*map("\0".join, pieces), ""]).encode()
        except (TypeError, UnicodeEncodeError):
            return None
        ends = np.flatnonzero(np.frombuffer(joined, np.uint8) == 0)
        if len(ends) != len(some):
            return None
        offsets[first + 1 : first + 1 + len(some)] = offsets[first] + ends - np.arange(len(some))
        data += joined.translate(None, b"\0")
    return Column("U", len(texts), offsets, np.frombuffer(data, np.uint8), absent)


def fixed_column(values: Array, format: str | None = None) -> Column:
    """Of numbers or times. `format` may say more than their type, as a time zone does."""
    data = np.ma.getdata(values)
    kind = data.dtype.kind
    if kind == "b":
        data = data.astype(np.uint8)
    elif data.dtype.str[1:] not in _FORMATS:
        unit = "ns" if kind in "mM" and np.datetime_data(data.dtype)[0][-1] == "s" else "s"
        data = data.astype("f8" if kind == "f" else f"{kind}8[{unit}]")
    format = format if format and kind in "mM" else _FORMATS[data.dtype.str[1:]]
    data = np.ascontiguousarray(data, np.int32 if format in _NARROW_TIMES else data.dtype.str[1:])
    nullable = kind in "mM" or np.ma.is_masked(values)
    return Column(format, len(data), data, absent=gaps(values) if nullable else None)


def printable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode().replace("\0", "\\0")


def format_for(values: Array) -> str:
    """Of objects. Those that Arrow has no one type for are text."""
    present = np.ma.getdata(values)[~np.ma.getmaskarray(values)]
    kinds = set(map(type, present))
    if kinds and all(issubclass(each, datetime.datetime) for each in kinds):
        zoned = {each.tzinfo is not None for each in present}
        return "U" if len(zoned) > 1 else "tsu:UTC" if True in zoned else "tsu:"
    formats: dict[type, str] = {bytes: "Z", datetime.date: "tdD", float: "g"}
    return formats.get(kinds.pop(), "U") if len(kinds) == 1 else "U"


def _object_column(values: Array, format: str) -> Column:
    absent = np.ma.getmaskarray(values)
    present = np.ma.getdata(values)[~absent]
    if format == "Z":
        sizes = np.zeros(len(values) + 1, np.int64)
        sizes[1:][~absent] = [len(each) for each in present]
        data = np.frombuffer(b"".join(present), np.uint8)
        return Column("Z", len(values), sizes.cumsum(), data, absent)
    if format == "U":
        texts = objects([printable(str(each)) for each in np.ma.getdata(values)])
        column = text_column(masked(texts, absent))
        assert column
        return column
    if format == "tsu:UTC":
        present = objects([each.replace(tzinfo=None) - each.utcoffset() for each in present])
    fixed = np.zeros(len(values), _TYPES[format[:4]])
    fixed[~absent] = present
    return fixed_column(masked(fixed, absent), format)


def column_of(values: Array, format: str | None = None) -> Column:
    """`format` is that of a graph's ids, which holds for any objects but text, and for times."""
    empty = format and values.dtype == object and np.ma.getmaskarray(values).all()
    if values.dtype.kind in "OUT" and not empty and (texts := text_column(values)):
        return texts
    if not (format and values.dtype == object):
        values = settled(values)
    if values.dtype == object:
        return _object_column(values, format or format_for(values))
    return fixed_column(values, format)


class Stream:
    """An ArrowArrayStream in a capsule, which releases it unless another has."""

    def __init__(self, table: Any = None) -> None:
        """That of a table, or else one for the library to fill."""
        if table is not None:
            self.capsule = table.__arrow_c_stream__()
        elif address := _calloc(1, ctypes.sizeof(c.ArrowArrayStream)):
            free = ctypes.cast(library.gmr_arrow_capsule_free, ctypes.c_void_p)
            self.capsule = _new_capsule(address, _CAPSULE, free)
        else:
            raise MemoryError
        self.address: int = _open_capsule(self.capsule, _CAPSULE)
        self._as_parameter_ = ctypes.c_void_p(self.address)
        self._borrowed: list[Any] = []

    @classmethod
    def of(cls, columns: Sequence[tuple[str, Column]], copy: bool = False) -> "Stream":
        """Without a copy, its batch is good only while it lives."""
        stream = cls()
        described = (c.ArrowColumn * len(columns))()
        for own, (name, column) in zip(described, columns, strict=True):
            own.name, own.format = printable(name).encode(), column.format.encode()
            own.null_count = 0 if column.absent is None else np.count_nonzero(column.absent)
            valid = None
            if column.absent is not None and own.null_count:
                valid = np.packbits(~column.absent, bitorder="little")
            for place, buffer in enumerate((valid, column.values, column.data)):
                if buffer is not None:
                    own.buffers[place], own.sizes[place] = buffer.ctypes.data, buffer.nbytes
                    stream._borrowed.append(buffer)
        rows = columns[0][1].length if columns else 0
        check(library.gmr_columns_to_arrow(described, len(columns), rows, copy, stream))
        return stream

    @contextmanager
    def _children(self, getter: str, struct: Any) -> Iterator[list[Any]]:
        own = c.ArrowArrayStream.from_address(self.address)
        if not own.release:
            raise InputError("the table's stream has been read already")
        parent = struct()
        if getattr(own, getter)(self, ctypes.byref(parent)):
            cause = own.get_last_error(self) or b"its stream failed"
            raise InputError(f"cannot read the table: {cause.decode(errors='replace')}")
        try:
            yield [struct.from_address(each) for each in parent.children[: parent.n_children]]
        finally:
            parent.release(ctypes.byref(parent))

    def fields(self) -> list[tuple[str, str]]:
        """Each column's name and format."""
        with self._children("get_schema", c.ArrowSchema) as fields:
            return [((each.name or b"").decode(), each.format.decode()) for each in fields]

    def arrays(self) -> list[Array]:
        """Copies the columns of a stream that the library made."""
        formats = [format for _, format in self.fields()]
        with self._children("get_next", c.ArrowArray) as arrays:
            return [_copied(*each) for each in zip(arrays, formats, strict=True)]


def exported(function: Any, handle: Any, reword: Reworder = in_python) -> Stream:
    stream = Stream()
    check(function(handle, stream), reword)
    return stream


def view(address: int | None, count: int, kind: Any) -> Array:
    """Of the library's memory."""
    if not (address and count):
        return np.empty(0, kind)
    memory = (ctypes.c_char * (count * np.dtype(kind).itemsize)).from_address(address)
    return np.frombuffer(memory, kind)


def _strings(array: Any, format: str) -> Array:
    offsets = view(array.buffers[1], array.length + 1, np.int64)
    data = view(array.buffers[2], int(offsets[-1]), np.uint8)
    if format == "Z":
        whole, ends = data.tobytes(), offsets.tolist()
        return objects([whole[begin:end] for begin, end in zip(ends, ends[1:], strict=False)])
    texts = np.empty(array.length, object)
    for first in range(0, array.length, _AT_ONCE):
        starts = offsets[first : first + _AT_ONCE + 1]
        joined = np.insert(data[starts[0] : starts[-1]], starts[1:-1] - starts[0], 0).tobytes()
        texts[first : first + _AT_ONCE] = joined.decode(errors="replace").split("\0")
    return texts


def _copied(array: Any, format: str) -> Array:
    if format in ("U", "Z"):
        values = _strings(array, format)
    else:
        kind = _TYPES[format[:4]]
        stored = np.int32 if format in _NARROW_TIMES else np.int64 if format[0] == "t" else kind
        values = view(array.buffers[1], array.length, stored).astype(kind)
    if not array.null_count:
        return values
    valid = view(array.buffers[0], (array.length + 7) // 8, np.uint8)
    return masked(values, np.unpackbits(valid, count=array.length, bitorder="little") == 0)
