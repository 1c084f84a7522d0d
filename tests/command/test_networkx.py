"""The NetworkX back end, against NetworkX itself. scripts/check-python installs what it needs."""

import copy
import json
import logging
import math
import pickle
import random
import sys
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from checkout import graphmr
from harness import BUILD, ROOT, SIMULATED, execute, has_networkx_backend, needs_simulator

from graphmr_networkx import FUNCTIONS

pytestmark = [
    pytest.mark.skipif(
        not has_networkx_backend(),
        reason="the back end is not installed; run scripts/check-python",
    ),
    pytest.mark.filterwarnings("error", "ignore:Note. conversions to backend graphs"),
]

THEIR_TESTS = [
    "tree.tests.test_mst",
    "link_analysis.tests.test_pagerank",
    "components.tests.test_connected",
    "components.tests.test_weakly_connected",
    "components.tests.test_strongly_connected",
    "shortest_paths.tests.test_generic",
    "shortest_paths.tests.test_unweighted",
    "shortest_paths.tests.test_weighted",
    "tests.test_cluster",
]
KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
WEIGHTS = {
    "ints": lambda draw: draw.randrange(4),
    "floats": lambda draw: draw.random(),
    "mixed": lambda draw: draw.choice([draw.random(), draw.randrange(2**40)]),
    "numpy": lambda draw: np.float64(draw.random()),
}


def test_networkxs_own_tests_pass_and_reach_the_library(tmp_path):
    settings = {
        "NETWORKX_TEST_BACKEND": "graphmr",
        "NETWORKX_FALLBACK_TO_NX": "True",  # for the other functions that those tests call
        "GRAPHMR_TALLY": str(tmp_path / "tally"),
        "PYTHONPATH": f"{ROOT}/python:{ROOT}/tests/command",
    }
    modules = [f"networkx.algorithms.{name}" for name in THEIR_TESTS]
    options = "-q", "--tb=short", "-p", "no:cacheprovider", "-p", "networkx_tally", "--pyargs"
    done = execute(sys.executable, "-m", "pytest", *options, *modules, cwd=tmp_path, env=settings)
    tally = json.loads((tmp_path / "tally").read_text())
    print(done.stdout.splitlines()[-1], tally)
    assert set(tally["answered"]) == set(FUNCTIONS)
    assert len(tally["ran"]) == 6
    assert [name for name in tally["declined"] if "declines" not in FUNCTIONS[name]] == []


def graphs(kind, weights="ints", count=25):
    """With loops, parallel edges, lone nodes, missing weights, and nodes that cannot be sorted."""
    for seed in range(count):
        draw = random.Random(seed)
        nodes = [draw.choice([v, str(v), (v, "x")]) for v in range(seed)]
        draw.shuffle(nodes)
        graph = kind(name="test")
        graph.add_nodes_from(nodes, colour="red")
        for number in range(draw.randrange(3 * seed + 1)):
            data = {"weight": WEIGHTS[weights](draw), "cost": draw.randrange(5), "number": number}
            if weights == "ints" and draw.random() < 0.2:
                del data["weight"]
            graph.add_edge(draw.choice(nodes), draw.choice(nodes), **data)
        yield graph
        if seed % 5 == 4:
            yield graph.subgraph(nodes[::3] if seed % 2 else nodes[2:])


def outcome(name, *arguments, **named):
    try:
        answer = getattr(nx, name)(*arguments, **named)
        return list(answer) if isinstance(answer, Iterator) else answer
    except (nx.NetworkXException, ValueError, KeyError, ZeroDivisionError) as error:
        return error


def both(name, *arguments, **named):
    """Ours and theirs, or two Nones if they raise the same."""
    ours = outcome(name, *arguments, **named, backend="graphmr")
    theirs = outcome(name, *arguments, **named, backend="networkx")
    assert type(ours) is type(theirs)
    if isinstance(theirs, Exception):
        assert str(ours) == str(theirs) or type(ours) is KeyError
        return None, None
    return ours, theirs


def same(name, *arguments, **named):
    """repr shows order, and the types of numbers."""
    ours, theirs = both(name, *arguments, **named)
    assert repr(ours) == repr(theirs)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("way", ["minimum", "maximum"])
def test_a_forest_is_kruskals_own(kind, weights, way):
    for graph in graphs(kind, weights):
        for options in {}, {"keys": False}, {"data": False}, {"weight": "cost"}, {"weight": None}:
            same(f"{way}_spanning_edges", graph, **options)
        ours, theirs = both(f"{way}_spanning_tree", graph)
        assert ours is None or repr(vars_of(ours)) == repr(vars_of(theirs))
        for algorithm in "prim", "boruvka", "unknown":
            ours, theirs = both(f"{way}_spanning_tree", graph, "cost", algorithm)
            assert ours is None or ours.size("cost") == theirs.size("cost")


