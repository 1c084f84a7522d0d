"""Strong components: the right ones, and on deep graphs with work that is not quadratic."""

import random
import re
from collections import Counter

import pytest
from harness import failure, graphmr, needs_mpi, random_edges, rows, summary, write_lines


def chain_of_cycles(count, length):
    """The arcs, and the components."""
    cycles = [range(first, first + length) for first in range(0, count, length)]
    arcs = [(v, cycle[(v + 1) % length]) for cycle in cycles for v in cycle]
    return arcs + [(cycle[0] - 1, cycle[0]) for cycle in cycles[1:]], cycles


def ladder(count):
    arcs, rungs = chain_of_cycles(count, 2)
    return arcs + [(v, v + 2) for v in range(count - 2)], rungs


SHAPES = {
    "path": lambda count: chain_of_cycles(count, 1),
    "cycle": lambda count: chain_of_cycles(count, count),
    "triangles": lambda count: chain_of_cycles(count, 3),
    "long cycles": lambda count: chain_of_cycles(count, 50),
    "ladder": ladder,
}
ORDERS = {
    "rising": lambda count: range(count),
    "falling": lambda count: range(count)[::-1],
    "shuffled": lambda count: random.Random(count).sample(range(count), count),
}


def write_shape(path, shape, order, count):
    """Returns the rows that are right."""
    arcs, components = SHAPES[shape](count)
    ids = ORDERS[order](count)
    write_lines(path, [(ids[source], ids[target]) for source, target in arcs])
    labels = {}
    for component in components:
        members = [ids[v] for v in component]
        labels.update(dict.fromkeys(members, min(members)))
    return [[str(v), str(labels[v])] for v in range(count)]


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("shape", SHAPES)
def test_ten_times_the_depth_is_not_a_hundred_times_the_work(shape, order, tmp_path):
    def work(count):
        expected = write_shape(tmp_path / "arcs.txt", shape, order, count)
        command = ["cc", "--strong", tmp_path / "arcs.txt", "--directed", "--threads", 1]
        assert rows(*command, "--verify", device="cpu") == expected
        return sum(
            1 + each["pairs"] for each in summary(*command, "--stats", device="cpu")["stats"]
        )

    assert work(6000) < 30 * work(600)


@pytest.mark.parametrize("shuffle", ["auto", "sort"])
@pytest.mark.parametrize("ranks", [0, pytest.param(3, marks=needs_mpi)])
def test_a_graph_that_is_deep_enough_to_be_turned_round(device, ranks, shuffle, tmp_path):
    expected = write_shape(tmp_path / "arcs.txt", "long cycles", "shuffled", 150)
    command = ["cc", "--strong", tmp_path / "arcs.txt", "--directed", "--shuffle", shuffle]
    assert rows(*command, device=device, ranks=ranks) == expected


@pytest.mark.parametrize("seed", range(20))
def test_components_are_the_vertices_that_reach_each_other(seed, tmp_path):
    arcs = [edge[:2] for edge in random_edges(seed, vertices=60, count=50 + 4 * seed)]
    reaches = {v: {v} for arc in arcs for v in arc}
    for _ in reaches:
        for source, target in arcs:
            reaches[source] |= reaches[target]
    labels = {v: min(w for w in reaches[v] if v in reaches[w]) for v in reaches}
    sizes = Counter(labels.values())
    path = write_lines(tmp_path / "arcs.txt", arcs)
    command = ["cc", "--strong", path, "--directed", "--seed", seed, "--verify"]
    assert rows(*command) == [[str(v), str(label)] for v, label in sorted(labels.items())]
    assert rows(*command, "--sizes") == [[str(v), str(size)] for v, size in sorted(sizes.items())]
    facts = summary(*command)
    assert (facts["components"], facts["largest"]) == (len(sizes), max(sizes.values()))


def test_one_arc_that_a_sample_misses_closes_a_cycle(tmp_path):
    arcs = [(v, v + 1) for v in range(20000)] + [(7, 5)]
    facts = summary("cc", "--strong", write_lines(tmp_path / "arcs.txt", arcs), "--directed")
    assert (facts["components"], facts["largest"]) == (19999, 3)


def test_without_direction_they_are_the_weak_ones():
    command = ["cc", "gen:uniform,scale=8,degree=1", "--undirected"]
    assert rows(*command, "--strong", "--verify") == rows(*command)


def test_they_are_drawn(tmp_path):
    path = write_lines(tmp_path / "arcs.txt", ["ab", "ba", "bc"])
    graphmr("cc", "--strong", path, "--directed", "-o", tmp_path / "parts.dot")
    a, b, c = re.findall(r'fillcolor="(.*)"', (tmp_path / "parts.dot").read_text())
    assert a == b != c


def test_a_choice_of_algorithm_is_refused():
    command = ["cc", "--strong", "gen:path,scale=2", "--algorithm", "propagate"]
    assert "only one algorithm" in failure(*command, status=2)
