"""What an option, a shape of graph or a kind of file costs: pairs of commands, run in turn."""

import random
import shutil
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .measure import BUILD, GRAPHMR, ROOT, Run, graphmr, run, table

Command = list[object]
PAGERANK: Command = ["pagerank", "--iterations", 20]
MAIN_JOBS: list[Command] = [["mst"], ["cc"], PAGERANK]


@dataclass
class Pair:
    what: str
    figure: str  # one of the summary's seconds, or "whole", or "peak"
    first: Command
    second: Command


def cpu(*arguments: object) -> Command:
    return [GRAPHMR, *arguments, "--device", "cpu", "--json"]


def figure_of(done: Run, figure: str) -> float:
    if figure == "peak":
        return done.peak_bytes / 2**20
    return done.seconds if figure == "whole" else float(done.summary["seconds"][figure])


def renamed(text: Path, row: str) -> Path:
    """The edge list again, with each row's ends and weight put into a printf format."""
    copy = text.with_suffix(".el")
    run(
        "sh",
        "-c",
        'awk -v row="$2" "$3" "$0" > "$1"',
        text,
        copy,
        row,
        "!/#/ { printf row, $1, $2, $3 }",
    )
    return copy


def id_pairs(scale: int, folder: Path) -> Iterator[Pair]:
    uniform = f"uniform,scale={scale},degree=8"
    short = r"v%s v%s %s\n"
    for what, generator, row in (
        ("kron: ids like `v123`", f"kron,scale={scale},degree=8", short),
        ("uniform: ids like `v123`", uniform, short),
        ("uniform: quoted ids like `Zoë 123`", uniform, r'"Zoë %s","Zoë %s",%s\n'),
        (
            "uniform: ids like `user_123@example.org`",
            uniform,
            r"user_%s@example.org user_%s@example.org %s\n",
        ),
        ("grid: ids like `v123`", f"grid,scale={scale + 2}", short),
    ):
        text = folder / "numbered.txt"
        graphmr("generate", generator, "-o", text)
        yield Pair(
            f"reading {what}, numbers", "read", cpu("mst", renamed(text, row)), cpu("mst", text)
        )


def file_pairs(scale: int, folder: Path) -> Iterator[Pair]:
    text, image = folder / "uniform.txt", folder / "uniform.gmr"
    graphmr("generate", f"uniform,scale={scale},degree=8", "-o", text)
    graphmr("convert", text, "-o", image)
    yield Pair("reading: text, .gmr", "read", cpu("mst", text), cpu("mst", image))
    yield Pair(
        "writing a text file, reading it",
        "whole",
        [GRAPHMR, "convert", image, "-o", "/dev/null"],
        [GRAPHMR, "info", text],
    )
    graphmr("generate", f"uniform,scale={scale - 4},degree=13", "-o", folder / "tenth.txt")
    for figure in ("whole", "peak"):
        yield Pair(
            "loading: a file, one a tenth its size",
            figure,
            [GRAPHMR, "info", text],
            [GRAPHMR, "info", folder / "tenth.txt"],
        )


def shape_pairs(scale: int) -> Iterator[Pair]:
    ordinary = f"gen:uniform,scale={scale},degree=8"
    for job in MAIN_JOBS:
        yield Pair(
            f"{job[0]}: 1 thread, 2",
            "compute",
            *(cpu(*job, ordinary, "--threads", count) for count in (1, 2)),
        )
    for weights in ("real", "equal"):
        yield Pair(
            f"mst: {weights} weights, integers",
            "compute",
            cpu("mst", f"{ordinary},weights={weights}"),
            cpu("mst", ordinary),
        )
    for shape in ("star", "path"):
        for job in MAIN_JOBS:
            yield Pair(
                f"{job[0]}: a {shape}, a random graph of its size",
                "compute",
                cpu(*job, f"gen:{shape},scale={scale + 3}"),
                cpu(*job, f"gen:uniform,scale={scale + 3},degree=1"),
            )
    yield Pair(
        "mst: `--shuffle sort`, auto",
        "compute",
        cpu("mst", ordinary, "--shuffle", "sort"),
        cpu("mst", ordinary),
    )


