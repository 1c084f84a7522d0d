"""Each example job, on both back ends, against an answer that is worked out here."""

import random
from collections import Counter, defaultdict
from datetime import datetime, timedelta
from statistics import fmean

import networkx as nx
import pytest
from harness import EXAMPLES, JOBS, failure, random_edges, rows, summary, write_lines

EDGES = random_edges(3, vertices=150, count=400)
GRAPH = nx.MultiDiGraph()
GRAPH.add_weighted_edges_from(EDGES)


@pytest.fixture
def run(device, tmp_path):
    def run(name, lines, *arguments, between=" ", read=rows):
        path = write_lines(tmp_path / "input.txt", lines, between)
        return read("run", EXAMPLES / name, path, *arguments, "--verify", device=device)

    return run


def numbers(found, key=int):
    return {key(name): float(value) for name, value in found}


def grouped(pairs):
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return groups


def test_max_value(run):
    assert numbers(run("max_value.c", EDGES)) == {
        v: max(nx.ancestors(GRAPH, v) | {v}) for v in GRAPH
    }


def test_reverse_links(run):
    expected = sorted((target, source, GRAPH.in_degree(target)) for source, target, _ in EDGES)
    assert [tuple(map(int, row)) for row in run("reverse_links.c", EDGES)] == expected


def test_shortest_paths(run):
    source = EDGES[0][0]
    reached = nx.single_source_dijkstra_path_length(GRAPH, source)
    found = numbers(run("shortest_paths.c", EDGES, "--param", f"source={source}"))
    assert found == {v: reached.get(v, float("inf")) for v in GRAPH}
    assert "negative" in run(
        "shortest_paths.c", [(1, 2, -2), (2, 1, 1)], "--param", "source=1", read=failure
    )


def test_triangles(run):
    edges = random_edges(4, vertices=60, count=700)
    expected = sum(nx.triangles(nx.Graph([(a, b) for a, b, _ in edges if a != b])).values()) // 3
    assert run("triangles.c", edges, read=summary)["triangles"] == expected > 1000


def test_pagerank(run):
    expected = nx.pagerank(GRAPH, weight=None, tol=1e-15, max_iter=999)
    assert numbers(run("pagerank.c", EDGES, "--param", "iterations=99")) == pytest.approx(
        expected, abs=1e-9
    )


def test_word_count(run):
    draw = random.Random(5)
    words = (
        ["the"] * 300 + ["naïve", "10", "9", "a,b"] + [f"w{i}" * (i % 7 + 1) for i in range(300)]
    )
    lines = [draw.choices(words, k=draw.randrange(30)) for _ in range(900)]
    counts = Counter(word for line in lines for word in line)
    assert run("word_count.c", lines) == [[word, str(counts[word])] for word in sorted(counts)]
    assert run("word_count.c", []) == []


def test_count_per_key(run):
    found = run("count_per_key.c", EDGES, "--param", "field=3", between=",")
    assert numbers(found) == Counter(weight for _, _, weight in EDGES)


def test_max_per_year(run):
    draw = random.Random(6)
    readings = [(draw.randrange(990, 1100), draw.randrange(-400, 50) / 10) for _ in range(700)]
    expected = {year: max(values) for year, values in sorted(grouped(readings).items())}
    found = numbers(run("max_per_year.c", readings, between=","))
    assert list(found.items()) == list(expected.items()) and min(found.values()) < 0


def test_mean_per_key(run):
    draw = random.Random(7)
    pairs = [
        (draw.choice(["huge"] * 20 + list("abc")), draw.randrange(-999, 999) / 8)
        for _ in range(9000)
    ]
    expected = {key: fmean(values) for key, values in grouped(pairs).items()}
    assert numbers(run("mean_per_key.c", pairs, between=","), str) == pytest.approx(
        expected, rel=1e-14
    )
    message = run("mean_per_key.c", [("a", 1), ("b", "many"), ("c", "")], between=",", read=failure)
    assert "input.txt: line 2: the job cannot read 'b,many'" in message


def test_flagged_callers(run):
    draw = random.Random(8)
    calls = [("exactly", "x", datetime(2024, 1, 1), datetime(2024, 1, 1, 1), 1)]
    for _ in range(300):
        start = datetime(2024, 2, 28, 23) + timedelta(seconds=draw.randrange(100000))
        end = start + timedelta(seconds=draw.randrange(2500))
        calls.append((f"0{draw.randrange(50)}", "x", start, end, draw.randrange(2)))
    seconds = grouped((call[0], (call[3] - call[2]).seconds) for call in calls if call[4])
    expected = {caller: sum(each) / 60 for caller, each in seconds.items() if sum(each) > 3600}
    assert numbers(run("flagged_callers.c", calls, between="|"), str) == expected
    assert 5 < len(expected) < 45


def test_text_and_numbers_are_alike_on_every_device(device):
    found = summary("run", JOBS / "texts.c", "gen:path,scale=9", "--verify", device=device)
    assert found["verified"] and found["numbers"] == 384


def test_local_roads(run, tmp_path):
    towns = [("town", "county", "people")] + [(v, f"c{v % 3}", v / 2) for v in GRAPH if v % 7]
    path = write_lines(tmp_path / "towns.csv", towns, ",")
    expected = {
        (min(a, b), max(a, b), (a + b) / 2)
        for a, b, _ in EDGES
        if a % 3 == b % 3 and a % 7 * (b % 7)
    }
    found = run("local_roads.c", EDGES, "--param", f"towns={path}")
    assert [tuple(map(float, row)) for row in found] == sorted(expected)


def test_k_core(run):
    edges = [*random_edges(9, vertices=12, count=90), *EDGES, (900, 900, 1)]
    simple = nx.Graph((a, b) for a, b, _ in edges)
    simple.remove_edges_from(list(nx.selfloop_edges(simple)))
    expected = nx.core_number(simple)
    assert numbers(run("k_core.c", edges)) == expected and len(set(expected.values())) > 5
