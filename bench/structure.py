"""Strong components, clustering and communities, each beside the code that people would use."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median, median_low
from typing import Any

import numpy as np

from .champions import printed, trial_times, write_for_gap
from .install import python_with
from .measure import Run, graphmr, run, seconds_text, table
from .peers import Arcs, digest, read_arcs, symmetrised

PROGRAMS: dict[str, tuple[str, ...]] = {"GAP": ("tc",)}
LEGEND = """\
Compute seconds; the lead is the peer's over ours. The peers get a built graph before their clocks
start. `clustering` and `communities` ignore direction, and `communities` is timed by the iteration.

"""


@dataclass
class Contest:
    graph: str
    job: str
    peer: str
    ours: list[float]
    theirs: list[float]


@dataclass
class Bench:
    """Each job's answers must agree, but for communities, which PLP finds in no fixed order."""

    name: str
    folder: Path
    threads: int
    trials: int

    def load(self, given: str, *options: str) -> Arcs:
        """Leaves the graph for graphmr, with vertices numbered from 1 and no parallel edges."""
        text = self.folder / "graph.mtx"
        graphmr("convert", given, *options, "--simple", "-o", text)
        graphmr("convert", text, "-o", self.folder / "graph.gmr")
        return read_arcs(text)

    def share(self, arcs: Arcs) -> None:
        path = self.folder / "arcs.npz"
        np.savez(path, count=arcs.count, sources=arcs.sources, targets=arcs.targets)

    def ours(self, *command: object) -> tuple[list[float], Run]:
        graph, rows = self.folder / "graph.gmr", self.folder / "rows.tsv"
        arguments = [*command, graph, "--device", "cpu", "--threads", self.threads, "-o", rows]
        runs = [graphmr(*arguments) for _ in range(self.trials)]
        return [each.summary["seconds"]["compute"] for each in runs], runs[0]

    def theirs(self, peer: str, job: str) -> Any:
        module = [python_with(peer), "-B", "-m", "bench.structure_peers"]
        return run(*module, job, self.folder / "arcs.npz", self.threads, self.trials).summary

    def require_same(self, job: str, peer: str, ours: float, theirs: float, within: float) -> None:
        if not math.isclose(ours, theirs, rel_tol=within):
            raise SystemExit(f"{self.name} {job}: {peer} has {theirs}, graphmr {ours}")

    def beside_our_rows(self, peer: str, job: str, first_id: int) -> list[float]:
        found = self.theirs(peer, job)
        values = np.loadtxt(self.folder / "rows.tsv", skiprows=1, usecols=1, ndmin=1)
        self.require_same(job, peer, digest(values - first_id), found[0]["answer"], 1e-12)
        return [each["seconds"] for each in found]

    def strong(self, given: str, *options: str) -> Contest:
        self.share(self.load(given, *options))
        ours, _ = self.ours("cc", "--strong")
        theirs = self.beside_our_rows("SciPy", "strong", 1)
        return Contest(self.name, " ".join(["cc --strong", *options]), "SciPy", ours, theirs)

    def undirected(self, given: str, networkit: bool, gap: Path | None) -> Iterator[Contest]:
        arcs = symmetrised(self.load(given, "--undirected"))
        self.share(arcs)
        ours, done = self.ours("clustering")
        if gap:
            path = write_for_gap(self.folder / "graph.sg", arcs.count, (arcs.sources, arcs.targets))
            counted = run(gap / "tc", "-f", path, "-a", "-n", self.trials)
            triangles = printed(counted, r"(\d+) triangles")[0]
            self.require_same("triangles", "GAP", done.summary["triangles"], triangles, 0)
            yield Contest(self.name, "clustering", "GAP `tc`", ours, trial_times(counted))
        if networkit:
            theirs = self.beside_our_rows("NetworKit", "clustering", 0)
            yield Contest(self.name, "clustering", "NetworKit", ours, theirs)
            yield self.communities()

    def communities(self) -> Contest:
        """graphmr runs as many iterations as PLP took, unless its labels settle sooner."""

        def rounds(iterations: int) -> int:
            command = ["communities", self.folder / "graph.gmr", "--iterations", iterations]
            return int(graphmr(*command, "--device", "cpu").summary["rounds"])

        found = self.theirs("NetworKit", "communities")
        iterations = median_low(each["iterations"] for each in found)
        ours, done = self.ours("communities", "--iterations", iterations)
        while iterations > 1 and rounds(iterations - 1) == done.summary["rounds"]:
            iterations -= 1
        return Contest(
            self.name,
            "communities",
            "NetworKit PLP",
            [each / iterations for each in ours],
            [each["seconds"] / each["iterations"] for each in found],
        )

    def contests(self, given: str, peers: list[str], champions: Path | None) -> Iterator[Contest]:
        gap = champions if "GAP" in peers else None
        if "SciPy" in peers:
            yield self.strong(given)
        if "SciPy" in peers and given.startswith("gen:grid"):
            yield self.strong(given, "--directed")
        if gap or "NetworKit" in peers:
            yield from self.undirected(given, "NetworKit" in peers, gap)


def report(contests: list[Contest]) -> str:
    return LEGEND + table(
        ["Graph", "Job", "graphmr cpu", "Peer", "Its time", "Lead"],
        [
            [
                each.graph,
                f"`{each.job}`",
                seconds_text(each.ours),
                each.peer,
                seconds_text(each.theirs),
                f"{median(each.theirs) / median(each.ours):.2f}×",
            ]
            for each in sorted(contests, key=lambda each: (each.job, each.peer))
        ],
    )
