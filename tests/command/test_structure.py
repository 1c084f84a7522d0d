"""Communities, clustering and sorted neighbours, against their definitions."""

import functools
import random
import re
from collections import Counter, defaultdict

import networkx as nx
import pytest
from harness import JOBS, failure, graphmr, random_edges, rows, summary, write_lines

ALONG, AGAINST, BOTH_WAYS, ONCE = range(4)
OUTWARD, INWARD = 1, 2


def awkward_edges(vertices, hub):
    """With loops, parallel and mutual edges, a dense part, and a hub with so many neighbours."""
    edges = [(a, b) for a, b, _ in random_edges(1, vertices, 2 * vertices)]
    edges += [(a, b) for a, b, _ in random_edges(2, 50, 900)]
    edges += [(7, v) if v % 3 else (v, 7) for v in random.Random(3).sample(range(vertices), hub)]
    return edges + [(v, v) for v in range(vertices)]


def ways_of(edges, directed, direction=BOTH_WAYS):
    ways = defaultdict(Counter)
    for a, b in edges:
        if a != b and (direction != AGAINST or not directed):
            ways[a][b] |= OUTWARD if directed else OUTWARD | INWARD
        if a != b and (direction != ALONG or not directed):
            ways[b][a] |= INWARD if directed else OUTWARD | INWARD
    return ways


def direction_option(directed):
    return "--directed" if directed else "--undirected"


@pytest.mark.parametrize("directed", [False, True])
def test_communities_follow_the_definition(device, directed, tmp_path):
    edges = awkward_edges(400, 90)
    ways = ways_of(edges, directed)
    labels = list(range(400))
    command = "communities", write_lines(tmp_path / "edges.txt", edges), direction_option(directed)

    def elected(vertex):
        votes = Counter()
        for neighbour, way in ways[vertex].items():
            votes[labels[neighbour]] += way.bit_count()
        return min(votes, key=lambda label: (-votes[label], label), default=vertex)

    for iteration in range(1, 11):
        labels = [elected(vertex) for vertex in range(400)]
        if iteration < 3:
            found = rows(*command, "--iterations", iteration, device=device)
            assert [int(label) for _, label in found] == labels
    assert [int(label) for _, label in rows(*command, device=device)] == labels
    facts, sizes = summary(*command), Counter(labels)
    assert (facts["communities"], facts["largest"]) == (len(sizes), max(sizes.values()))


@pytest.mark.parametrize("iterations, labels", [(10**9, "aba"), (10**9 + 1, "bab")])
def test_labels_that_swap_end_as_the_count_of_iterations_says(iterations, labels, tmp_path):
    path = write_lines(tmp_path / "edges.txt", ["ab", "bc"])
    found = rows("communities", path, "--no-header", "--iterations", iterations)
    assert "".join(label for _, label in found) == labels


@pytest.mark.parametrize("directed", [False, True])
def test_clustering_follows_the_definition(device, directed, tmp_path):
    edges = awkward_edges(400, 90)
    ways = ways_of(edges, directed)
    command = "clustering", write_lines(tmp_path / "edges.txt", edges), direction_option(directed)

    def coefficient(around):
        arcs = sum(ways[a][b] & OUTWARD for a in around for b in around)
        return arcs and arcs / (len(around) * (len(around) - 1))

    expected = [coefficient(list(ways[vertex])) for vertex in range(400)]
    triangles = nx.triangles(nx.Graph(edges))
    found = rows(*command, "--triangles", device=device)
    assert [float(row[1]) for row in found] == expected
    assert {int(row[0]): int(row[2]) for row in found} == triangles
    facts = summary(*command)
    assert facts["triangles"] == sum(triangles.values()) // 3
    assert facts["average"] == pytest.approx(sum(expected) / 400, rel=1e-14)


def digest(numbers):
    return functools.reduce(lambda total, each: (total * 1000003 + each + 1) % 2**64, numbers, 0)


def digests(ways, vertex):
    own = ways[vertex]
    common = (
        digest(n for c in sorted(own.keys() & ways[b].keys()) for n in (c, own[c], ways[b][c]))
        for b in own
    )
    return [
        vertex,
        digest(n for b in sorted(own) for n in (0, b)) * (vertex % 2),
        digest(n for b in sorted(own) for n in (b, own[b])),
        sum(common) % 2**64,
    ]


