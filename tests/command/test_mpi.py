"""Ranks give a single process's bytes, and fail together. They talk through shared memory."""

import pytest
from harness import (
    BUILD,
    EXAMPLES,
    JOBS,
    SAMPLES,
    SIMULATED,
    execute,
    failure,
    graphmr,
    mpirun,
    needs_mpi,
    needs_simulator,
    random_edges,
    rows,
    summary,
    write_lines,
)

pytestmark = needs_mpi
EDGES = random_edges(1, vertices=900, count=9000)
COMMANDS = [
    *(
        ["mst", "--algorithm", name]
        for name in ("boruvka", "random-mate", "filter", "partition", "round-robin", "kruskal")
    ),
    *(["cc", "--algorithm", name] for name in ("hook", "propagate", "random-mate")),
    ["mst", "--shuffle", "sort", "--stats"],
    ["cc", "--sizes", "--verify"],
    ["pagerank"],
    ["pagerank", "--weighted", "--undirected", "--simple"],
    ["bfs", "--source", "7", "--undirected"],
    ["sssp", "--source", "7"],
    ["run", EXAMPLES / "reverse_links.c"],
    ["run", EXAMPLES / "word_count.c"],
    ["run", JOBS / "channels.c"],
]


@pytest.fixture
def graph(tmp_path):
    return write_lines(tmp_path / "graph.txt", EDGES)


def assert_same(*arguments, ranks, **options):
    assert rows(*arguments, ranks=ranks, **options) == rows(
        *arguments, input=options.get("input", "")
    )


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: " ".join(map(str, command))[-30:])
def test_three_ranks_give_the_same_rows(command, graph):
    assert_same(*command, graph, ranks=3)


@pytest.mark.parametrize("command", [["mst"], ["cc"], ["pagerank"], ["sssp", "--source", "1"]])
def test_more_ranks_than_edges(command, tmp_path):
    assert_same(*command, write_lines(tmp_path / "graph.txt", [(1, 2, 3), (2, 3, 1)]), ranks=4)


def test_ranks_with_no_room_for_a_work_list(graph):
    assert_same("cc", graph, "--memory-limit", "143K", ranks=3)


def test_every_kind_of_input_is_shared_out(graph, tmp_path):
    for name in ("graph.gmr", "graph.txt.gz", "graph.graph", "graph.mtx"):
        graphmr("convert", graph, "-o", tmp_path / name)
        assert_same("pagerank", tmp_path / name, ranks=3)
    (tmp_path / "parts").mkdir()
    for part in range(5):
        write_lines(tmp_path / f"parts/part-{part}", EDGES[part::5])
    late_names = write_lines(tmp_path / "names.txt", [*EDGES, ("last", '"two\nlines"', 1)])
    for path in (tmp_path / "parts", late_names, SAMPLES / "village.net", "gen:kron,scale=9"):
        assert_same("mst", path, ranks=3)
    assert_same("mst", "-", ranks=3, input=graph.read_text())


# The simulator's library sends in pieces of a few kilobytes.
@needs_simulator
@pytest.mark.parametrize(
    "command", [["mst"], ["pagerank", "--iterations", "3"], ["bfs", "--source", "7"], COMMANDS[-3]]
)
def test_two_ranks_on_two_gpus(command, graph):
    assert_same(*command, graph, ranks=2, device="simulator", env={"GPUSIM_DEVICES": "2"})


def test_a_bad_line_on_the_last_rank_stops_all(tmp_path):
    path = write_lines(tmp_path / "graph.txt", [*EDGES, (1,), (2, 3, 4)])
    message = failure("mst", path, "-o", tmp_path / "rows.tsv", ranks=3)
    assert message.count("graphmr: ") == 1 and "graph.txt: line 9001" in message
    assert not (tmp_path / "rows.tsv").exists()


@needs_simulator
@pytest.mark.parametrize("call", [3, 30, 60, 120])
def test_a_gpu_that_fails_on_one_rank_stops_all(call, graph):
    second = [
        ":",
        "-n",
        1,
        "env",
        f"GPUSIM_FAIL_CALL={call}",
        BUILD / "graphmr",
        "mst",
        graph,
        "--device",
        "cuda",
    ]
    message = failure("mst", graph, "--device", "cuda", *second, ranks=1, env=SIMULATED)
    assert message.count("graphmr: ") == 1 and "CUDA failed" in message


def test_a_slow_first_rank_has_time_to_say_what_is_wrong(graph):
    slow = ["sh", "-c", 'sleep 1; exec "$@"', "-"]
    wrong = [BUILD / "graphmr", "mst", graph, "--no-such-option"]
    message = execute(*mpirun(1), *slow, *wrong, ":", "-n", 2, *wrong, status=2).stderr
    assert message.count("graphmr: ") == 1 and "--no-such-option" in message


def test_a_rank_that_alone_cannot_start_says_why(graph):
    second = [":", "-n", 1, BUILD / "graphmr", "mst", graph, "--no-such-option"]
    message = failure("mst", graph, *second, ranks=1, status=2)
    assert message.count("graphmr: ") == 1 and "--no-such-option" in message


def test_a_pagerank_round_exchanges_a_word_for_each_vertex():
    found = summary("pagerank", "gen:uniform,scale=10", "--stats", ranks=2)
    assert found["ranks"] == 2
    assert 8 * 1024 <= found["stats"][-1]["bytes_exchanged"] < 9 * 1024


def test_a_run_without_a_launcher_needs_no_mpi():
    loaded = execute(BUILD / "graphmr", "cc", SAMPLES / "web.txt", env={"LD_DEBUG": "files"}).stderr
    assert "libgraphmr" in loaded and "libmpi" not in loaded
