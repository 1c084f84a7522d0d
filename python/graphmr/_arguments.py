"""Arguments about reading, in the forms that the library takes."""

import csv
import os
import tempfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from . import _library as c
from ._arrays import as_list, gaps, masked, settled
from ._edges import Vertices
from ._frames import Frame

CHOICES = {None: 0, True: 1, False: 2}


def is_path(data: Any) -> bool:
    return isinstance(data, str | os.PathLike)


def paths_in(data: Any) -> list[Any] | None:
    """None if the data is in memory."""
    paths = data if isinstance(data, list) else [data]
    return paths if paths and all(map(is_path, paths)) else None


def character(name: str, value: str | None) -> bytes | int:
    encoded = c.text({"tab": "\t", "space": " "}.get(value or "", value))
    if encoded and len(encoded) > 1:
        raise ValueError(f"{name} is one ASCII character, not {value!r}")
    return encoded or 0


def column_list(columns: Iterable[Any] | None) -> list[Any] | None:
    if isinstance(columns, str):
        return list(columns.split(","))
    return None if columns is None else list(columns)


def columns_by_name(columns: Sequence[Any], file: Frame) -> list[Any]:
    """Like any file's, a Parquet file's columns may be given as positions from 1."""
    names = file.called(file.named_levels + file.columns)
    places = {str(place): name for place, name in enumerate(names, 1)}
    return [each if each in names else places.get(str(each), each) for each in columns]


def missing_option(words: Collection[str]) -> bytes | None:
    if any("," in word for word in words):
        raise ValueError("a text in `missing` cannot hold a comma")
    return c.text(",".join(words)) if words else None


@contextmanager
def vertex_file(vertices: Vertices | int) -> Iterator[str]:
    """Vertices in memory join a file's as a table of their own would.

    Its second column keeps a blank or a comma in an id from being taken for the delimiter.
    """
    own = Vertices(np.arange(vertices)) if isinstance(vertices, int) else vertices
    ids = settled(own.ids)
    if ids.dtype.kind == "f" and (ids % 1 == 0).all() and (abs(ids) < 2**63).all():
        ids = ids.astype(np.int64)
    columns = {"id": ids, "label": own.labels}
    lists = {
        name: as_list(masked(np.ma.getdata(each), gaps(each)))
        for name, each in columns.items()
        if each is not None
    }
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", newline="", suffix=".csv") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_ALL)
        writer.writerow([*lists, "row"])
        writer.writerows(zip(*lists.values(), range(len(own.ids)), strict=True))
        file.flush()
        yield file.name
