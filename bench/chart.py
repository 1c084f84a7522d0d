"""Compute time as bars: a panel for each job, and a group for each graph."""

from pathlib import Path
from statistics import median

from matplotlib.figure import Figure

from .compare import JOBS, Row

COLOURS = {
    "graphmr cpu": "#d55e00",
    "SciPy": "#8fb3d1",
    "NetworKit": "#4d7ea8",
    "igraph": "#b9c0c7",
    "GraphBLAS": "#6f7a85",
}
GPU_COLOUR = "#009e73"


def draw(rows: list[Row], title: str, path: Path) -> None:
    graphs = list(dict.fromkeys(row.graph for row in rows))
    figure = Figure(figsize=(12, 1.2 + 1.1 * len(graphs)), layout="constrained")
    bars = {}
    for axes, job in zip(figure.subplots(1, len(JOBS), sharey=True), JOBS, strict=True):
        for place, graph in enumerate(graphs):
            group = [row for row in rows if (row.graph, row.job) == (graph, job)]
            height = 0.84 / len(group)
            for index, row in enumerate(group):
                middle = place + (index - (len(group) - 1) / 2) * height
                bar = axes.barh(
                    middle,
                    median(row.compute),
                    0.9 * height,
                    color=COLOURS.get(row.system, GPU_COLOUR),
                )
                axes.bar_label(
                    bar, fmt="%.2g" if median(row.compute) < 10 else "%.0f", padding=2, fontsize=8
                )
                bars[row.system] = bar
        axes.set(
            title=job,
            yticks=range(len(graphs)),
            yticklabels=graphs,
            xticks=[],
            ylim=(len(graphs) - 0.5, -0.5),
        )
        axes.margins(x=0.2)
        axes.spines[["top", "right", "bottom"]].set_visible(False)
    figure.suptitle(title)
    figure.supxlabel(" ")
    figure.legend(bars.values(), bars.keys(), loc="lower center", ncol=len(bars), frameon=False)
    figure.savefig(path, dpi=100)
