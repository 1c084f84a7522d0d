"""The benchmark runs a Graphalytics data set with its parameters, and knows a wrong answer."""

import json
import math
import random
import sys
from collections import Counter

import networkx as nx
import pytest
from harness import ROOT, execute, random_edges, write_lines

FIRST_ID = 2**60  # where doubles cannot tell neighbours apart
PROPERTIES = """\
# A comment
graph.tiny-1.5.vertex-file = tiny-1.5.v
graph.tiny-1.5.edge-file = tiny-1.5.e
graph.tiny-1.5.directed = {directed}
graph.tiny-1.5.edge-properties.names = age, weight
graph.tiny-1.5.edge-properties.types = int, real
graph.tiny-1.5.algorithms = bfs, cdlp, lcc, \\
    pr, sssp, wcc
graph.tiny-1.5.bfs.source-vertex = {source}
graph.tiny-1.5.cdlp.max-iterations = 2
graph.tiny-1.5.pr.damping-factor = 0.7
graph.tiny-1.5.pr.num-iterations = 3
graph.tiny-1.5.sssp.weight-property = weight
graph.tiny-1.5.sssp.source-vertex = {source}
"""


def references(graph, source):
    """By LDBC's definitions."""
    arcs = graph.to_directed()
    around = {v: [*arcs.predecessors(v), *arcs.successors(v)] for v in arcs}

    def commonest(labels):
        return min(Counter(labels).items(), key=lambda each: (-each[1], each[0]))[0]

    def coefficient(near):
        return arcs.subgraph(near).number_of_edges() / max(1, len(near) * (len(near) - 1))

    labels = {v: v for v in arcs}
    for _ in range(2):
        labels = {v: commonest(labels[w] for w in around[v] or [v]) for v in arcs}
    ranks = dict.fromkeys(arcs, 1 / len(arcs))
    for _ in range(3):
        base = (0.3 + 0.7 * sum(ranks[v] for v in arcs if not arcs[v])) / len(arcs)
        ranks = {v: base + 0.7 * sum(ranks[w] / len(arcs[w]) for w in arcs.pred[v]) for v in arcs}
    hops = nx.single_source_shortest_path_length(arcs, source)
    distances = nx.single_source_dijkstra_path_length(arcs, source)
    parts = nx.weakly_connected_components(arcs)
    return {
        "BFS": {v: hops.get(v, 2**63 - 1) for v in arcs},
        "CDLP": labels,
        "LCC": {v: coefficient(set(around[v])) for v in arcs},
        "PR": ranks,
        "SSSP": {v: distances.get(v, math.inf) for v in arcs},
        "WCC": {v: max(part) for part in parts for v in part},  # graphmr's label is the least
    }


def write_reference(folder, name, values):
    lines = [(v, "Infinity" if value == math.inf else value) for v, value in values.items()]
    write_lines(folder / f"tiny-1.5-{name}", random.Random(1).sample(lines, len(lines)))


def write_data_set(folder, directed):
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(range(FIRST_ID, FIRST_ID + 32))  # the last two have no edges
    for source, target, weight in random_edges(4, vertices=30, count=90):
        if source != target:
            graph.add_edge(FIRST_ID + source, FIRST_ID + target, weight=weight / 10)
    write_lines(folder / "tiny-1.5.v", [[v] for v in graph])
    write_lines(folder / "tiny-1.5.e", [(a, b, 7, w) for a, b, w in graph.edges.data("weight")])
    text = PROPERTIES.format(directed=str(directed).lower(), source=FIRST_ID + 3)
    (folder / "tiny-1.5.properties").write_text(text)
    answers = references(graph, FIRST_ID + 3)
    for name, values in answers.items():
        write_reference(folder, name, values)
    return answers


def bench(given, folder, status=0):
    command = [sys.executable, "-B", "-m", "bench", given, "--trials", 1, "--output", folder]
    return execute(*command, cwd=ROOT, status=status)


def verdicts(folder):
    found = json.loads((folder / "results.json").read_text())["graphalytics"]
    return {each["algorithm"].upper(): each["validation"] for each in found}


@pytest.mark.parametrize("directed", [True, False])
def test_all_six_are_valid(directed, tmp_path):
    answers = write_data_set(tmp_path, directed)
    printed = bench(tmp_path if directed else tmp_path / "tiny-1.5.e", tmp_path).stdout
    assert verdicts(tmp_path) == dict.fromkeys(answers, "valid")
    assert "Processing s" in printed and "| tiny-1.5 | CDLP | cpu |" in printed


def test_each_rule_catches_one_wrong_row(tmp_path):
    answers = write_data_set(tmp_path, True)
    alone = FIRST_ID + 31
    spoiled = {
        "BFS": 9,
        "CDLP": alone - 1,
        "LCC": 1e-12,
        "PR": answers["PR"][alone] * 1.0002,
        "SSSP": 1e300,
        "WCC": alone - 1,
    }
    for name, value in spoiled.items():
        write_reference(tmp_path, name, {**answers[name], alone: value})
    bench(tmp_path / "tiny-1.5.properties", tmp_path, status=1)
    for name in answers:
        assert verdicts(tmp_path)[name].startswith(f"WRONG in 1 of 32 rows: vertex {alone} has")


def test_references_that_are_close_short_or_absent(tmp_path):
    answers = write_data_set(tmp_path, True)
    write_reference(tmp_path, "PR", {v: rank * 1.00005 for v, rank in answers["PR"].items()})
    write_reference(tmp_path, "WCC", dict(list(answers["WCC"].items())[1:]))
    (tmp_path / "tiny-1.5-LCC").unlink()
    bench(tmp_path, tmp_path, status=1)
    found = verdicts(tmp_path)
    assert found["PR"] == "valid"
    assert found["WCC"] == "WRONG: our 32 vertices are not the reference's 31"
    assert found["LCC"] == "NOT validated: there is no tiny-1.5-LCC"


def test_what_cannot_be_validated_is_no_success(tmp_path):
    write_data_set(tmp_path, True)
    (tmp_path / "tiny-1.5-LCC").unlink()
    bench(tmp_path, tmp_path, status=1)
    assert "there is no file" in bench(tmp_path / "nope.properties", tmp_path, status=2).stderr


def test_a_missing_parameter_is_named(tmp_path):
    write_data_set(tmp_path, True)
    path = tmp_path / "tiny-1.5.properties"
    path.write_text(path.read_text().replace("pr.num-iterations", "pr.rounds"))
    assert "lacks graph.tiny-1.5.pr.num-iterations" in bench(path, tmp_path, status=1).stderr
