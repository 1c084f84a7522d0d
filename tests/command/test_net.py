"""Every job gives a plain run's rows and facts, however and wherever it runs.

The cases are a seeded sample in which, on each device, each job meets every input, number of ranks,
shuffle, number of threads and memory limit. GRAPHMR_NET_SEEDS=N draws N such samples.
"""

import functools
import json
import os
import random
import re
from collections import namedtuple

import pytest
from harness import (
    BUILD,
    EXAMPLES,
    JOBS,
    ROOT,
    SIMULATED,
    execute,
    graphmr,
    mpirun,
    needs_mpi,
    needs_simulator,
    random_edges,
    write_lines,
)

SEEDS = int(os.environ.get("GRAPHMR_NET_SEEDS", 1))
BUILT_IN_CHANNELS = re.findall(
    r"^GMR_CHANNEL\((gmr_\w+_\w+),", (ROOT / "include/graphmr/operator.h").read_text(), re.M
)
FORESTS = ["boruvka", "random-mate", "filter", "partition", "round-robin", "kruskal"]
PARAMETERS = {
    "shortest_paths.c": "source=0",
    "pagerank.c": "iterations=3",
    "local_roads.c": "towns=facts.txt",
}
KINDS_OF_LINES = {",": "records", " ": "words", "|": "calls"}


def example(path):
    lines = re.search(r"^GMR_MAIN_ON_LINES\(job, '(.)'\)", path.read_text(), re.M)
    parameter = ["--param", PARAMETERS[path.name]] if path.name in PARAMETERS else []
    kind = KINDS_OF_LINES[lines[1]] if lines else "graph"
    return "orders" if path.name == "join.c" else kind, ("run", str(path), *parameter)


# Each is a kind of input, and a command.
ALL_JOBS = [
    *(
        ("graph", tuple(command.split()))
        for command in [
            *(f"mst --algorithm {name}" for name in FORESTS),
            "mst --maximum",
            *(f"cc --algorithm {name}" for name in ("hook", "propagate", "random-mate")),
            "cc --sizes",
            "cc --strong",
            "communities --iterations 3",
            "clustering --triangles",
            "pagerank --tolerance 0.02",
            "pagerank --iterations 2 --weighted --personalize 0",
            "pagerank --iterations 2 --classic --precision single --simple",
            "bfs --source 0",
            "sssp --source 0",
            "bfs --sources 0,1 --cutoff 2 --parents",
            "sssp --source 0 --parents",
            "sssp --source 0 --target 1 --cutoff 9",
        ]
    ),
    *(example(path) for path in sorted(EXAMPLES.glob("*.c")) if "GMR_MAIN" in path.read_text()),
    ("graph", ("run", str(JOBS / "alike.c"))),
    ("graph", ("run", str(JOBS / "frontiers.c"))),
    ("graph", ("run", str(JOBS / "neighbours.c"))),
    ("graph", ("run", str(JOBS / "sets.c"))),
    *(
        ("graph", ("run", str(JOBS / "destinations.c"), "--param", f"channel={name}"))
        for name in [*BUILT_IN_CHANNELS, "own", "values"]
    ),
]

# Triples of a source, a key and a weight. Only the large one is enough for several threads.
INPUTS = {
    "empty": [],
    "one_key": [(0, 0, weight) for weight in (2, 0, 5, 2, 1.5, 7, 3)],
    "three_keys": [(0, 1, 3), (1, 2, 1), (2, 0, 1)],
    "undirected": [*random_edges(1, vertices=70, count=90), (0, 1, 0)],
    "hub": [*random_edges(2, vertices=300, count=900), *((v, 0, v / 4) for v in range(300))],
    "large": [*random_edges(3, vertices=4000, count=50000), (0, 1, 2)],
}
TIGHT = {"large": "600K"}  # room for the vertices' state, and little more
AXES = {
    "ranks": [1, 2, 3, 4, 5],
    "shuffle": ["auto", "sort"],
    "threads": [1, 2, 3],
    "limit": ["none", "tight", "loose"],
}

Case = namedtuple("Case", ["kind", "command", "input", "device", *AXES])
Outcome = namedtuple("Outcome", "status error facts rows")


def draw_cases(seed):
    draw = random.Random(seed)
    for kind, command in ALL_JOBS:
        for device in ("cpu", "cuda"):
            inputs = [name for name in INPUTS if device == "cpu" or name != "large"]
            columns = [
                draw.sample((draw.sample(values, len(values)) * 3)[: len(inputs)], len(inputs))
                for values in AXES.values()
            ]
            for name, *settings in zip(inputs, *columns, strict=True):
                yield Case(kind, command, name, device, *settings)


CASES = [case for seed in range(SEEDS) for case in draw_cases(seed)]


def write_inputs(folder):
    for name, triples in INPUTS.items():
        write_lines(folder / f"{name}.graph.txt", triples)
        records = [(key, (weight - 2) * (-1) ** source) for source, key, weight in triples]
        write_lines(folder / f"{name}.records.txt", records, ",")
        write_lines(folder / f"{name}.words.txt", [[f"w{b}"] * (1 + a % 3) for a, b, _ in triples])
        orders = [(b, f"t{a % 7}", weight) for a, b, weight in triples]
        write_lines(folder / f"{name}.orders.txt", [("customer", "town", "amount"), *orders], ",")
        calls = [
            (b, a, "2024-02-28 23:30:00", f"2024-02-29 00:{int(weight) * 7 % 60:02}:00", 1)
            for a, b, weight in triples
        ]
        write_lines(folder / f"{name}.calls.txt", calls, "|")
    facts = [(v, f"c{v % 2}", v * 1.5) for v in range(99)]
    write_lines(folder / "facts.txt", [("id", "county", "people"), *facts], ",")
    write_lines(folder / "towns.txt", [("town", "customer"), *((v % 5, v) for v in range(99))], ",")
    graphmr("convert", folder / "large.graph.txt", "-o", folder / "large.gmr")


