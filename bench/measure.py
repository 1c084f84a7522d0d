"""Runs a process, and takes its time and peak memory."""

import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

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


def median_and_spread(values: Sequence[float]) -> tuple[float, float]:
    """The spread is the range, as a share of the median."""
    middle = statistics.median(values)
    return middle, (max(values) - min(values)) / middle


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)