def vars_of(graph):
    return graph.graph, list(graph.nodes(data=True)), list(graph.adjacency())


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
@pytest.mark.parametrize("ignore_nan", [False, True])
def test_a_forest_takes_any_float(kind, ignore_nan):
    graph = kind()
    weights = [math.inf, -1.0, math.nan, -math.inf, 0.0, -0.0, math.nan, 1e300]
    graph.add_weighted_edges_from((v % 5, (3 * v + 1) % 7, w) for v, w in enumerate(weights))
    for name in "minimum_spanning_edges", "maximum_spanning_edges":
        same(name, graph, ignore_nan=ignore_nan)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("weights", ["ints", "floats"])
def test_pagerank_takes_the_same_steps(kind, weights):
    for graph in graphs(kind, weights, count=15):
        some = {node: place % 3 for place, node in enumerate(graph, 1)} | {"stranger": 5}
        for options in [
            {},
            {"weight": None, "alpha": 0.5},
            {"weight": "cost", "tol": 1e-3},
            {"personalization": some, "dangling": some},
            {"personalization": {"stranger": 1}},
            {"nstart": some, "max_iter": 6, "tol": 1e-3},
            {"max_iter": 0},
            {"alpha": 0},
            {"alpha": 1},
        ]:
            ours, theirs = both("pagerank", graph, **options)
            if theirs:
                assert list(ours) == list(theirs) and ours == pytest.approx(theirs, abs=1e-12)


@pytest.mark.parametrize("kind", KINDS)
def test_components_come_in_the_same_order(kind):
    for graph in graphs(kind):
        for way in "", "weakly_", "strongly_":
            same(f"number_{way}connected_components", graph)
            same(f"is_{way}connected", graph)
            ours, theirs = both(f"{way}connected_components", graph)
            if way == "strongly_" and theirs:
                assert sorted(map(theirs.index, ours)) == list(range(len(theirs)))
                place = {node: place for place, part in enumerate(ours) for node in part}
                assert all(place[source] >= place[target] for source, target in graph.edges())
            else:
                assert ours == theirs
        for node in [*list(graph)[:2], "stranger"]:
            ours, theirs = both("node_connected_component", graph, node)
            assert ours == theirs


def measure(graph, weight, starts, path):
    def step(u, v):
        data = graph[u][v]
        if callable(weight):
            return weight(u, v, data)
        return min(d.get(weight, 1) for d in (data.values() if graph.is_multigraph() else [data]))

    assert path[0] in starts
    return path[-1], sum(step(u, v) for u, v in pairwise(path))


def agree(length, ours, theirs):
    """Lengths are the same, of the same types, and as well ordered. Paths are as short."""
    assert type(ours) is type(theirs)
    if isinstance(theirs, tuple):
        for pair in zip(ours, theirs, strict=True):
            agree(length, *pair)
    elif isinstance(theirs, dict):
        assert ours.keys() == theirs.keys()
        for node in theirs:
            agree(length, ours[node], theirs[node])
        if not isinstance(next(iter(theirs.values())), list):
            assert list(ours.values()) == list(theirs.values())
    elif isinstance(theirs, list):
        assert length(ours) == length(theirs)
    else:
        assert ours == theirs


def backward(length):
    return lambda path: length(path[::-1])


def one_way(u, v, data):
    return None if len(str(u)) > len(str(v)) + 4 else len(str(u))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("weights", WEIGHTS)
def test_paths_are_as_short(kind, weights):
    for seed, graph in enumerate(graphs(kind, weights, count=15)):
        draw = random.Random(seed)
        source, other, target = draw.choices([*graph, "stranger"], k=3)
        cutoff = draw.choice([None, None, -1, 0, 1, 1.5, 3, math.inf])
        reverse = graph.reverse() if graph.is_directed() else graph
        for weight in "weight", "cost", None, one_way:
            calls = [("dijkstra_path", source, target), ("dijkstra_path_length", source, target)]
            for way, start in ("single", source), ("multi", [source, other]), ("multi", []):
                name = f"{way}_source_dijkstra"
                calls += [(name, start, None, cutoff), (name, start, target, cutoff)]
                calls += [(f"{name}_path", start, cutoff), (f"{name}_path_length", start, cutoff)]
            for name in "shortest_path", "shortest_path_length":
                calls += [(name, source, target), (name, source)]
                agree(
                    backward(partial(measure, reverse, weight, [target])),
                    *both(name, graph, target=target, weight=weight),
                )
            for name, start, *rest in calls:
                length = partial(measure, graph, weight, start if "multi" in name else [start])
                agree(length, *both(name, graph, start, *rest, weight=weight))
        for end, length in [
            ("source", partial(measure, graph, None, [source])),
            ("target", backward(partial(measure, reverse, None, [source]))),
        ]:
            for name in f"single_{end}_shortest_path", f"single_{end}_shortest_path_length":
                agree(length, *both(name, graph, source, cutoff))
        same("has_path", graph, source, target)


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_triangles_and_clustering_are_the_same_numbers(kind):
    for graph in graphs(kind):
        same("transitivity", graph)
        for nodes in None, [*list(graph)[::-2], "stranger"], []:
            for name in "triangles", "clustering", "average_clustering":
                same(name, graph, nodes)
        same("average_clustering", graph, count_zeros=False)
        for node in [*list(graph)[:3], -1]:
            same("triangles", graph, node)
            same("clustering", graph, node)


