"""One peer's job of the structure suite, in a process of its own. It prints JSON.

python -m bench.structure_peers JOB ARCS.npz THREADS TRIALS
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from .peers import digest

MOST_ITERATIONS = 5  # later ones of PLP skip most vertices

# What computes a job, and what turns its outcome into figures.
Job = tuple[Callable[[], Any], Callable[[Any], dict[str, float]]]


def strong(arcs: Any, threads: int) -> Job:
    from scipy import sparse
    from scipy.sparse import csgraph

    def least_members(found: Any) -> dict[str, float]:
        return {"answer": digest(np.unique(found[1], return_index=True)[1][found[1]])}

    ends = arcs["sources"], arcs["targets"]
    matrix = sparse.csr_matrix((np.ones(len(ends[0])), ends), (int(arcs["count"]),) * 2)
    return lambda: csgraph.connected_components(matrix, connection="strong"), least_members


def networkit_graph(arcs: Any, threads: int) -> Any:
    import networkit as nk

    nk.setNumberOfThreads(threads)
    sources, targets = arcs["sources"], arcs["targets"]
    once = sources < targets
    return nk.GraphFromCoo((sources[once], targets[once]), int(arcs["count"]), False, False)


def clustering(arcs: Any, threads: int) -> Job:
    from networkit.centrality import LocalClusteringCoefficient

    graph = networkit_graph(arcs, threads)
    return (
        lambda: LocalClusteringCoefficient(graph, turbo=True).run(),
        lambda done: {"answer": digest(done.scores())},
    )


def communities(arcs: Any, threads: int) -> Job:
    from networkit.community import PLP

    graph = networkit_graph(arcs, threads)
    return (
        lambda: PLP(graph, maxIterations=MOST_ITERATIONS).run(),
        lambda done: {"iterations": done.numberOfIterations()},
    )


JOBS = {"strong": strong, "clustering": clustering, "communities": communities}


def main(job: str, path: str, threads: str, trials: str) -> None:
    compute, figures = JOBS[job](np.load(path), int(threads))
    found = []
    for _ in range(int(trials)):
        before = time.perf_counter()
        outcome = compute()
        found.append({"seconds": time.perf_counter() - before, **figures(outcome)})
    print(json.dumps(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
