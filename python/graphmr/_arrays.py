"""One column of the user's data as a NumPy array, with nothing rounded and its gaps masked."""

from collections.abc import Collection
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def objects(values: Collection[Any]) -> Array:
    """A tuple stays one item."""
    array = np.empty(len(values), object)
    array[:] = values if isinstance(values, list) else list(values)
    return array


def masked(values: Array, absent: Array) -> Array:
    return np.ma.MaskedArray(values, absent) if absent.any() else values


def _from_pandas(values: Any) -> Array:
    kind = values.dtype
    if isinstance(kind, np.dtype):
        return np.asarray(values.to_numpy())
    if hasattr(kind, "categories") and len(kind.categories):
        codes = np.asarray(getattr(values, "array", values).codes)
        if len(codes) < len(kind.categories):
            return masked(_from_pandas(kind.categories.take(codes)), codes < 0)
        return masked(_from_pandas(kind.categories).take(codes), codes < 0)
    plain = getattr(kind, "numpy_dtype", None)
    if plain is not None and plain.kind in "iufb":
        filled = values.to_numpy(plain, na_value=plain.type(0))
        return masked(filled, np.asarray(values.isna()))
    return np.asarray(values, object)


def _from_arrow(values: Any) -> Array:
    """Of PyArrow's or Polars's. NumPy would fill or spell out nulls, or round integers."""
    if hasattr(getattr(values, "type", None), "index_type"):
        values = values.cast(values.type.value_type)
    polars = hasattr(values, "to_list")
    array = np.asarray(values.to_numpy() if polars else values)
    if array.dtype.kind == "f" and (values.null_count() if polars else values.null_count):
        return objects(values.to_list() if polars else values.to_pylist())
    return array


def as_array(values: Any) -> Array:
    if isinstance(values, np.ndarray):
        return values
    if hasattr(values, "isna"):
        return _from_pandas(values)
    if hasattr(values, "null_count"):
        return _from_arrow(values)
    if hasattr(values, "__array__"):
        return np.asarray(values)
    return objects(values if isinstance(values, Collection) else list(values))


def is_absent(value: Any) -> bool:
    """None, or any of the kinds of NaN and NaT, which differ from themselves."""
    if value is None or type(value).__name__ == "NAType":
        return True
    unequal = value != value
    return isinstance(unequal, bool | np.bool_) and bool(unequal)


def gaps(values: Array) -> Array:
    absent: Array = np.ma.getmaskarray(values)
    data = np.ma.getdata(values)
    if data.dtype.kind in "fmM":
        absent = absent | np.isnan(data)
    elif data.dtype.kind == "O" and not set(map(type, data)) <= {int, str, tuple, bytes}:
        absent = absent | np.fromiter(map(is_absent, data), bool, len(data))
    return absent


def _numbers(values: Array) -> Array | None:
    """Objects in the one type that holds them all exactly, if there is any."""
    kinds = set(map(type, values))
    if kinds == {bool}:
        return values.astype(bool)
    if kinds & {np.datetime64, np.timedelta64}:  # of which the second is Integral
        times = np.array(values.tolist())
        exact = len(kinds) == 1 and all(
            a.astype(b.dtype) == b for a, b in zip(times, values, strict=True)
        )
        return times if exact else None
    if all(issubclass(kind, Integral) for kind in kinds):
        least, greatest = (int(values.min()), int(values.max())) if kinds else (0, 0)
        if least >= -(2**63) and greatest < 2**63:
            return values.astype(np.int64)
        return values.astype(np.uint64) if least >= 0 and greatest < 2**64 else None
    if all(issubclass(kind, Integral | float | np.floating) for kind in kinds):
        whole = [int(each) for each in values if isinstance(each, Integral) or each.is_integer()]
        if len(whole) == len(values) and any(issubclass(kind, Integral) for kind in kinds):
            return _numbers(objects(whole))
        if all(abs(int(each)) <= 2**53 for each in values if isinstance(each, Integral)):
            return values.astype(np.float64)
    return None


def settled(values: Array) -> Array:
    """Masks the gaps among objects, and makes numbers of them if they are."""
    if values.dtype.kind in "iufbmM":
        return values
    if values.dtype.kind != "O":
        values = values.astype(object)
    absent = gaps(values)
    data = np.ma.getdata(values)
    numbers = _numbers(data[~absent])
    if numbers is not None:
        data = np.zeros(len(data), numbers.dtype)
        data[~absent] = numbers
    return masked(data, absent)


def as_list(values: Array) -> list[Any]:
    """Like tolist(), which would turn times in nanoseconds into integers."""
    if values.dtype.kind in "mM" and np.datetime_data(values.dtype)[0] == "ns":
        coarse = values.astype(f"{values.dtype.kind}8[us]")
        if not ((coarse == values) | gaps(values)).all():
            return [None if each is np.ma.masked else each for each in values]
        values = coarse
    listed: list[Any] = values.tolist()
    return listed
