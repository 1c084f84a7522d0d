"""Parquet files and folders, through PyArrow."""

import importlib
import os
import re
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ._errors import Error, InputError
from ._frames import Frame, frame_of, of_pyarrow

_SUFFIXES = (".parquet", ".pq")
_PART = "part-0.parquet"
_WHOLE_OR_NULL = re.compile(r"0|-?[1-9]\d{0,17}|__HIVE_DEFAULT_PARTITION__")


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


def _root(places: Sequence[str]) -> str:
    """The folder below which KEY=VALUE folders count."""
    root = os.path.commonpath(places)
    while len(places) > 1 and "=" in os.path.basename(root):
        root = os.path.dirname(root)
    return root


def _partition_keys(files: Sequence[str], root: str) -> dict[str, Any]:
    """With their types. PyArrow's own guess reads 007 as 7."""
    arrow = _pyarrow("pyarrow")
    folders = [name for file in files for name in Path(file).relative_to(root).parts[:-1]]
    pairs = [name.split("=", 1) for name in folders if "=" in name]
    texts = {key for key, value in pairs if not _WHOLE_OR_NULL.fullmatch(value)}
    return {key: arrow.string() if key in texts else arrow.int64() for key, _ in pairs}


def _common_schema(schemas: Sequence[Any]) -> Any:
    """It holds every file's values, though one has a column of nulls, codes or narrower ids."""
    arrow = _pyarrow("pyarrow")

    def decoded(schema: Any) -> Any:
        coded = arrow.types.is_dictionary
        fields = [at.with_type(at.type.value_type) if coded(at.type) else at for at in schema]
        return arrow.schema(fields, schema.metadata)

    with suppress(arrow.ArrowException):
        return arrow.unify_schemas(schemas, promote_options="permissive")
    return arrow.unify_schemas(list(map(decoded, schemas)), promote_options="permissive")


def _dataset(paths: Sequence[Any]) -> tuple[Any, list[str]]:
    """With the columns that only its folders hold. A part with no rows has no say in the types."""
    arrow, module = _pyarrow("pyarrow"), _pyarrow("pyarrow.dataset")
    places = [os.path.abspath(path) for path in paths]
    parts = [part for place in places for part in module.dataset(place).get_fragments()]
    parts = [part for part in parts if part.metadata.num_rows] or parts[:1]
    files, root = [part.path for part in parts], _root(places)
    schema = _common_schema([part.physical_schema for part in parts])
    keys = arrow.schema(
        [key for key in _partition_keys(files, root).items() if key[0] not in schema.names]
    )
    hive = module.partitioning(keys, flavor="hive") if len(keys) else None
    schema = arrow.unify_schemas([schema, keys])
    return module.dataset(files, schema, partitioning=hive, partition_base_dir=root), keys.names


def read(paths: Sequence[Any]) -> Frame:
    """Only the columns that are taken are read."""

    def fetch(fields: list[int], rows: int | None) -> Any:
        names = [dataset.schema.names[at] for at in fields]
        with _blaming(paths):
            if rows is None:
                return dataset.to_table(columns=names)
            return dataset.head(rows, columns=names, batch_size=rows, use_threads=False)

    with _blaming(paths):
        dataset, keys = _dataset(paths)
        rows = dataset.count_rows()
    return of_pyarrow(dataset.schema, fetch, rows, len(dataset.files) == 1, keys)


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
    """Of a Frame of PyArrow's, or anything that PyArrow takes as a table."""
    frame = frame_of(table if isinstance(table, Frame) else _pyarrow("pyarrow").table(table))
    assert frame
    _pyarrow("pyarrow.csv").write_csv(frame.to_pyarrow(frame.named_levels + frame.columns), path)


def count_ends(edges: Any) -> int:
    ends = edges["source"].chunks + edges["target"].chunks
    return len(_pyarrow("pyarrow").chunked_array(ends, edges["source"].type).unique())
