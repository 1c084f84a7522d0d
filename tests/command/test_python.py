"""The Python package, from the checkout, against SciPy and NetworkX."""

import os
import signal
import sys
import threading

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from checkout import graphmr
from harness import BUILD, ROOT, SAMPLES, execute, needs_simulator, random_edges
from scipy import sparse
from scipy.sparse import csgraph


@pytest.mark.parametrize("layout", ["csr", "csc", "coo"])
@pytest.mark.parametrize("width", [np.int32, np.int64])
def test_a_matrix_agrees_with_scipy(layout, width):
    matrix = sparse.random(300, 300, 0.005, "csr", random_state=1)
    given = matrix.asformat(layout, copy=True)
    for name in ("row", "col") if layout == "coo" else ("indices", "indptr"):
        setattr(given, name, getattr(given, name).astype(width))
    assert graphmr.mst(given).total_weight == pytest.approx(
        csgraph.minimum_spanning_tree(matrix).sum()
    )
    count, labels = csgraph.connected_components(matrix, directed=False)
    found = graphmr.connected_components(given)
    assert found.components == count > 1
    assert (np.unique(found.labels, return_inverse=True)[1] == labels).all()
    source = int(np.diff(matrix.indptr).argmax())
    assert (graphmr.sssp(given, source).distances == csgraph.dijkstra(matrix, indices=source)).all()
    assert (
        graphmr.bfs(given, source).distances
        == csgraph.dijkstra(matrix, indices=source, unweighted=True)
    ).all()


def test_a_stored_zero_is_an_edge():
    forest = graphmr.mst(sparse.csr_matrix(([0.0, 2.0], ([0, 1], [1, 2])), shape=(4, 4)))
    assert forest.weights.tolist() == [0, 2] and forest.components == 2


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("name", [int, str, lambda v: (v, "x"), lambda v: v if v % 2 else str(v)])
def test_a_networkx_graph_keeps_its_ids(kind, name):
    graph = kind()
    graph.add_weighted_edges_from((name(a), name(b), w) for a, b, w in random_edges(1, count=120))
    graph.add_node(name(999))
    source = next(iter(graph))
    ranks = graphmr.pagerank(graph, weighted=True, personalization={source: 1}, tolerance=1e-13)
    expected = nx.pagerank(graph, personalization={source: 1}, tol=1e-15, max_iter=999)
    assert dict(zip(ranks.vertices, ranks.ranks, strict=True)) == pytest.approx(expected, abs=1e-11)
    found = graphmr.sssp(graph, source)
    reached = {v: d for v, d in zip(found.vertices, found.distances, strict=True) if d < np.inf}
    assert reached == nx.single_source_dijkstra_path_length(graph, source)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("name", [lambda v: 7 * v - 50, str, lambda v: (v, "x")])
@pytest.mark.parametrize("search", ["bfs", "sssp"])
@pytest.mark.parametrize("cutoff", [None, 0, 2])
def test_routes_agree_with_networkx(kind, name, search, cutoff):
    graph = kind()
    graph.add_weighted_edges_from(
        (name(a), name(b), (a + b) % 3) for a, b, _ in random_edges(2, count=150)
    )
    graph.add_node(name(999))
    sources = sorted(graph, key=graph.degree)[-3:]
    weight = "weight" if search == "sssp" else lambda *_: 1
    lengths = nx.multi_source_dijkstra_path_length(graph, sources, cutoff, weight)
    tight = nx.DiGraph(
        (a, b)
        for a, b, w in graph.to_directed().edges(data="weight")
        if a in lengths and lengths[a] + (w if search == "sssp" else 1) == lengths.get(b)
    )
    tight.add_nodes_from(sources)
    hops = nx.multi_source_dijkstra_path_length(tight, sources)
    parents = {
        v: min((u for u in tight.pred[v] if hops[u] == hops[v] - 1), default=None) for v in hops
    }

    call = getattr(graphmr, search)
    found = call(graph, sources=iter(sources), cutoff=cutoff, parents=True)
    assert found.reached == len(lengths)
    assert found.distances.tolist() == [lengths.get(v, np.inf) for v in found.vertices]
    assert found.parents.tolist() == [parents.get(v) for v in found.vertices]

    route = [max(hops, key=hops.get)]
    while parents[route[0]] is not None:
        route.insert(0, parents[route[0]])
    found = call(graph, sources=sources, cutoff=cutoff, target=route[-1], parents=True)
    assert found.vertices.tolist() == route
    assert found.distances.tolist() == [lengths[v] for v in route]
    assert found.parents.tolist() == [None, *route[:-1]]


