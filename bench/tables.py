"""Components of a pandas table with text ids, from the table to a label for each id.

The peer numbers the ids with pandas.factorize, and gives SciPy the matrix. As a program, this
measures one way of holding the ids, and prints the seconds.
"""

import importlib
import json
import os
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from .install import python_with
from .measure import BUILD, ROOT, run, table

STORAGES = {"Python objects": "object", "Arrow strings": "string[pyarrow]"}


def edges(rows: int, storage: str) -> Any:
    """Each cell is a string of its own, as when it is read from a file."""
    import pandas

    ends = np.random.default_rng(1).integers(0, rows // 2, (2, rows))
    columns = (pandas.Series([f"user{v}" for v in end.tolist()], dtype=storage) for end in ends)
    return pandas.DataFrame(dict(zip(("source", "target"), columns, strict=True)))


def with_scipy(frame: Any) -> tuple[int, int]:
    import pandas
    from scipy import sparse

    rows = len(frame)
    codes, ids = pandas.factorize(pandas.concat([frame.source, frame.target]))
    matrix = sparse.coo_matrix((np.ones(rows), (codes[:rows], codes[rows:])), (len(ids),) * 2)
    return len(ids), sparse.csgraph.connected_components(matrix, directed=False)[0]


def with_graphmr(frame: Any, threads: int) -> tuple[int, int]:
    graphmr = importlib.import_module("graphmr")
    found = graphmr.connected_components(frame, device="cpu", threads=threads)
    return len(found.vertices), found.components


def main(storage: str, rows: int, threads: int, trials: int) -> None:
    os.environ["GRAPHMR_LIBRARY"] = str(BUILD / "lib/libgraphmr.so")
    sys.path.insert(0, str(ROOT / "python"))
    importlib.import_module("scipy.sparse.csgraph")
    frame = edges(rows, storage)
    systems: dict[str, Callable[[], tuple[int, int]]] = {
        "graphmr": lambda: with_graphmr(frame, threads),
        "scipy": lambda: with_scipy(frame),
    }
    if len({system() for system in systems.values()}) > 1:
        raise SystemExit("graphmr and SciPy find different components")
    seconds: dict[str, list[float]] = {name: [] for name in systems}
    for _ in range(trials):
        for name, system in systems.items():
            started = time.perf_counter()
            system()
            seconds[name].append(time.perf_counter() - started)
    print(json.dumps(seconds))


def measure(scale: int, threads: int, trials: int, _: Path) -> tuple[dict[str, Any], str]:
    rows = 2 << scale
    python = python_with("pandas")
    figures = {
        name: run(python, "-B", "-m", "bench.tables", storage, rows, threads, trials).summary
        for name, storage in STORAGES.items()
    }
    lines = []
    for name, seconds in figures.items():
        ours, theirs = (statistics.median(seconds[system]) for system in ("graphmr", "scipy"))
        lines.append([name, f"{rows:,}", f"{ours:.2f}", f"{theirs:.2f}", f"{theirs / ours:.1f}"])
    return figures, table(["Ids", "Rows", "graphmr", "factorize and SciPy", "Ratio"], lines)


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