# There are more vertices than slots in the CPU's table of places, and the hub is too large for it.
@pytest.mark.parametrize(
    "directed, direction", [(True, ALONG), (True, AGAINST), (True, BOTH_WAYS), (False, ALONG)]
)
def test_a_job_sees_sorted_neighbours(directed, direction, tmp_path):
    edges = awkward_edges(20000, 6000) + [(a, b + 2**14) for a, b, _ in random_edges(4, 50, 900)]
    path = write_lines(tmp_path / "edges.txt", edges)
    ways = ways_of(edges, directed, direction)
    expected = [list(map(str, digests(ways, vertex))) for vertex in range(20000)]
    command = "run", JOBS / "neighbours.c", path, direction_option(directed), "--device", "cpu"
    for limit in "1G", "900K":
        found = rows(*command, "--param", f"direction={direction}", "--memory-limit", limit)
        assert found == expected


def test_once_lists_each_pair_once_and_spares_a_hub(tmp_path):
    edges = [(0, v) for v in range(1, 100)] + [(v, 0) for v in range(50)]
    path = write_lines(tmp_path / "edges.txt", edges)
    command = "run", JOBS / "neighbours.c", path, "--param", f"direction={ONCE}", "--device", "cpu"
    assert summary(*command, "--verify")["links"] == 99
    linked = [int(row[2]) for row in rows(*command)]
    assert linked == [0, *(digest([0, INWARD | (OUTWARD if v < 50 else 0)]) for v in range(1, 100))]


@pytest.mark.parametrize("job", [["communities", "--iterations", "2"], ["clustering"]])
def test_memory_is_linear_in_a_star(job):
    peaks = [
        summary(*job, f"gen:star,scale={scale}", "--device", "cpu")["peak_memory"] / 2**scale
        for scale in (15, 18)
    ]
    assert max(peaks) < 100


def test_the_memory_that_a_hub_is_said_to_need_is_enough(device):
    command = "communities", "gen:star,scale=15", "--iterations", "2", "--memory-limit"
    limit = "1K"
    for _ in range(1 if device == "cpu" else 2):
        needed = re.search(r"at least ([0-9.]+) (.)iB", failure(*command, limit, device=device))
        limit = needed[1] + needed[2]
    assert summary(*command, limit, "--verify", device=device)["verified"]


def test_the_sort_shuffle_holds_only_a_batch_of_triangles(tmp_path):
    clique = write_lines(tmp_path / "edges.txt", [(a, b) for a in range(420) for b in range(a)])
    facts = summary("clustering", clique, "--shuffle", "sort", device="cpu")
    assert facts["triangles"] == 420 * 419 * 418 // 6 and facts["peak_memory"] < 2**28 + 2**23


def test_rows_with_no_room_and_no_folder_are_an_error(tmp_path):
    command = "clustering", "gen:uniform,scale=10,degree=64", "--memory-limit", "200K"
    assert "TMPDIR" in failure(*command, device="cpu", env={"TMPDIR": str(tmp_path / "absent")})
    facts = summary(*command, "--verify", device="cpu", env={"TMPDIR": str(tmp_path)})
    assert facts["verified"] and facts["bytes_spilled"] > 2**18 and not list(tmp_path.iterdir())


@pytest.mark.parametrize("job", [["bfs", "--source", "0"], ["sssp", "--source", "0"]])
def test_a_deep_search_with_no_room_turns_its_rows_in_a_file(device, job, tmp_path):
    edges = [(v + 1, v, 1 + v % 3) for v in range(60) for _ in range(400)]
    command = *job, write_lines(tmp_path / "edges.txt", edges), "--undirected", "--verify"
    facts = summary(*command, "--memory-limit", "140K", device=device)
    assert facts["verified"] and facts["reached"] == 61
    assert device != "cpu" or facts["bytes_spilled"] >= 4 * len(edges)


def test_a_search_that_must_scan_all_edges_names_a_limit_that_helps(tmp_path):
    command = "bfs", "gen:path,scale=15", "--undirected", "--source", "0", "--cutoff", "9000"

    def warnings(limit, folder):
        options = {"device": "cpu", "env": {"TMPDIR": str(folder)}}
        return graphmr(*command, "--memory-limit", limit, **options).stderr

    (size,) = re.findall(r"scans all .*; ([0-9.]+) MiB", warnings("1M", tmp_path / "absent"))
    assert "scans" not in warnings(f"{size}M", tmp_path / "absent") + warnings("1M", tmp_path)
