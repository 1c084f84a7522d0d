"""graphmr on each device beside its peers, on the same graphs, with answers that must agree."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

import numpy as np

from .champions import PROGRAMS, Champions
from .install import python_with
from .measure import BUILD, Row, Workload, graphmr, run, seconds_text, table
from .peers import PEERS, TOLERANCE, digest, read_arcs

JOBS = ("mst", "cc", "pagerank", "bfs", "sssp")
SEARCHES = ("bfs", "sssp")
FACTS = ("forest_edges", "components", "iterations", "reached")
LEGEND = """\
The lead is the fastest peer's time over ours; under 1, we lose. Searches ignore direction, and the
peers get a symmetrised graph before their clocks start. Our first run pays for all that it
prepares, and a later run (`--repeat`) finds that done.

"""


def prepare(name: str, given: str, folder: Path) -> Workload:
    """Every system gets one file, with vertices numbered from 1 and no parallel edges."""
    path = folder / f"{name}.mtx"
    graphmr("convert", given, "--simple", "-o", path)
    graphmr("cc", path, "-o", folder / "rows.tsv")
    labels = np.loadtxt(folder / "rows.tsv", np.int64, skiprows=1, usecols=1, ndmin=1)
    arcs = read_arcs(path)
    degrees = np.bincount(arcs.sources, minlength=len(labels))
    source = (degrees * (labels == np.bincount(labels).argmax())).argmax()
    return Workload(name, path, arcs, int(source))


def measure_graphmr(work: Workload, job: str, device: str, threads: int, trials: int) -> Row:
    own = {"pagerank": ["--tolerance", TOLERANCE], "mst": [], "cc": []}.get(
        job, ["--undirected", "--source", work.source + 1]
    )
    arguments = [job, work.path, *own, "--device", device, "--threads", threads]
    rows = work.path.with_name("rows.tsv")
    summary = graphmr(*arguments, "-o", rows).summary
    answer = summary.get("total_weight", summary.get("components"))
    facts = {name: summary[name] for name in FACTS if name in summary}
    if answer is None:
        values = np.loadtxt(rows, skiprows=1, usecols=1, ndmin=1)
        answer = digest(values)
        if job in SEARCHES:
            facts["farthest"] = float(values[values < np.inf].max())
    runs = [graphmr(*arguments) for _ in range(trials)]
    warm = []
    if device != "cpu" or job in SEARCHES:
        warm = graphmr(*arguments, "--repeat", trials + 1).summary["seconds"]["repeats"]
    bytes_per_edge = 8 if job in ("mst", "sssp") else 4
    return Row(
        work.name,
        job,
        f"graphmr {device}",
        summary["edges"],
        compute=[each.summary["seconds"]["compute"] for each in runs],
        whole=[each.seconds for each in runs],
        peak_bytes=max(each.peak_bytes for each in runs),
        answer=answer,
        facts=facts,
        stage=[each.summary["seconds"]["stage"] for each in runs],
        warm=warm,
        least_bytes=summary.get("iterations", 1)
        * (bytes_per_edge * summary["edges"] + 8 * summary["vertices"]),
    )


def measure_cusparse(work: Workload, ours: Row, trials: int) -> Row:
    """As many bare products as graphmr has iterations, so it has no answer of its own."""
    iterations = graphmr("pagerank", work.path, "--tolerance", TOLERANCE).summary["iterations"]
    image = work.path.with_suffix(".csr")
    arcs = work.arcs
    offsets = np.concatenate([[0], np.bincount(arcs.targets, minlength=arcs.count).cumsum()])
    np.concatenate(
        [[arcs.count], offsets, arcs.sources[arcs.targets.argsort(kind="stable")]]
    ).astype(np.int32).tofile(image)
    runs = [run(BUILD / "bench/cusparse_spmv", image, iterations, 1) for _ in range(trials)]
    return Row(
        work.name,
        "pagerank",
        "cuSPARSE SpMV",
        ours.edges,
        [each.summary[0] for each in runs],
        [each.seconds for each in runs],
        runs[0].peak_bytes,
        ours.answer,
        warm=run(BUILD / "bench/cusparse_spmv", image, iterations, trials + 1).summary[1:],
    )


def compare(
    work: Workload,
    smaller: Workload | None,
    devices: list[str],
    threads: int,
    trials: int,
    peers: list[str],
    champions: Path | None,
) -> Iterator[Row]:
    ours: dict[str, Row] = {}
    for device in devices:
        for job in JOBS:
            row = measure_graphmr(work, job, device, threads, trials)
            if smaller:
                small = measure_graphmr(smaller, job, device, threads, trials)
                row.growth = median(row.compute) / row.edges / (median(small.compute) / small.edges)
            yield agreed(row, ours.setdefault(job, row))
    if len(devices) > 1 and (BUILD / "bench/cusparse_spmv").exists():
        yield measure_cusparse(work, ours["pagerank"], trials)
    if champions:
        yield from Champions(champions, work, ours, trials).measure(peers)
    for peer in (each for each in peers if each in PEERS):
        found = run(
            python_with(peer),
            "-B",
            "-m",
            "bench.peers",
            peer,
            work.path,
            work.source,
            threads,
            trials,
        )
        for job, figures in found.summary.items():
            yield agreed(Row(work.name, job, peer, ours[job].edges, **figures), ours[job])


def agreed(row: Row, ours: Row) -> Row:
    if (
        row.answer is None
        or ours.answer is None
        or not math.isclose(row.answer, ours.answer, rel_tol=1e-8)
    ):
        raise SystemExit(
            f"{row.graph} {row.job}: {row.system} has {row.answer}, graphmr {ours.answer}"
        )
    return row


def fastest_peer(ours: Row, rows: list[Row]) -> Row | None:
    peers = [
        each
        for each in rows
        if (each.graph, each.job) == (ours.graph, ours.job) and each.system in PEERS | PROGRAMS
    ]
    return min(peers, key=lambda each: median(each.compute), default=None)


def report(rows: list[Row], bandwidth: float) -> str:
    systems = list(dict.fromkeys(row.system for row in rows))
    cells = {(row.graph, row.job, row.system): row for row in rows}
    on_cpu = [row for row in rows if row.system == "graphmr cpu"]

    def cost(row: Row) -> str:
        peak = f"{row.peak_bytes / 2**20:.0f} MiB"
        return f"{median(row.whole):.3g} s, {peak}" if row.whole else peak

    def across(row: Row, show: Callable[[Row], str]) -> list[str]:
        found = [cells.get((row.graph, row.job, system)) for system in systems]
        return [show(each) if each else "" for each in found]

    def lead(row: Row, ours: list[float]) -> str:
        peer = fastest_peer(row, rows)
        return f"{median(peer.compute) / median(ours):.2f}× {peer.system}" if peer else ""

    lines = []
    for row in on_cpu:
        first = across(row, lambda each: seconds_text(each.compute))
        lines.append([row.graph, row.job, *first, lead(row, row.compute)])
        if row.warm:
            later = across(row, lambda each: seconds_text(each.warm or each.compute))
            lines.append([row.graph, f"{row.job}, later run", *later, lead(row, row.warm)])
    text = "### Compute seconds\n\n" + LEGEND + table(["Graph", "Job", *systems, "Lead"], lines)
    if notes := [[row.graph, row.job, row.system, row.note] for row in rows if row.note]:
        text += "\n### What was checked of the champions' answers\n\n"
        text += table(["Graph", "Job", "System", "Check and settings"], notes)
    text += "\n### From text to answer, and peak memory\n\n" + table(
        ["Graph", "Job", *systems], [[row.graph, row.job, *across(row, cost)] for row in on_cpu]
    )
    text += (
        f"\n### Rates, against {bandwidth / 1e9:.1f} GB/s of measured memory bandwidth\n\n"
        + table(
            ["Graph", "Job", "Million edges a second", "Share of bandwidth", "Growth"],
            [
                [
                    row.graph,
                    row.job,
                    f"{row.edges / median(row.compute) / 1e6:.1f}",
                    f"{row.least_bytes / median(row.compute) / bandwidth:.1%}",
                    f"{row.growth:.2f}" if row.growth else "",
                ]
                for row in on_cpu
            ],
        )
    )
    if any(row.warm for row in rows if row.system != "graphmr cpu"):
        text += "\n### On the GPU\n\n" + report_gpu(rows)
    return text


def report_gpu(rows: list[Row]) -> str:
    """A first run, which loads the kernels, is what is set against the CPU."""
    on_cpu = {(row.graph, row.job): row for row in rows if row.system == "graphmr cpu"}
    return table(
        ["Graph", "Job", "System", "Staging", "First run", "Later runs", "CPU over first run"],
        [
            [
                row.graph,
                row.job,
                row.system,
                f"{median(row.stage):.3g} s" if row.stage else "",
                f"{median(row.compute):.3g} s",
                f"{median(row.warm):.3g} s",
                f"{median(on_cpu[row.graph, row.job].compute) / median(row.compute):.1f}"
                if row.stage
                else "",
            ]
            for row in rows
            if row.warm and row.system != "graphmr cpu"
        ],
    )
