"""Columns of ids, in a form that the library takes.

It orders numbers, text and times itself. Any other objects are ordered here, and it gets their
positions, with a name for each to use in messages and files.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from ._arrays import Array, as_list, gaps, masked, objects, settled
from ._arrow import Column, fixed_column, printable, text_column
from ._errors import InputError, warn


@dataclass
class Ids:
    columns: list[Column]
    objects: Array | None = None  # that the columns hold the positions of


def _fit_together(arrays: Sequence[Array]) -> bool:
    """Whether the library gives these back as they are."""
    kinds = {each.dtype.kind for each in arrays}
    if not kinds <= set("iuf"):
        return kinds in ({"M"}, {"m"})
    if "f" in kinds and len(kinds) > 1:
        floats = (each[~gaps(each)] for each in arrays if each.dtype.kind == "f")
        if not all(((abs(each) < 2**63) & (each == np.floor(each))).all() for each in floats):
            return False
    huge = (each.max() >= 2**63 for each in arrays if each.dtype.kind == "u")
    return not (kinds & set("if") and any(huge) and any((each < 0).any() for each in arrays))


def _plain(arrays: Sequence[Array]) -> list[Column] | None:
    present = [each for each in arrays if not gaps(each).all()]
    kinds = {each.dtype.kind for each in present}
    if kinds == {"O"}:
        texts = [text_column(masked(each.astype(object), gaps(each))) for each in arrays]
        return [each for each in texts if each] if all(texts) else None
    if not _fit_together(present):
        return None
    common = np.result_type(*present) if present else np.dtype(np.int64)
    if common.kind in "mM" and any(
        ((each.astype(common).astype(each.dtype) != each) & ~gaps(each)).any() for each in present
    ):
        return None  # the finest unit does not reach so far
    columns = []
    for each in arrays:
        if gaps(each).all():
            each = masked(np.zeros(len(each), common), np.ones(len(each), bool))
        columns.append(fixed_column(each.astype(common) if common.kind in "mM" else each))
    return columns


def numbered(arrays: Sequence[Array], missing: Collection[str] = ()) -> Ids:
    """Of the sources, the targets and any that are declared, which lead if none can be sorted."""
    lists = [as_list(each) for each in arrays]
    try:
        distinct = dict.fromkeys(chain(*lists[2:], *lists[:2]))
    except TypeError as error:
        raise InputError(f"an id must be hashable; make a row for each edge ({error})") from None
    ids = [each for each in distinct if each is not None and not (missing and str(each) in missing)]
    try:
        ids = sorted(ids)
    except TypeError:
        _doubt_twins(ids)
    places = dict.fromkeys(distinct, -1) | {each: place for place, each in enumerate(ids)}
    ends = (np.fromiter(map(places.__getitem__, each), np.int64, len(each)) for each in lists)
    return Ids([fixed_column(masked(each, each < 0)) for each in ends], objects(ids))


def _doubt_twins(ids: Sequence[Any]) -> None:
    texts = {each for each in ids if isinstance(each, str)}
    for each in ids if texts else ():
        if not isinstance(each, str) and str(each) in texts:
            warn(
                f"the ids {each!r} and {str(each)!r} are two vertices; if they are one, give all "
                "ids one type"
            )
            return


def ids_of(arrays: Sequence[Array], missing: Collection[str]) -> Ids:
    if all(each.dtype.kind in "OUT" for each in arrays) and len(arrays[0]):
        texts = [text_column(each) for each in arrays]
        if all(texts):
            return Ids([each for each in texts if each])
    arrays = [settled(each) for each in arrays]
    if columns := _plain(arrays):
        return Ids(columns)
    return numbered([masked(np.ma.getdata(each), gaps(each)) for each in arrays], missing)


def names_of(ids: Array) -> Array:
    """A text for each, and no two alike."""
    for spell in (str, repr):
        names = [printable(spell(each))[:4096] for each in ids]
        if len(set(names)) == len(names):
            return objects(names)
    return objects([f"{name} #{place}" for place, name in enumerate(names)])
