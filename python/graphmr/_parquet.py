"""Parquet files and folders, through PyArrow."""

import importlib
import os
import re
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from . import _library as c
from ._edges import Edges, Request
from ._errors import Error, InputError
from ._tables import from_pyarrow

_SUFFIXES = (".parquet", ".pq")
_PART = "part-0.parquet"


def _pyarrow(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError("Parquet needs PyArrow: pip install 'graphmr[parquet]'") from error


def is_parquet(path: str | os.PathLike[str]) -> bool:
    """By its content, or by that of a folder's first files. A pipe is left unread."""
    if os.path.isfile(path):
        with open(path, "rb") as file:
            return file.read(5) == b"PAR1\x15"
    for folder, folders, files in os.walk(path):
        folders[:] = sorted(name for name in folders if name[0] not in "._")
        if visible := sorted(name for name in files if name[0] not in "._"):
            return any(is_parquet(os.path.join(folder, name)) for name in visible[:4])
    return False


@contextmanager
def _blaming(paths: Sequence[Any]) -> Iterator[None]:
    try:
        yield
    except (Error, MemoryError):
        raise
    except (_pyarrow("pyarrow").ArrowException, OSError) as error:
        if isinstance(error, FileNotFoundError | PermissionError):
            raise
        raise InputError(f"cannot read {os.fspath(paths[0])} as Parquet: {error}") from None


def _partitioning(path: str) -> Any:
    """By KEY=VALUE folders. PyArrow would read the value 007 as 7."""
    folders = [name.split("=", 1) for _, names, _ in os.walk(path) for name in names if "=" in name]
    if not any(re.fullmatch(r"0\d+", value) for _, value in folders):
        return "hive"
    arrow, module = _pyarrow("pyarrow"), _pyarrow("pyarrow.dataset")
    texts = {
        key for key, value in folders if not re.fullmatch(r"0|-?[1-9]\d{0,17}|__HIVE_.*", value)
    }
    kinds = {key: arrow.string() if key in texts else arrow.int64() for key, _ in folders}
    return module.partitioning(arrow.schema(kinds), flavor="hive")


def _dataset(paths: Sequence[Any]) -> Any:
    """Its schema holds every file's values, though one has a column of nulls or narrower ids."""
    module = _pyarrow("pyarrow.dataset")

    def opened(schema: Any) -> list[Any]:
        folders = map(os.path.abspath, paths)
        return [module.dataset(at, schema, partitioning=_partitioning(at)) for at in folders]

    parts = opened(None)
    schemas = [part.schema for part in parts]
    schemas += [file.physical_schema for part in parts for file in part.get_fragments()]
    schema = _pyarrow("pyarrow").unify_schemas(schemas, promote_options="permissive")
    return module.dataset(opened(schema), schema)


def read_table(path: str | os.PathLike[str]) -> Any:
    with _blaming([path]):
        return _dataset([path]).to_table()


def read_edges(paths: Sequence[Any], request: Request) -> Edges:
    """Reads only the columns that are chosen. Like any file's, they may be positions from 1."""
    with _blaming(paths):
        dataset = _dataset(paths)
        names = dataset.schema.names
        if request.columns is not None:
            places = {str(place): name for place, name in enumerate(names, 1)}
            request.columns = [
                each if each in names else places.get(str(each), each) for each in request.columns
            ]
        sampled = dataset.head(c.SAMPLE_ROWS, batch_size=c.SAMPLE_ROWS, use_threads=False)
        return from_pyarrow(sampled, lambda chosen: dataset.to_table(columns=chosen), request)


def is_wanted(path: str | os.PathLike[str], format: str | None) -> bool:
    return format == "parquet" if format else Path(path).suffix.lower() in _SUFFIXES


def destination(path: str | os.PathLike[str], inputs: Sequence[Any] = ()) -> Path:
    """The file to write. It fails now if that could not be done."""
    _pyarrow("pyarrow.parquet")
    file = Path(path).resolve()
    if any(Path(each).resolve() in (file, *file.parents) for each in inputs):
        raise OSError(f"cannot write {os.fspath(path)}: it is an input, or lies within one")
    if not file.parent.is_dir():
        raise FileNotFoundError(f"cannot write {os.fspath(path)}: its folder does not exist")
    if not (file.is_dir() or os.fspath(path).endswith("/")):
        return file
    if file.is_dir() and any(each.name != _PART and each.name[0] != "." for each in file.iterdir()):
        raise FileExistsError(f"cannot write {os.fspath(path)}: it holds other files")
    return file / _PART


def write(table: Any, file: Path) -> Any:
    """The file appears whole or not at all. Returns its rows, as PyArrow's table."""
    rows = _pyarrow("pyarrow").table(table)
    if file.exists() and not file.is_file():
        with file.open("wb") as device:
            _pyarrow("pyarrow.parquet").write_table(rows, device)
        return rows
    file.parent.mkdir(exist_ok=True)
    draft = file.with_name(f".{uuid.uuid4().hex}")
    try:
        _pyarrow("pyarrow.parquet").write_table(rows, draft)
        if file.exists():
            draft.chmod(file.stat().st_mode)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
    return rows


def write_csv(table: Any, path: str) -> None:
    _pyarrow("pyarrow.csv").write_csv(table, path)


def count_ends(edges: Any) -> int:
    ends = edges["source"].chunks + edges["target"].chunks
    return len(_pyarrow("pyarrow").chunked_array(ends, edges["source"].type).unique())