def scaling_pairs(scale: int, folder: Path) -> Iterator[Pair]:
    dense = folder / "dense.gmr"
    graphmr("generate", f"uniform,scale={max(scale - 1, 12)},degree=64", "-o", dense)
    for job in MAIN_JOBS:
        yield Pair(
            f"{job[0]}: limited to a quarter of the graph, not",
            "compute",
            cpu(*job, dense, "--memory-limit", dense.stat().st_size // 4),
            cpu(*job, dense),
        )
    if not (shutil.which("mpirun") and (BUILD / "lib/graphmr").exists()):
        return
    mpirun: Command = [ROOT / "scripts/mpirun-here", "-n"]
    one_thread = cpu(*PAGERANK, dense, "--threads", 1)
    yield Pair("pagerank: 1 one-thread rank, 2", "compute", one_thread, [*mpirun, 2, *one_thread])
    for job in MAIN_JOBS:
        yield Pair(
            f"{job[0]}: the largest of 4 ranks, one process",
            "peak",
            [*mpirun, 4, *cpu(*job, dense)],
            cpu(*job, dense),
        )


def job_pairs(scale: int, folder: Path) -> Iterator[Pair]:
    graph = f"gen:uniform,scale={scale},degree=8"
    yield Pair(
        "pagerank: as a user's job, built in",
        "compute",
        cpu("run", ROOT / "examples/pagerank.c", graph),
        cpu(*PAGERANK, graph),
    )
    small = ROOT / "graphs/samples/web.txt"
    yield Pair(
        "a small graph: a cached job, `mst`",
        "whole",
        [GRAPHMR, "run", ROOT / "examples/max_value.c", small],
        [GRAPHMR, "mst", small],
    )
    draw = random.Random(1)
    words = [
        "".join(draw.choices("abcdefghijklmnopqrstuvwxyz", k=draw.randint(2, 10)))
        for _ in range(200000)
    ]
    text = draw.choices(words, [1 / (1 + rank) for rank in range(len(words))], k=12 << scale - 3)
    page = "".join(" ".join(text[at : at + 12]) + "\n" for at in range(0, len(text), 12))
    book = folder / "book.txt"
    book.write_text(page * ((500_000_000 << scale >> 20) // len(page) + 1))
    shell: Command = [
        "env",
        "LC_ALL=C",
        "sh",
        "-c",
        "tr -s ' ' '\\n' < \"$0\" | sort | uniq -c > /dev/null",
        book,
    ]
    yield Pair(
        f"words in {book.stat().st_size / 1e6:.0f} MB: `tr`, `sort` and `uniq`, word_count.c",
        "whole",
        shell,
        cpu("run", ROOT / "examples/word_count.c", book, "-o", "/dev/null"),
    )


def measure(scale: int, trials: int, folder: Path) -> tuple[list[dict[str, object]], str]:
    found: list[dict[str, object]] = []
    lines = []
    for pairs in (
        id_pairs(scale, folder),
        file_pairs(scale, folder),
        shape_pairs(scale),
        scaling_pairs(scale, folder),
        job_pairs(scale, folder),
    ):
        for pair in pairs:
            turns = [
                [figure_of(run(*command), pair.figure) for command in (pair.first, pair.second)]
                for _ in range(trials)
            ]
            first, second = (statistics.median(side) for side in zip(*turns, strict=True))
            unit = "peak MiB" if pair.figure == "peak" else f"{pair.figure} s"
            found.append({"what": pair.what, "figure": unit, "trials": turns})
            lines.append(
                [pair.what, unit, f"{first:.3g}", f"{second:.3g}", f"{first / second:.2f}"]
            )
    return found, table(["First, second", "Figure", "First", "Second", "Ratio"], lines)
