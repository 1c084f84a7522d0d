"""Runs a process, takes its time and peak memory, and holds the figures."""

import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .peers import Arcs

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("GRAPHMR_BUILD", ROOT / "build"))
GRAPHMR = BUILD / "graphmr"


@dataclass
class Run:
    seconds: float
    peak_bytes: int
    printed: str

    @property
    def summary(self) -> Any:
        return json.loads(self.printed)


@dataclass
class Row:
    graph: str
    job: str
    system: str
    edges: int
    compute: list[float]
    whole: list[float]  # from text to answer; empty if it was given no text
    peak_bytes: int
    answer: float | None  # None: `note` says how it was checked
    stage: list[float] = field(default_factory=list)
    warm: list[float] = field(default_factory=list)  # later runs in one process
    least_bytes: int = 0  # that any method must read: the graph, once for each pass
    growth: float = 0  # of the time for each edge, from a graph a sixteenth the size
    facts: dict[str, float] = field(default_factory=dict)  # that other systems are held to
    note: str = ""


@dataclass
class Workload:
    name: str
    path: Path
    arcs: Arcs
    source: int  # the vertex with the most arcs in the largest component


def run(*command: object) -> Run:
    """GNU time takes the peak, which would otherwise start from this process's own."""
    with tempfile.NamedTemporaryFile("r") as peak:
        started = time.perf_counter()
        done = subprocess.run(
            ["time", "-f", "%M", "-o", peak.name, *map(str, command)],
            capture_output=True,
            text=True,
            stdin=subprocess.DEVNULL,
        )
        seconds = time.perf_counter() - started
        if done.returncode != 0:
            raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
        return Run(seconds, 1024 * int(peak.read()), done.stdout)


def graphmr(*arguments: object) -> Run:
    return run(GRAPHMR, *arguments, "--json")


def seconds_text(values: Sequence[float]) -> str:
    """The median, and the range as a share of it."""
    middle = statistics.median(values)
    spread = f" ±{(max(values) - min(values)) / middle:.0%}" if len(values) > 1 and middle else ""
    return f"{middle:.3g}{spread}"


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)
