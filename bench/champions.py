"""Ready-built programs of the GAP suite and of GBBS, each on a graph in its own format.

They get the graph symmetrised, or for PageRank beside its transpose, before their clocks start.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .measure import Row, Run, Workload, graphmr, run
from .peers import Arcs, symmetrised
from .text import digits, write_fields

PROGRAMS = {"GAP": ("cc", "pr_spmv", "bfs", "sssp"), "GBBS": ("gbbs_mst",)}
GAP_INFINITY = 2**30 - 1
GAP_TICK = 1e-5  # the least time that it prints
GREATEST_WEIGHT = 2**24  # GBBS parses its integers as floats
DELTAS = [4.0**power for power in range(-3, 4)]  # times the mean weight over the mean degree


def offsets_of(sources: Any, count: int) -> Any:
    return np.concatenate([[0], np.bincount(sources, minlength=count).cumsum()]).astype(np.int64)


def write_for_gap(path: Path, count: int, *directions: tuple[Any, Any]) -> Path:
    """A direction is sorted sources, and their targets or (target, weight) rows."""
    with path.open("wb") as file:
        np.array(len(directions) == 2).tofile(file)
        np.array([len(directions[0][0]), count], np.int64).tofile(file)
        for sources, neighbours in directions:
            offsets_of(sources, count).tofile(file)
            neighbours.astype(np.int32).tofile(file)
    return path


def write_for_gbbs(path: Path, arcs: Arcs, weights: Any) -> Path:
    with path.open("wb") as file:
        file.write(f"WeightedAdjacencyGraph\n{arcs.count}\n{len(weights)}\n".encode())
        for column in offsets_of(arcs.sources, arcs.count)[:-1], arcs.targets, weights:
            for start in range(0, len(column), 1 << 16):
                write_fields(file, digits(column[start : start + (1 << 16)]), b"\n")
    return path


def whole_weights(weights: Any, farthest: float = 0) -> tuple[Any, float]:
    """Integers whose distances fit, and what the weights were multiplied by to make them."""
    greatest = weights.max(initial=0)
    fits = greatest <= GREATEST_WEIGHT and farthest + greatest < GAP_INFINITY
    if fits and (weights == weights.round()).all():
        return weights.astype(np.int64), 1
    factor = min(GREATEST_WEIGHT / greatest, GAP_INFINITY / 2 / (farthest + greatest))
    return (weights * factor).round().astype(np.int64), factor


def printed(done: Run, pattern: str) -> list[float]:
    found = re.findall(pattern, done.printed)
    if not found:
        raise SystemExit(f"a peer printed nothing like {pattern!r}:\n{done.printed}")
    return list(map(float, found))


def trial_times(done: Run) -> list[float]:
    return [max(each, GAP_TICK) for each in printed(done, r"Trial Time:\s*(\S+)")]


def require(agrees: bool, system: str, ours: Row, done: Run) -> None:
    if not agrees:
        raise SystemExit(
            f"{ours.graph} {ours.job}: {system}'s answer is wrong, or is not graphmr's "
            f"({ours.answer}, {ours.facts}):\n{done.printed[-2000:]}"
        )


def beside(ours: Row, system: str, seconds: list[float], done: Run, note: str) -> Row:
    return Row(
        ours.graph, ours.job, system, ours.edges, seconds, [], done.peak_bytes, None, note=note
    )


@dataclass
class Champions:
    folder: Path
    work: Workload
    ours: dict[str, Row]  # by job
    trials: int

    def measure(self, names: list[str]) -> Iterator[Row]:
        both_ways = symmetrised(self.work.arcs)
        if "GBBS" in names:
            yield self.mst(both_ways)
        if "GAP" in names:
            path = self.work.path.with_name("symmetric.sg")
            write_for_gap(path, both_ways.count, (both_ways.sources, both_ways.targets))
            yield self.verified("cc", ["-f", path], "components", r"There are (\d+)")
            yield self.pagerank()
            yield self.verified(
                "bfs", ["-f", path, "-r", self.work.source], "reached", r"Tree has (\d+)"
            )
            yield self.sssp(both_ways)

    def mst(self, arcs: Arcs) -> Row:
        ours = self.ours["mst"]
        weights, factor = whole_weights(arcs.weights)
        path = write_for_gbbs(self.work.path.with_name("symmetric.adj"), arcs, weights)
        done = run(self.folder / "gbbs_mst", "-s", "-rounds", self.trials, path)
        edges = printed(done, r"edges in output mst: (\d+)")
        require(set(edges) == {ours.facts["forest_edges"]}, "GBBS", ours, done)
        if factor == 1:
            require(
                set(printed(done, r"total weight = (\d+)")) == {ours.answer}, "GBBS", ours, done
            )
            note = "its forest's size and weight are ours"
        else:
            note = f"its forest's size is ours; weight NOT checked: weights × {factor:.3g}, rounded"
        return beside(ours, "GBBS", printed(done, r"Running Time: (\S+)"), done, note)

    def gap(self, program: str, arguments: list[object], trials: int) -> tuple[list[float], Run]:
        done = run(self.folder / program, *arguments, "-n", trials)
        return trial_times(done), done

    def verified(self, job: str, arguments: list[object], fact: str, pattern: str) -> Row:
        """The check has a run of its own, as it takes memory and disturbs the caches."""
        ours = self.ours[job]
        _, done = self.gap(job, [*arguments, "-a", "-v"], 1)
        passed = re.search(r"Verification:\s*PASS", done.printed) is not None
        require(passed and printed(done, pattern) == [ours.facts[fact]], "GAP", ours, done)
        note = f"its own verifier passes, and its `{fact}` is ours"
        return beside(ours, "GAP", *self.gap(job, arguments, self.trials), note)

    def pagerank(self) -> Row:
        """GAP drops dangling rank, so its scores are those of --classic over the vertex count."""
        ours, arcs = self.ours["pagerank"], self.work.arcs
        out = np.sort(arcs.sources << 32 | arcs.targets)
        back = np.sort(arcs.targets << 32 | arcs.sources)
        path = self.work.path.with_name("directed.sg")
        write_for_gap(path, arcs.count, *((keys >> 32, keys & 2**32 - 1) for keys in (out, back)))
        iterations = int(ours.facts["iterations"])
        arguments = ["-f", path, "-i", iterations, "-t", 0]
        rows = path.with_name("rows.tsv")
        graphmr("pagerank", self.work.path, "--classic", "--iterations", iterations, "-o", rows)
        ranks = np.loadtxt(rows, skiprows=1, usecols=1, ndmin=1) / arcs.count
        _, done = self.gap("pr_spmv", [*arguments, "-a"], 1)
        top = zip(printed(done, r"(?m)^(\d+):"), printed(done, r"(?m)^\d+:(\S+)"), strict=True)
        close = all(math.isclose(ranks[int(vertex)], rank, rel_tol=1e-3) for vertex, rank in top)
        require(close, "GAP", ours, done)
        note = (
            f"its top five are ours with `--classic`, and the rest are NOT checked; "
            f"{iterations} iterations, in single precision"
        )
        return beside(ours, "GAP", *self.gap("pr_spmv", arguments, self.trials), note)

    def sssp(self, arcs: Arcs) -> Row:
        weights, factor = whole_weights(arcs.weights, self.ours["sssp"].facts["farthest"])
        path = self.work.path.with_name("symmetric.wsg")
        write_for_gap(path, arcs.count, (arcs.sources, np.stack([arcs.targets, weights], axis=1)))
        arguments = ["-f", path, "-r", self.work.source, "-d"]
        typical = weights.mean() * arcs.count / len(weights)
        deltas = {int(np.clip(typical * each, 1, GAP_INFINITY)) for each in DELTAS}
        delta = min(deltas, key=lambda each: min(self.gap("sssp", [*arguments, each], 2)[0]))
        row = self.verified("sssp", [*arguments, delta], "reached", r"Tree reaches (\d+)")
        row.note += f"; delta {delta}, the best of {len(deltas)}"
        if factor != 1:
            row.note += f"; weights × {factor:.3g}, rounded, to fit its integers"
        return row
