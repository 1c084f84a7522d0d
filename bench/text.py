"""Writes many lines at once. A column of text is a matrix with a row of bytes for each line, in
which zeros stand for nothing."""

from typing import Any, BinaryIO

import numpy as np


def digits(numbers: Any, least: int = 1) -> Any:
    """Numbers that are not negative, with leading zeros up to `least` digits."""
    width = max(least, len(str(numbers.max(initial=0))))
    text = np.empty((width, len(numbers)), np.uint8)
    for place in range(width):
        rest = numbers // 10
        shown = (numbers > 0) | (place < least)
        text[-1 - place] = (numbers - 10 * rest + ord("0")) * shown
        numbers = rest
    return text.T


def write_fields(file: BinaryIO, *fields: Any) -> None:
    """Each is a column, or bytes that are the same in every line."""
    count = next(len(each) for each in fields if not isinstance(each, bytes))
    text = np.hstack(
        [
            np.tile(np.frombuffer(each, np.uint8), (count, 1)) if isinstance(each, bytes) else each
            for each in fields
        ]
    )
    file.write(text[text != 0].tobytes())
