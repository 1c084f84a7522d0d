"""Benchmarks graphmr, and writes results.json, results.md and chart.png."""

import argparse
import json
import os
import re
import tempfile
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from . import compare, depth, forests, graphalytics, ratios, records, structure, tables
from .champions import PROGRAMS
from .install import python_with
from .measure import BUILD, Row, graphmr, run, table
from .peers import PEERS

SUITES = {
    "peers": "Beside the peers",
    "structure": "Strong components, clustering and communities",
    "depth": "Strong components of deep graphs, in compute seconds",
    "records": "Jobs on lines, beside DuckDB",
    "tables": "Components of a pandas table with text ids, in seconds",
    "ratios": "Side by side",
    "forests": "Spanning forest algorithms",
    "graphalytics": "LDBC Graphalytics",
}
CHAMPIONS = {"peers": PROGRAMS, "structure": structure.PROGRAMS}


def peer_names(text: str) -> list[str]:
    known = {name.lower(): name for name in [*PROGRAMS, *PEERS]}
    try:
        return list(dict.fromkeys(known[name.strip()] for name in text.lower().split(",")))
    except KeyError as unknown:
        raise argparse.ArgumentTypeError(
            f"there is no peer {unknown}; choose from {', '.join(known.values())}"
        ) from None


def default_suites(options: argparse.Namespace) -> list[str]:
    if options.data_sets:
        return ["graphalytics"]
    if options.files or options.peers:
        return ["peers"]
    return [name for name in SUITES if name != "graphalytics"]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/bench", description=__doc__)
    parser.add_argument(
        "files",
        nargs="*",
        help="graphs of your own, in place of generated ones; or Graphalytics data sets, each as "
        "its .properties or its folder",
    )
    parser.add_argument(
        "--suite",
        choices=SUITES,
        action="append",
        help="may be repeated (default: graphalytics for data sets, peers for other files or with "
        "--peers, and otherwise all that need no files)",
    )
    parser.add_argument(
        "--scale",
        type=int,
        default=20,
        choices=range(8, 29),
        metavar="N",
        help="2^N vertices, and lines in proportion (default 20, for 20 million lines)",
    )
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--trials", type=int, default=5)
    parser.add_argument("--output", type=Path, default=Path("bench-results"), help="a folder")
    parser.add_argument(
        "--champions",
        type=Path,
        metavar="FOLDER",
        help="further peers, ready built: cc, pr_spmv, bfs, sssp and tc of the GAP suite, and "
        "gbbs_mst, the Boruvka of GBBS",
    )
    parser.add_argument(
        "--peers",
        type=peer_names,
        metavar="NAME,...",
        help=f"of {', '.join([*PROGRAMS, *PEERS])} (default: all that are at hand)",
    )
    options = parser.parse_args()
    if options.trials < 1 or options.threads < 1:
        parser.error("--trials and --threads must be 1 or more")
    for given in options.files:
        if given.endswith(".properties") and not Path(given).is_file():
            parser.error(f"there is no file {given}")
    data_sets = [graphalytics.find_data_sets(Path(given)) for given in options.files]
    options.data_sets = [path for paths in data_sets for path in paths]
    options.suite = options.suite or default_suites(options)
    if "graphalytics" in options.suite and not (data_sets and all(data_sets)):
        parser.error("graphalytics takes only data sets: NAME.properties, beside NAME.v and NAME.e")
    options.peers = options.peers or [*(PROGRAMS if options.champions else []), *PEERS]
    wanted = [
        program
        for suite in options.suite
        for peer in options.peers
        for program in CHAMPIONS.get(suite, {}).get(peer, ())
    ]
    if wanted and not options.champions:
        parser.error("GAP and GBBS need --champions FOLDER")
    if missing := [each for each in wanted if not os.access(options.champions / each, os.X_OK)]:
        parser.error(f"{options.champions} lacks {', '.join(missing)}; add them, or use --peers")
    options.champions = options.champions.resolve() if wanted else None
    return options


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


