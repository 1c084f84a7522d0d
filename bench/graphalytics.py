"""Runs the algorithms of an LDBC Graphalytics data set, and validates them by LDBC's rules.

A data set is NAME.properties, with NAME.v, NAME.e and reference outputs such as NAME-BFS beside it.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from .measure import graphmr, seconds_text, table

EPSILON = 1e-4  # of the reference value
UNREACHED = 2.0**63  # bfs writes the greatest 64-bit integer
WRONG = "WRONG"


# A rule marks the rows that break it.
def exact(ours: Any, reference: Any) -> Any:
    return ours != reference


def exact_hops(ours: Any, reference: Any) -> Any:
    return exact(ours, np.where(reference == UNREACHED, np.inf, reference))


def equivalence(ours: Any, reference: Any) -> Any:
    """The labels may differ, but not which vertices share one."""

    def first_with_label(labels: Any) -> Any:
        _, firsts, places = np.unique(labels, return_index=True, return_inverse=True)
        return firsts[places]

    return exact(first_with_label(ours), first_with_label(reference))


def epsilon(ours: Any, reference: Any) -> Any:
    return ~np.isclose(ours, reference, rtol=EPSILON, atol=0)


@dataclass
class Algorithm:
    command: str
    rule_name: str
    rule: Callable[[Any, Any], Any]
    value_type: type
    options: dict[str, str] = field(default_factory=dict)  # each, and the property that it takes


ALGORITHMS = {
    "bfs": Algorithm("bfs", "exact", exact_hops, np.float64, {"--source": "source-vertex"}),
    "cdlp": Algorithm("communities", "exact", exact, np.int64, {"--iterations": "max-iterations"}),
    "lcc": Algorithm("clustering", "epsilon", epsilon, np.float64),
    "pr": Algorithm(
        "pagerank",
        "epsilon",
        epsilon,
        np.float64,
        {"--damping": "damping-factor", "--iterations": "num-iterations"},
    ),
    "sssp": Algorithm("sssp", "epsilon", epsilon, np.float64, {"--source": "source-vertex"}),
    "wcc": Algorithm("cc", "equivalence", equivalence, np.int64),
}


def find_data_sets(given: Path) -> list[Path]:
    """The properties files that a path stands for: a folder's, or those of NAME or NAME.e."""
    if given.is_dir():
        return sorted(given.glob("*.properties"))
    name = re.sub(r"\.(e|v|properties)$", "", given.name)
    path = given.with_name(f"{name}.properties")
    return [path] if path.is_file() else []


class DataSet:
    def __init__(self, path: Path) -> None:
        self.path = path
        text = re.sub(r"\\\n\s*", "", path.read_text(encoding="utf-8", errors="replace"))
        pairs = re.findall(r"(?m)^[ \t]*([^#!\s=:]+)[ \t=:]+(.*?)[ \t]*$", text)
        self.properties: dict[str, str] = dict(pairs)
        names = re.findall(r"(?m)^graph\.(.+)\.directed$", "\n".join(self.properties))
        if len(names) != 1:
            raise SystemExit(f"{path} must have one line like graph.NAME.directed = true")
        self.name: str = names[0]

    def get(self, key: str, otherwise: str | None = None) -> str:
        value = self.properties.get(f"graph.{self.name}.{key}", otherwise)
        if value is None:
            raise SystemExit(f"{self.path} lacks graph.{self.name}.{key}")
        return value

    def get_list(self, key: str, otherwise: str | None = None) -> list[str]:
        return re.findall(r"[^,\s]+", self.get(key, otherwise))

    def algorithms(self) -> list[str]:
        names = [name.lower() for name in self.get_list("algorithms", ",".join(ALGORITHMS))]
        if unknown := [name for name in names if name not in ALGORITHMS]:
            raise SystemExit(f"{self.path} lists {unknown[0]}, none of {', '.join(ALGORITHMS)}")
        return names

    def weight_column(self) -> int:
        names, weight = self.get_list("edge-properties.names"), self.get("sssp.weight-property")
        if weight not in names:
            raise SystemExit(f"{self.path} has no {weight} in its edge-properties.names")
        return 3 + names.index(weight)

    def command(self, name: str) -> list[object]:
        edges = self.path.parent / self.get("edge-file", f"{self.name}.e")
        vertices = self.path.parent / self.get("vertex-file", f"{self.name}.v")
        directed = self.get("directed").lower()
        if directed not in ("true", "false"):
            raise SystemExit(f"{self.path} says that directed is {directed}, not true or false")
        command: list[object] = [ALGORITHMS[name].command, edges]
        command.append("--directed" if directed == "true" else "--undirected")
        if edges.suffix != ".e" or vertices != edges.with_suffix(".v") or not vertices.exists():
            command += ["--vertices", vertices]  # otherwise graphmr finds it
        command += ["--columns", f"1,2,{self.weight_column()}" if name == "sssp" else "1,2"]
        for option, key in ALGORITHMS[name].options.items():
            command += [option, self.get(f"{name}.{key}")]
        return command


