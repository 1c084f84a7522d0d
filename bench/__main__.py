"""Benchmarks graphmr, and writes results.json, results.md and chart.png."""

import argparse
import json
import os
import re
import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

from . import chart, compare, forests, ratios
from .measure import BUILD, graphmr, run, table

SUITES = ["peers", "ratios", "forests"]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/bench", description=__doc__)
    parser.add_argument("files", nargs="*", help="graphs of your own, in place of generated ones")
    parser.add_argument(
        "--suite", choices=SUITES, action="append", help="default: all, or with files only peers"
    )
    parser.add_argument(
        "--scale",
        type=int,
        default=20,
        choices=range(8, 29),
        metavar="N",
        help="2^N vertices (default 20)",
    )
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--trials", type=int, default=5)
    parser.add_argument("--output", type=Path, default=Path("bench-results"), help="a folder")
    return parser.parse_args()


def describe_machine(devices: list[Any], threads: int) -> str:
    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or ["CPU"]
    return ", ".join(
        [f"{processor[0]}, {threads} threads", *(each["description"] for each in devices[1:])]
    )


def measure_primitives(scale: int) -> dict[str, float]:
    """Items a second, or for Bandwidth bytes."""
    found = run(
        BUILD / "bench/primitives",
        1 << scale + 2,
        "--benchmark_format=json",
        "--benchmark_repetitions=3",
        "--benchmark_min_time=0.05",
    ).summary
    return {
        each["name"].split("/")[0]: each["items_per_second"]
        for each in found["benchmarks"]
        if each["name"].endswith("_median")
    }


def compare_with_peers(
    options: argparse.Namespace, devices: list[str], folder: Path
) -> list[compare.Row]:
    def generated(shape: str, scale: int) -> str:
        return (
            f"gen:grid,scale={scale + 2},keep=62"
            if shape == "grid"
            else f"gen:{shape},scale={scale},degree=8"
        )

    rows: list[compare.Row] = []
    for given in options.files or ["kron", "uniform", "grid"]:
        print(f"measuring {given}", flush=True)
        work = compare.prepare(
            Path(given).name, given if options.files else generated(given, options.scale), folder
        )
        smaller = (
            None
            if options.files
            else compare.prepare("smaller", generated(given, options.scale - 4), folder)
        )
        rows += compare.compare(work, smaller, devices, options.threads, options.trials)
    return rows


def main() -> None:
    options = parse_arguments()
    suites = options.suite or (["peers"] if options.files else SUITES)
    devices = [each for each in graphmr("devices").summary["devices"] if each["usable"]]
    if any("simulator" in each["description"] for each in devices):
        raise SystemExit("the simulator's times are not a GPU's; run this without it")
    machine = describe_machine(devices, options.threads)
    primitives = measure_primitives(options.scale)
    results: dict[str, object] = {
        "machine": machine,
        "scale": options.scale,
        "primitives": primitives,
    }
    text = f"# {machine}; median of {options.trials}\n\n## Primitives\n\n"
    text += table(
        ["Primitive", "Million a second"],
        [[name, f"{rate / 1e6:.0f}"] for name, rate in primitives.items()],
    )
    options.output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        if "peers" in suites:
            rows = compare_with_peers(options, [each["name"] for each in devices], Path(folder))
            results["peers"] = [asdict(row) for row in rows]
            text += "\n## Beside the peers\n\n" + compare.report(rows, primitives["Bandwidth"])
            chart.draw(
                rows,
                f"Compute seconds; shorter is better ({machine})",
                options.output / "chart.png",
            )
        if "ratios" in suites:
            results["ratios"], lines = ratios.measure(options.scale, options.trials, Path(folder))
            text += "\n## Side by side\n\n" + lines
        if "forests" in suites:
            results["forests"], lines = forests.measure(options.scale, options.trials)
            text += "\n## Spanning forest algorithms\n\n" + lines
    (options.output / "results.json").write_text(json.dumps(results, indent=1) + "\n")
    (options.output / "results.md").write_text(text)
    print(f"{text}\nWritten to {options.output}")


if __name__ == "__main__":
    main()