def graphs(options: argparse.Namespace, scale: int) -> list[tuple[str, str]]:
    """The name of each, and what graphmr reads it from."""
    return [(Path(given).name, given) for given in options.files] or [
        ("kron", f"gen:kron,scale={scale},degree=8"),
        ("uniform", f"gen:uniform,scale={scale},degree=8"),
        ("grid", f"gen:grid,scale={scale + 2},keep=62"),
    ]


def measure_peers(options: argparse.Namespace, devices: list[str], folder: Path) -> list[Row]:
    for peer in options.peers:
        python_with(peer)  # so that a failure to install comes before the long work
    rows: list[Row] = []
    small = dict(graphs(options, options.scale - 4))
    for name, given in graphs(options, options.scale):
        print(f"measuring {name}", flush=True)
        rows += compare.compare(
            compare.prepare(name, given, folder),
            None if options.files else compare.prepare("smaller", small[name], folder),
            devices,
            options.threads,
            options.trials,
            options.peers,
            options.champions,
        )
    return rows


def measure_structure(options: argparse.Namespace, folder: Path) -> tuple[Any, str]:
    contests: list[structure.Contest] = []
    for name, given in graphs(options, options.scale):
        print(f"measuring the structure of {name}", flush=True)
        bench = structure.Bench(name, folder, options.threads, options.trials)
        contests += bench.contests(given, options.peers, options.champions)
    return list(map(asdict, contests)), structure.report(contests)


def report_peers(rows: list[Row], primitives: dict[str, float], machine: str, output: Path) -> str:
    from . import chart  # the other suites do without Matplotlib

    chart.draw(rows, machine, output / "chart.png")
    rates = [[name, f"{rate / 1e6:.0f}"] for name, rate in primitives.items()]
    text = compare.report(rows, primitives["Bandwidth"])
    return text + "\n### Primitives\n\n" + table(["Primitive", "Million a second"], rates)


def main() -> None:
    options = parse_arguments()
    scale, threads, trials = options.scale, options.threads, options.trials
    usable = [each for each in graphmr("devices").summary["devices"] if each["usable"]]
    if any("simulator" in each["description"] for each in usable):
        raise SystemExit("the simulator's times are not a GPU's; run this without it")
    devices = [each["name"] for each in usable]
    machine = describe_machine(usable, threads)
    for library in "OPENBLAS", "PARLAY", "OMP":
        os.environ[f"{library}_NUM_THREADS"] = str(threads)
    results: dict[str, Any] = {"machine": machine, "scale": scale}

    def beside_peers(folder: Path) -> tuple[Any, str]:
        primitives = results["primitives"] = measure_primitives(scale)
        rows = measure_peers(options, devices, folder)
        return list(map(asdict, rows)), report_peers(rows, primitives, machine, options.output)

    # Each gives its figures and its tables.
    suites: dict[str, Callable[[Path], tuple[Any, str]]] = {
        "peers": beside_peers,
        "structure": partial(measure_structure, options),
        "depth": partial(depth.measure, scale, threads, trials),
        "records": partial(records.measure, scale, threads, trials),
        "tables": partial(tables.measure, scale, threads, trials),
        "ratios": partial(ratios.measure, scale, trials),
        "forests": lambda _: forests.measure(scale, trials),
        "graphalytics": partial(graphalytics.measure, options.data_sets, devices, threads, trials),
    }
    text = f"# {machine}; median of {trials}\n"
    options.output.mkdir(parents=True, exist_ok=True)
    for name in dict.fromkeys(options.suite):
        with tempfile.TemporaryDirectory() as folder:
            results[name], lines = suites[name](Path(folder))
        text += f"\n## {SUITES[name]}\n\n{lines}"
        (options.output / "results.json").write_text(json.dumps(results, indent=1) + "\n")
        (options.output / "results.md").write_text(text)
    print(f"{text}\nWritten to {options.output}")
    if not graphalytics.all_are_right(results.get("graphalytics", [])):
        raise SystemExit("some answers are not the reference's, or have no reference")


if __name__ == "__main__":
    main()