def read_rows(path: Path, value_type: type, headers: int) -> Any:
    columns = np.dtype([("vertex", np.int64), ("value", value_type)])
    try:
        rows = np.loadtxt(path, columns, skiprows=headers, usecols=(0, 1), ndmin=1)
    except ValueError as error:
        raise SystemExit(f"{path}: {error}") from None
    return rows[rows["vertex"].argsort(kind="stable")]


def validate(algorithm: Algorithm, rows: Path, reference_path: Path) -> str:
    if not reference_path.exists():
        return f"NOT validated: there is no {reference_path.name}"
    ours = read_rows(rows, algorithm.value_type, 1)
    reference = read_rows(reference_path, algorithm.value_type, 0)
    if not np.array_equal(ours["vertex"], reference["vertex"]):
        return f"{WRONG}: our {len(ours):,} vertices are not the reference's {len(reference):,}"
    wrong = np.flatnonzero(algorithm.rule(ours["value"], reference["value"]))
    if len(wrong) == 0:
        return "valid"
    vertex, value = ours[wrong[0]]
    return (
        f"{WRONG} in {len(wrong):,} of {len(ours):,} rows: vertex {vertex} has {value}, "
        f"and the reference {reference['value'][wrong[0]]}"
    )


def measure(
    paths: list[Path], devices: list[str], threads: int, trials: int, folder: Path
) -> tuple[list[dict[str, Any]], str]:
    """Every command is made before the first is run, so that a bad property shows at once."""
    rows = folder / "rows.tsv"
    work = [
        (data, name, [*data.command(name), "--device", device, "--threads", threads], device)
        for data in map(DataSet, paths)
        for name in data.algorithms()
        for device in devices
    ]
    found: list[dict[str, Any]] = []
    for data, name, command, device in work:
        print(f"measuring {data.name} {name} on {device}", flush=True)
        runs = [graphmr(*command, "-o", rows) for _ in range(trials)]
        times = [each.summary["seconds"] for each in runs]
        reference = data.path.with_name(f"{data.name}-{name.upper()}")
        found.append(
            {
                "data_set": data.name,
                "algorithm": name,
                "device": device,
                "validation": validate(ALGORITHMS[name], rows, reference),
                "load": [each["read"] + each["stage"] for each in times],
                "processing": [each["compute"] for each in times],
                "whole": [each.seconds for each in runs],
                "size": runs[0].summary["vertices"] + runs[0].summary["edges"],
            }
        )
    return found, report(found)


def all_are_right(found: list[dict[str, Any]]) -> bool:
    return all(each["validation"] == "valid" for each in found)


def report(found: list[dict[str, Any]]) -> str:
    header = ["Data set", "Algorithm", "Device", "Load s", "Processing s", "Whole s"]
    return table(
        [*header, "Million vertices and edges a second", "Rule", "Validation"],
        [
            [
                each["data_set"],
                each["algorithm"].upper(),
                each["device"],
                *(seconds_text(each[part]) for part in ("load", "processing", "whole")),
                f"{each['size'] / median(each['processing']) / 1e6:.3g}",
                ALGORITHMS[each["algorithm"]].rule_name,
                each["validation"],
            ]
            for each in found
        ],
    )