def plain_command(case):
    if case.kind == "orders":
        return (*case.command, "towns.txt", f"{case.input}.orders.txt")
    if case.kind != "graph":
        return (*case.command, f"{case.input}.{case.kind}.txt")
    if case.input == "large":
        return (*case.command, "large.gmr")
    direction = "--undirected" if case.input == "undirected" else "--directed"
    return (*case.command, f"{case.input}.graph.txt", direction)


def varied_command(case):
    limit = {"none": None, "tight": TIGHT.get(case.input, "176K"), "loose": "64M"}[case.limit]
    return (
        *plain_command(case),
        *("--device", case.device, "--shuffle", case.shuffle, "--threads", str(case.threads)),
        *(("--memory-limit", limit) if limit else ()),
    )


def run_all(commands, folder, ranks=0, env=None):
    """Runs them in one launch, and gives the outcome of each."""
    output = folder / f"{len(list(folder.iterdir()))}"
    output.mkdir()
    lines = [(*each, "--json", "-o", output / f"{i}.tsv") for i, each in enumerate(commands)]
    write_lines(output / "commands", lines, "\t")
    launch = [*mpirun(ranks), BUILD / "tests/many_commands", output / "commands"]
    done = execute(*launch, cwd=folder, env=env, status=None, timeout=600 * SEEDS)
    ends = re.findall(r"^(?:(\{.*)\n)?status (\d+) (.*)", done.stdout, re.M)
    last = " ".join(commands[min(len(ends), len(commands) - 1)])
    assert done.returncode == 0 and len(ends) == len(commands), f"{last}\n{done.stderr[-5000:]}"
    for index, (summary, status, error) in enumerate(ends):
        members = list(json.loads(summary or '{"algorithm": null}').items())
        facts = members[: [name for name, _ in members].index("algorithm")]
        rows = (output / f"{index}.tsv").read_text().splitlines() if summary else None
        yield Outcome(int(status), error, facts, rows)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("net")
    write_inputs(made)
    return made


@functools.cache
def plain_outcomes(folder):
    commands = sorted(set(map(plain_command, CASES)))
    alone = [(*command, "--device", "cpu", "--threads", "1") for command in commands]
    return dict(zip(commands, run_all(alone, folder), strict=True))


def first_difference(found, expected):
    if found.rows is None or expected.rows is None or found.rows == expected.rows:
        return f"{found[:3]}, not {expected[:3]}"
    pairs = zip([*found.rows, None], [*expected.rows, None], strict=False)
    return expected.rows[0] + next(f"\n{a}, not\n{b}" for a, b in pairs if a != b)


def test_the_net_holds_every_algorithm():
    commands = graphmr("--complete", "").stdout.split()
    jobs = {name for name in commands if "--shuffle" in graphmr("--complete", name, "-").stdout}
    assert jobs == {command[0] for _, command in ALL_JOBS} and len(BUILT_IN_CHANNELS) >= 12
    for name in jobs:
        for variant in graphmr("--complete", name, "--algorithm", "").stdout.split():
            assert ("graph", (name, "--algorithm", variant)) in ALL_JOBS


def test_plain_runs_fail_only_for_want_of_a_vertex(folder):
    for command, outcome in plain_outcomes(folder).items():
        lacks_vertex = any(
            f"{name}.graph.txt" in command and f"no vertex '{vertex}'" in outcome.error
            for name, vertex in [("empty", 0), ("one_key", 1)]
        )
        assert outcome.status == 0 or lacks_vertex, (command, outcome)


@pytest.mark.parametrize("ranks", [1, *(pytest.param(n, marks=needs_mpi) for n in range(2, 6))])
@pytest.mark.parametrize("device", ["cpu", pytest.param("cuda", marks=needs_simulator)])
def test_rows_match_a_plain_run(device, ranks, folder):
    cases = [case for case in CASES if (case.device, case.ranks) == (device, ranks)]
    commands = list(map(varied_command, cases))
    outcomes = run_all(commands, folder, ranks > 1 and ranks, device == "cuda" and SIMULATED)
    wrong = []
    for case, command, found in zip(cases, commands, outcomes, strict=True):
        expected = plain_outcomes(folder)[plain_command(case)]
        if found != expected:
            wrong.append(f"{' '.join(command)}\n{first_difference(found, expected)}")
    if wrong:
        pytest.fail(f"with {ranks} ranks, in {folder}:\n\n" + "\n\n".join(wrong), pytrace=False)


def test_a_table_leaves_the_device_to_make_room(device):
    command = ["run", JOBS / "sets.c", "gen:uniform,scale=13,degree=2", "-o", "-"]
    asked = [*command, "--memory-limit", "2M", "--param"]
    roomy, crowded = (graphmr(*asked, f"room={room}", device=device) for room in (0, 1_700_000))
    assert crowded.stdout == roomy.stdout