def test_routes_agree_with_scipy():
    matrix = sparse.random(300, 300, 0.01, "csr", random_state=2)
    sources = np.array([0, 17, 250])
    distances, parents, _ = csgraph.dijkstra(
        matrix, indices=sources, limit=1.5, min_only=True, return_predecessors=True
    )
    found = graphmr.sssp(matrix, sources=sources, cutoff=1.5, parents=True)
    assert 3 < found.reached < 300 and (found.distances == distances).all()
    assert (found.parents.filled(-9999) == parents).all()
    alone = graphmr.sssp(matrix, 0, target=0)
    assert alone.vertices.tolist() == [0] and alone.parents is None


@pytest.mark.parametrize(("ids", "shown"), [(["a", "b"], "'a'"), ([10, 20], "'10'")])
def test_no_route_is_empty_and_warns_by_id(ids, shown):
    with pytest.warns(UserWarning, match=f"no route to {shown}") as heard:
        found = graphmr.bfs((ids[:1], ids[1:]), ids[1], target=ids[0], parents=True)
    assert found.vertices.size == found.distances.size == found.parents.size == 0
    assert heard[0].filename == __file__


def test_the_cpu_needs_no_startup():
    context = graphmr.Context("cpu", opens_while_reading=True, verify=True)
    report = graphmr.mst(SAMPLES / "towns.csv", context=context).report
    assert report.verified and report.startup_seconds == 0 < report.compute_seconds


def test_arrays_tables_and_files_agree():
    table = pd.read_csv(SAMPLES / "towns.csv")
    columns = list(table.columns)
    for graph in (
        SAMPLES / "towns.csv",
        table,
        table.rename(columns={"distance": "Weight"})[["Weight", "target", "source"]],
        graphmr.Graph(table, columns=columns),
        tuple(table[name].to_numpy() for name in columns),
        table.to_numpy(),
    ):
        forest = graphmr.mst(graph)
        assert (forest.total_weight, forest.sources[0], forest.targets[0]) == (
            44.5,
            "Alderwick",
            "Cindermoor",
        )


@pytest.mark.parametrize("kind", [np.uint8, np.int32, np.uint64, np.float64, ">i8"])
def test_integer_ids_are_those_that_appear(kind):
    found = graphmr.connected_components(np.array([[50, 7], [9, 8], [7, 3]], kind))
    assert found.vertices.tolist() == [3, 7, 8, 9, 50]
    assert found.labels.tolist() == [3, 3, 8, 8, 3]


