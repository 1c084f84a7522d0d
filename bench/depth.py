"""How the time of strong components grows on deep graphs, whose ids are shuffled."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from .measure import graphmr, table
from .text import digits, write_fields


def shapes(count: int) -> Iterator[tuple[str, Any, Any, int]]:
    """Each has a name, its arcs' sources and targets, and so many components."""
    v = np.arange(count)
    yield "a path", v[:-1], v[1:], count
    yield "a cycle", v, np.roll(v, -1), 1
    last = v[2::3]
    yield "a chain of triangles", np.r_[v[:-1], last], np.r_[v[1:], last - 2], count // 3
    yield "a ladder with two-way rungs", np.r_[v[:-2], v], np.r_[v[2:], v ^ 1], count // 2
    yield "a DAG, each to the next two", np.r_[v[:-1], v[:-2]], np.r_[v[1:], v[2:]], count


def time_shapes(count: int, threads: int, trials: int, path: Path) -> Iterator[tuple[str, float]]:
    ids = np.random.default_rng(1).permutation(count)
    for name, sources, targets, components in shapes(count):
        with path.open("wb") as file:
            write_fields(file, digits(ids[sources]), b" ", digits(ids[targets]), b"\n")
        command = ["cc", "--strong", path, "--directed", "--device", "cpu", "--threads", threads]
        runs = [graphmr(*command).summary for _ in range(trials)]
        if runs[0]["components"] != components:
            raise SystemExit(f"{name} has {components} components, not {runs[0]['components']}")
        yield name, median(each["seconds"]["compute"] for each in runs)


def measure(scale: int, threads: int, trials: int, folder: Path) -> tuple[list[list[object]], str]:
    count = (1 << scale) // 60 * 6  # whole triangles and rungs
    small, large = (
        dict(time_shapes(size, threads, trials, folder / "deep.txt"))
        for size in (count, 10 * count)
    )
    lines: list[list[object]] = [
        [name, f"{small[name]:.3g}", f"{large[name]:.3g}", f"{large[name] / small[name]:.1f}"]
        for name in small
    ]
    return lines, table(["Shape", f"{count:,} vertices", f"{10 * count:,}", "Ratio"], lines)
