"""The spanning forest algorithms, by what --stats counts."""

import statistics

from .measure import graphmr, table

ALGORITHMS = ("boruvka", "random-mate", "filter", "partition", "round-robin", "kruskal")


def measure(scale: int, trials: int) -> tuple[list[list[object]], str]:
    """Counting slows rounds down, so the times are of runs without it."""
    lines: list[list[object]] = []
    for name, graph in (
        ("sparse", f"scale={scale},degree=4"),
        ("dense", f"scale={scale - 6},degree=256"),
    ):
        for algorithm in ALGORITHMS:
            arguments = "mst", f"gen:uniform,{graph}", "--algorithm", algorithm, "--device", "cpu"
            rounds = graphmr(*arguments, "--stats").summary["stats"]
            seconds = statistics.median(
                graphmr(*arguments).summary["seconds"]["compute"] for _ in range(trials)
            )
            lines.append(
                [
                    name,
                    algorithm,
                    len(rounds),
                    f"{sum(each['pairs'] for each in rounds):,}",
                    f"{max(each['largest_input'] for each in rounds):,}",
                    f"{seconds:.3g}",
                ]
            )
    return lines, table(
        ["Graph", "Algorithm", "Rounds", "Pairs shuffled", "Largest reducer input", "Seconds"],
        lines,
    )