def test_ids_may_be_huge_or_none():
    ids = np.array([2**64 - 1], np.uint64), np.array([-1])
    assert graphmr.Graph(ids).vertices.tolist() == [-1, 2**64 - 1]
    assert graphmr.mst(([], [])).total_weight == 0
    assert graphmr.pagerank(nx.Graph()).ranks.size == 0
    assert graphmr.Graph(SAMPLES / "village.net").vertex_labels[1] == "Mill"


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: graphmr.mst("missing.txt"), OSError, "check the path"),
        (lambda: graphmr.mst(([1], [2], [np.nan])), graphmr.InputError, "weighs nan"),
        (lambda: graphmr.mst(([1, 2], [2])), graphmr.InputError, "one length"),
        (lambda: graphmr.mst(([1], [2]), algorithm="prim"), ValueError, "choose from"),
        (lambda: graphmr.mst(sparse.eye(2, 3)), graphmr.InputError, "square"),
        (lambda: graphmr.mst(7), TypeError, "a graph is a path"),
        (lambda: graphmr.bfs(([1], [2]), 3), graphmr.InputError, "no vertex"),
        (lambda: graphmr.bfs(([1], [2]), 1, target=3), graphmr.InputError, "no vertex"),
        (lambda: graphmr.bfs(([1], [2])), TypeError, "either"),
        (lambda: graphmr.bfs(([1], [2]), 1, sources=[2]), TypeError, "either"),
        (lambda: graphmr.bfs(([1], [2]), sources="12"), TypeError, "collection"),
        (lambda: graphmr.bfs(([1], [2]), sources=[]), ValueError, "empty"),
        (lambda: graphmr.bfs(([1], [2]), 1, cutoff=np.nan), ValueError, "0 or more"),
        (lambda: graphmr.sssp(([1], [2], [-1]), 1), graphmr.InputError, "not negative"),
        (lambda: graphmr.pagerank(([1], [2]), iterations=-1), ValueError, "must be from 1"),
        (lambda: graphmr.Context("cuda:99"), graphmr.DeviceError, "cannot use"),
        (
            lambda: graphmr.mst("gen:path", context=graphmr.Context(memory_limit=9)),
            MemoryError,
            "needs",
        ),
    ],
)
def test_an_error_is_an_exception(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_doubt_is_a_warning():
    with pytest.warns(UserWarning, match="Windows-1252"):
        graphmr.Graph(ROOT / "tests/data/spreadsheet.csv")
    with pytest.warns(UserWarning, match="did not converge"):
        assert not graphmr.pagerank(SAMPLES / "web.txt", max_iterations=1).converged


def test_ctrl_c_from_another_thread_stops_the_work():
    """The timer's thread runs only if the GIL is free."""
    graph = graphmr.Graph("gen:uniform,scale=12")
    context = graphmr.Context(verify=True)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        graphmr.pagerank(graph, iterations=2**31, context=context)
    assert graphmr.mst(graph, context=context).report.verified


def test_a_file_is_amended(tmp_path):
    (tmp_path / "pairs").write_text("id_l,id_r,score\n1,2,0\n2,3,-0.5\n3,4,0.7\n5,NA,\n6,,\n")
    (tmp_path / "records").write_text("id,name\n1,Ash\n9,Yew\n")
    graph = graphmr.Graph(
        tmp_path / "pairs",
        vertices=tmp_path / "records",
        missing=["NA", ""],
        min_weight=0,
        max_weight=0.5,
    )
    assert graph.vertices.tolist() == [1, 2, 3, 4, 5, 6, 9] and graph.edge_count == 1
    assert graph.vertex_labels[[0, -1]].tolist() == ["Ash", "Yew"]
    with pytest.raises(TypeError, match="for text files"):
        graphmr.Graph(([1], [2]), delimiter=";")


@needs_simulator
@pytest.mark.parametrize(
    ("driver", "threshold", "warns"), [(11000, 0, True), (11000, 60, False), (0, 0, False)]
)
def test_a_driver_that_is_too_old_draws_a_warning_if_there_was_work_for_it(
    driver, threshold, warns
):
    script = f"import graphmr; graphmr.mst(([1], [2], [3]), gpu_threshold={threshold})"
    simulated = {
        "GRAPHMR_LIBRARY": str(BUILD / "gpusim/lib/libgraphmr.so"),
        "GPUSIM_DRIVER": str(driver),
        "PYTHONPATH": str(ROOT / "python"),
    }
    said = execute(sys.executable, "-B", "-c", script, env=simulated).stderr
    assert ("update the driver" in said) if warns else said == ""