def line(*weights):
    return nx.DiGraph((v, v + 1, {"weight": weight}) for v, weight in enumerate(weights))


@pytest.mark.parametrize(
    ("name", "graph", "options", "reason"),
    [
        ("single_source_dijkstra", line(1, -1), {"source": 0}, "negative"),
        ("single_source_dijkstra", line(math.inf), {"source": 0}, "not finite"),
        ("single_source_dijkstra", line(1e308, 1e308), {"source": 0}, "not finite"),
        ("single_source_dijkstra", line(2**52, 2**52, 1), {"source": 0}, "distance is too long"),
        ("single_source_dijkstra", line(Fraction(1, 3)), {"source": 0}, "type Fraction"),
        ("shortest_path", line(1), {"source": 1, "weight": lambda u, v, d: d["w"]}, "KeyError"),
        (
            "single_source_dijkstra",
            nx.MultiDiGraph([(0, 1), (0, 1, {"weight": None})]),
            {"source": 1},
            "weighs every edge",
        ),
        ("minimum_spanning_tree", nx.Graph(line(2**53 + 1)), {}, "too long"),
        ("minimum_spanning_tree", nx.Graph(line(10**400)), {}, "too large"),
        ("minimum_spanning_tree", nx.Graph(line("3")), {}, "type str"),
        ("shortest_path", line(1), {}, "all pairs"),
        ("pagerank", line(1), {"dangling": {0: 1}}, "dangling"),
        ("pagerank", line(math.nan), {}, "not finite"),
        ("pagerank", line(1), {"alpha": 2}, "alpha"),
        ("pagerank", line(1), {"nstart": {0: -1, 1: 2}}, "nstart"),
        ("clustering", line(1), {}, "directed"),
        ("clustering", nx.Graph(line(1)), {"weight": "weight"}, "weighted"),
    ],
)
def test_it_declines_and_says_why(name, graph, options, reason):
    with pytest.raises(NotImplementedError) as raised:
        getattr(nx, name)(graph, **options, backend="graphmr")
    assert reason in str(raised.value.__cause__)


def test_a_change_is_seen_also_through_a_view():
    graph = nx.path_graph(4)
    view = nx.subgraph_view(graph)
    assert nx.is_connected(graph, backend="graphmr") and nx.is_connected(view, backend="graphmr")
    graph.remove_edge(1, 2)
    assert not nx.is_connected(graph, backend="graphmr")
    assert not nx.is_connected(view, backend="graphmr")


def test_a_graph_can_still_be_pickled_and_copied():
    graph = nx.path_graph(4)
    ranks = nx.pagerank(graph, backend="graphmr")
    for twin in pickle.loads(pickle.dumps(graph)), copy.deepcopy(graph):
        assert nx.pagerank(twin, backend="graphmr") == ranks


def test_by_priority_it_takes_large_work_and_leaves_the_rest(caplog):
    large = nx.path_graph(2000, nx.DiGraph)
    caplog.set_level(logging.DEBUG, "networkx")

    def taken(name, *arguments, **named):
        caplog.clear()
        with nx.config.backend_priority(algos=["graphmr"]):
            getattr(nx, name)(*arguments, **named)
        return f"Using backend 'graphmr' for call to '{name}'" in caplog.text

    assert taken("pagerank", large) and not taken("pagerank", line(1))
    assert taken("single_source_dijkstra", large, 0)
    assert not taken("single_source_dijkstra", large, 0, target=1)
    assert not taken("single_source_dijkstra", large, 0, cutoff=1)
    with nx.config.backend_priority(algos=["graphmr"]):
        assert set(nx.clustering(large).values()) == {0}


def test_the_configured_context_is_used():
    small = graphmr.Context("cpu", memory_limit=1)
    with nx.config.backends.graphmr(context=small), pytest.raises(MemoryError):
        nx.pagerank(nx.path_graph(5000), backend="graphmr")


@needs_simulator
def test_it_runs_on_the_gpu():
    script = """import graphmr, networkx as nx
club = nx.karate_club_graph()
with nx.config.backends.graphmr(context=graphmr.Context("cuda")):
    print(nx.minimum_spanning_tree(club, backend="graphmr").size("weight"))"""
    simulated = {**SIMULATED, "GRAPHMR_LIBRARY": str(BUILD / "gpusim/lib/libgraphmr.so")}
    assert execute(sys.executable, "-c", script, env=simulated).stdout == "68.0\n"


def test_importing_networkx_does_not_load_the_library():
    script = """import sys, networkx
assert "graphmr_networkx" in sys.modules and not {"graphmr", "numpy"} & set(sys.modules)"""
    execute(sys.executable, "-c", script)


def test_the_manual_names_every_function():
    manual = (ROOT / "docs/networkx.md").read_text()
    assert [name for name in FUNCTIONS if f"`{name}`" not in manual] == []
