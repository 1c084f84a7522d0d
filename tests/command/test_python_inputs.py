"""What the Python package makes of data in memory. Any warning that is not awaited fails a test."""

import collections
import datetime
import io
import pickle
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from checkout import edges, graphmr
from harness import SAMPLES, random_edges
from scipy import sparse

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
cc = graphmr.connected_components
ROADS = {"source": ["a", "b", "a"], "target": ["b", "c", "c"], "distance": [1.5, 2.0, 9.0]}
WEIGHTED = [("a", "b", 1.5), ("a", "c", 9.0), ("b", "c", 2.0)]


def table(text):
    return pd.read_csv(io.StringIO(text.replace(" ", "\n")))


# ---- Columns ----


@pytest.mark.parametrize("options", [{}, {"weight": "distance"}])
def test_a_table_keeps_its_weights(options):
    assert edges(pd.DataFrame({**ROADS, "kind": list("xyx")}), **options) == WEIGHTED


def test_a_weight_is_chosen_by_name(tmp_path):
    roads = pd.DataFrame({"toll": [7, 8, 1], **ROADS, "weight": 0})
    roads.to_csv(tmp_path / "roads.csv", index=False)
    for data in (roads, tmp_path / "roads.csv", roads.to_records(index=False)):
        assert graphmr.mst(data).total_weight == 0
        assert graphmr.mst(data, weight="toll").total_weight == 8
        assert graphmr.mst(data, weight="toll", columns=["target", "source"]).total_weight == 8
        assert graphmr.mst(data, weight=None).total_weight == 2
        assert graphmr.mst(data, columns=["source", "target"]).total_weight == 2
        assert graphmr.mst(data, columns=["source", "target"], weight="weight").total_weight == 0
        with pytest.raises(graphmr.InputError, match="no column 'tol'"):
            graphmr.mst(data, weight="tol")
    named = graphmr.pagerank(roads, weight="toll").ranks
    assert (named == graphmr.pagerank(roads, weight="toll", weighted=True).ranks).all()
    assert (named != graphmr.pagerank(roads).ranks).any()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("target_id,source_id 1,2 3,4", [(2, 1), (4, 3)]),
        ("Unnamed:0,a,b 0,5,6 1,6,7", [(5, 6), (6, 7)]),
        ("index,p,q 1,5,6 2,6,7", [(5, 6), (6, 7)]),
        ("score,p,q 0.5,1,2 0.25,2,3", [(1, 2, 0.5), (2, 3, 0.25)]),
        ("id_r,match_score,id_l 1,0.5,2 3,0.25,4", [(1, 2, 0.5), (3, 4, 0.25)]),
        (
            "s,p,o ann,knows,bob bob,knows,cy cy,knows,ann",
            [("ann", "bob"), ("bob", "cy"), ("cy", "ann")],
        ),
    ],
)
def test_columns_are_chosen_as_in_a_file(text, expected, tmp_path):
    (tmp_path / "table.csv").write_text(text.replace(" ", "\n"))
    assert edges(table(text)) == edges(tmp_path / "table.csv", header=True) == expected


def test_an_index_is_no_end_unless_it_is_named_as_one():
    pairs = table("p,q 1,2 0,0 2,3 0,0 3,4")
    assert edges(pairs[pairs.p > 0].reset_index()) == [(1, 2), (2, 3), (3, 4)]
    assert edges(pairs.rename_axis("edge")[:1]) == [(1, 2)]
    counted = pd.DataFrame({"idx": range(5), **pairs})
    assert edges(counted) == edges(pairs)
    with pytest.warns(UserWarning, match=r"counts the rows; .* columns=\('p', 'q'\)"):
        cc(counted.rename(columns={"idx": "n"}))
    roads = pd.DataFrame({**ROADS, "kind": list("xyx")})
    for index in ("source", ["source", "target"]):
        assert edges(roads.set_index(index)) == WEIGHTED


def test_columns_that_are_not_needed_do_no_harm():
    wide = pd.DataFrame({**ROADS, "tags": [[1], {}, None], "z": 1j, "when": pd.NaT})
    assert edges(wide) == WEIGHTED
    open_weight = table("source,target,lanes,speed 1,2,3,50 2,3,1,30")
    assert cc(open_weight).components == cc(table("source,target,kind 1,2,x")).components == 1
    graph = graphmr.Graph(open_weight)
    assert cc(graph).components == 1
    with pytest.raises(graphmr.InputError, match=r"columns=\('source', 'target', 'lanes'\) or \("):
        graphmr.mst(graph)


def test_advice_is_in_pythons_terms():
    with pytest.raises(graphmr.InputError, match=r"as with columns=\('p', 'q'"):
        cc(table("p,q,r,w 1,2,3,4 2,3,9,9"))
    with pytest.warns(UserWarning, match="missing='NULL'") as heard:
        cc([("a", "NULL")])
    assert heard[0].filename == __file__
    with pytest.raises(KeyError, match="no column 'x'"):
        cc(table("p,q 1,2"), columns=["p", "x"])


def test_an_index_of_two_levels_is_the_ends_or_is_doubted():
    sales = table("customer,shop,amount,items x,p,4,9 y,q,5,8").groupby(["customer", "shop"]).sum()
    expected = [("x", "p", 4), ("y", "q", 5)]
    for data in sales[["amount"]], sales.amount, sales.amount.rename_axis([None, None]):
        assert edges(data) == expected
    with pytest.warns(UserWarning, match=r"columns=\('customer', 'shop'\)"):
        graphmr.Graph(sales)
    assert edges(sales, columns=("customer", "shop", "amount")) == expected
    assert edges(sales.set_axis(["target", "source"], axis=1)) == [(8, 5), (9, 4)]
    assert edges(pd.concat({"old": table("a,b 1,2"), "new": table("a,b 2,3")})) == [(1, 2), (2, 3)]


def test_a_cross_table_is_doubted_and_wide_rows_are_no_edge_index():
    cross = pd.crosstab(pd.Series(list("abcd")), pd.Series(list("xyzx")))
    with pytest.warns(UserWarning, match="cross table"):
        graphmr.Graph(cross)
    assert cc(cross, format="matrix").components == 3
    with pytest.raises(graphmr.InputError, match="a row has 4 items"):
        graphmr.Graph(np.array([[1, 2, 0.3, 1.4], [2, 3, 0.5, 6.5]]))


def test_a_masked_cell_of_a_matrix_is_no_edge():
    cells = np.ma.masked_equal([[0, 1, -1], [1, 0, -1], [-1, -1, 0]], -1)
    assert edges(cells, format="matrix") == [(0, 1, 1)]


def test_a_graphs_lengths_are_named_or_doubted():
    roads = nx.MultiDiGraph([(1, 2, {"length": 5.0}), (2, 3, {"length": 4.0})])
    with pytest.warns(UserWarning, match="weight='length'"):
        assert graphmr.sssp(roads, 1).distances[2] == 2
    assert graphmr.sssp(roads, 1, weight=None).distances[2] == 2
    assert graphmr.sssp(roads, 1, columns=("u", "v", "length")).distances[2] == 9
    with pytest.raises(graphmr.InputError, match="name them with weight="):
        cc(nx.path_graph(3), min_weight=5)


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph, nx.DiGraph, nx.MultiDiGraph])
def test_a_view_of_edges_has_its_graphs_direction(kind):
    graph = nx.path_graph(5, kind)
    for view in graph.edges, graph.edges(data=True):
        assert graphmr.bfs(view, 4).reached == (1 if graph.is_directed() else 5)


def test_arguments_that_say_nothing_new_are_taken(tmp_path):
    frame = table("p,q,r 1,2,5").rename_axis("edge")
    assert edges(frame, columns=frame.columns) == [(1, 2, 5)]
    with pytest.warns(UserWarning, match="no names"):
        assert edges(frame.to_numpy(), columns=("s", "t", "w")) == [(1, 2, 5)]
    (tmp_path / "edges.csv").write_text("source,target\n1,2\n")
    with pytest.warns(UserWarning, match="no column 'weight'"):
        assert edges(tmp_path / "edges.csv", columns=(1, 2), weight="weight") == [(1, 2)]


def test_columns_of_two_levels_go_by_the_first():
    sums = (
        pd.DataFrame(ROADS).groupby(["source", "target"]).agg({"distance": ["sum"]}).reset_index()
    )
    for ends in ("source", "target"), (("source", ""), ("target", "")):
        assert edges(sums, columns=(*ends, ("distance", "sum"))) == WEIGHTED


def test_a_missing_id_may_be_a_tuple():
    assert cc([((0, 0), (0, 1)), ((0, 0), (1, 0))], missing=[(0, 0)]).components == 2


def test_nodes_that_cannot_be_sorted_keep_the_graphs_order():
    assert graphmr.Graph(nx.Graph([(1, "a"), ("b", 3)])).vertices.tolist() == [1, "a", "b", 3]


def test_vertices_whose_ids_are_in_doubt(tmp_path):
    people = pd.DataFrame({"name": ["Ann", "Bob", "Cy"]}, index=pd.Index([10, 20, 30], name="key"))
    assert graphmr.Graph([(10, 20)], vertices=people).vertex_labels.tolist() == list(people.name)
    for vertices in people.name, people.assign(store_id=[7, 7, 8]):
        with pytest.raises(graphmr.InputError, match="could be"):
            cc([(10, 20)], vertices=vertices)
    with pytest.warns(UserWarning, match="not of the kind of the ends"):
        cc([(10, 20)], vertices=[(10, "Ann"), (20, "Bob")])
    with pytest.warns(UserWarning, match="not of the kind of the ends"):
        cc(sparse.eye(2), vertices=["a", "b"])
    with pytest.raises(graphmr.InputError, match="in the index"):
        cc([("a", "b")], vertices=pd.DataFrame({"age": [30, 40]}, ["a", "b"]))
    for text in "person,dept_id 1,7 2,8", "name,dept_id a,7 b,7":
        with pytest.raises(graphmr.InputError, match="could be"):
            cc([(1, 2)], vertices=table(text))
    assert graphmr.Graph([(0, 1)], vertices=nx.path_graph(3).nodes).vertex_labels is None
    (tmp_path / "edges.txt").write_text("1 2\n")
    assert cc(tmp_path / "edges.txt", vertices=np.array([1.0, 9.0])).vertices.tolist() == [1, 2, 9]


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: graphmr.bfs([(0, 1), (1, 2)], sources=np.arange(3) == 2), "is no mask"),
        (lambda: graphmr.mst(table("a,b 1,2"), weight=pd.Series([1])), "not its values"),
        (lambda: cc([table("a,b 1,2"), table("a,b 2,3")]), "join these tables"),
        (lambda: graphmr.Graph(graphmr.Graph([(1, 2)])), "a Graph already"),
        (lambda: pickle.dumps(graphmr.Graph([(1, 2)])), "pass the data"),
    ],
)
def test_what_cannot_be_meant_gets_advice(call, advice):
    with pytest.raises(TypeError, match=advice):
        call()


# ---- Ids ----

DAY = np.datetime64("2024-05-06")
KINDS_OF_ID = [
    (["a", "z"], "str"),
    (["a", "z"], "string"),
    (["a", "z"], "category"),
    ([1, 2**60 + 1], "Int64"),
    ([1, 2], "float64"),
    ([1, 2**70], object),
    ([(1, 2), (3, 4)], object),
    ([DAY, DAY + 1], "datetime64[ns]"),
    (list(pd.date_range("2024-05-06", periods=2, tz="Asia/Tokyo")), None),
]


@pytest.mark.parametrize(("ids", "kind"), KINDS_OF_ID)
@pytest.mark.parametrize("gap", [None, np.nan])
def test_a_missing_id_joins_nothing(ids, kind, gap):
    def column(*values):
        held = pd.Series(values, dtype=object)
        return (
            held.infer_objects() if kind is None else held if kind == "str" else held.astype(kind)
        )

    ends = column(ids[0], gap), column(gap, ids[1])
    for data in (ends, pd.DataFrame({"source": ends[0], "target": ends[1]})):
        with pytest.raises(graphmr.InputError, match=r"row 1 \(from 0\) has an id that is missing"):
            cc(data)
        found = cc(data, missing=[pd.NA if gap else None])
        assert found.components == 2 and list(found.vertices) == ids


def test_other_gaps_join_nothing():
    for ends in (["a", pd.NA], ["a", pd.NaT], np.ma.masked_equal([1, 0], 0), [None, None]):
        with pytest.raises(graphmr.InputError, match="missing"):
            cc((ends, ends))
    assert cc(([None, None], ["x", "y"]), missing="").vertices.tolist() == ["x", "y"]
    assert cc([(1, -1), (2, -1)], missing=-1).to_dict() == {1: 1, 2: 2}
    assert cc([((1,), "-"), ((2,), "-")], missing="-").components == 2
    with pytest.warns(UserWarning, match="empty id"):
        assert graphmr.bfs([("a", ""), ("", "b")], "").reached == 2
    assert cc([("a", ""), ("", "b")], missing="").components == 2


@pytest.mark.parametrize(
    "weights",
    [
        pd.Series([pd.Timedelta(5), pd.NaT]),
        pd.Series([pd.Timestamp(5), pd.NaT]),
        pd.Series([5, None], dtype="Int64"),
        np.ma.masked_equal([5, 0], 0),
        [5, None],
        [5, pd.NA],
        ["5", "far"],
    ],
)
def test_a_missing_weight_is_no_number(weights):
    with pytest.raises(graphmr.InputError, match="row 1 .* from b to c weighs"):
        graphmr.mst((["a", "b"], ["b", "c"], weights))
    assert graphmr.mst((["a"], ["b"], weights[:1])).total_weight == 5
    assert cc((["a", "b"], ["b", "c"], weights)).components == 1


@pytest.mark.parametrize(
    "ids",
    [
        [7, 2**63 + 1, 2**63 + 2],
        [-7, 2**63 + 1, 2**63 + 2],
        [7, 2**80 + 1, 2**80 + 2],
        [0.5, 2**60 + 1, 2**60 + 2],
        [-2.5, 0.1, np.inf],
        ["007", "10", "9"],
        ["a\0b", "a\0c", "\udc80"],
        [b"", b"\0", b"\xff"],
        [(9, "x"), (10, "x"), (10, "y")],
        [datetime.date(2024, 5, day) for day in (1, 2, 3)],
    ],
)
def test_ids_come_back_as_they_were(ids):
    rows = [(ids[2], ids[1], 0.5), (ids[0], ids[0], 2)]
    for data in (rows, tuple(map(list, zip(*rows, strict=True)))):
        found = cc(data)
        assert found.vertices.tolist() == ids and found.labels.tolist() == [*ids[:2], ids[1]]
        assert list(map(type, found.vertices.tolist())) == list(map(type, ids))
        assert graphmr.sssp(data, ids[2]).distances.tolist() == [np.inf, 0.5, 0]


def test_ids_that_may_be_mixed_up_are_doubted():
    with pytest.warns(UserWarning, match="2 and '2' are two vertices"):
        assert cc(([1, "2"], [2, "3"])).components == 2
    with pytest.warns(UserWarning, match="2 and '2' are two vertices"):
        assert cc(pd.DataFrame({"source": [1, 2], "target": ["2", "3"]})).components == 2
    with pytest.warns(UserWarning, match="may have been rounded"):
        cc(np.array([[2**60 + 1, 2**60 + 2, 0.5]]))
    assert cc(([1, 2], ["x", "x"])).to_dict() == {1: 1, 2: 1, "x": 1}
    assert cc(([1, 2], [2.0, 3.0])).to_dict() == {1: 1, 2: 1, 3: 1}


@pytest.mark.parametrize("unit", ["D", "h", "s", "ns"])
def test_times_stay_times(unit):
    days = (DAY + np.array([0, 1, -30000])).astype(f"M8[{unit}]")
    found = graphmr.bfs((days[:2], days[1:].astype("M8[s]")), days[0], parents=True)
    assert (found.vertices == np.sort(days)).all() and found.vertices.dtype.kind == "M"
    assert found.distances.tolist() == [2, 0, 1] and found.parents[0] == days[1]
    assert found.to_dict()[pd.Timestamp(days[1])] == 1
    assert graphmr.bfs((days[:2], days[1:]), pd.Timestamp(days[1])).reached == 2
    spans = days - DAY
    assert (cc((spans[:2], spans[1:])).vertices == np.sort(spans)).all()


@pytest.mark.parametrize(
    ("ids", "shown"),
    [
        (["x", "y"], "from y to x"),
        ([(1, 2), (3, 4)], r"from \(3, 4\) to \(1, 2\)"),
        ([DAY, DAY + 1], "from 2024-05-07 to 2024-05-06"),
        ([0.5, 1.5], "from 1.5 to 0.5"),
    ],
)
def test_errors_name_the_users_ids(ids, shown):
    for weight in (-1, np.nan):
        with pytest.raises(graphmr.InputError, match=shown):
            graphmr.sssp([(ids[1], ids[0], weight)], ids[1])
    with pytest.warns(UserWarning, match=f"no route to '{shown[5:].split(' to ')[0]}'"):
        graphmr.bfs([(ids[1], ids[0])], ids[0], target=ids[1])


def test_a_series_is_read_by_its_index():
    rows = [("a", "b"), ("b", "c"), ("c", "a")]
    values = {"c": 3.0, "a": 1.0, "b": 0.0}
    for name in ("personalization", "start"):
        expected = graphmr.pagerank(rows, iterations=2, **{name: values}).to_dict()
        for given in (pd.Series(values), pd.Series(values)[:2], np.array([1, 0, 3])):
            assert graphmr.pagerank(rows, iterations=2, **{name: given}).to_dict() == expected
    with pytest.raises(graphmr.InputError, match="no vertex '0'"):
        graphmr.pagerank(rows, personalization=pd.Series([1, 0, 3]))


# ---- Matrices and arrays ----


def test_duplicates_in_a_matrix_are_summed():
    listed = sparse.coo_matrix(([1.0, 2.0, 0.0], ([0, 0, 1], [1, 1, 2])), shape=(3, 3))
    rows = sparse.csr_matrix(([1.0, 2.0, 0.0], [1, 1, 2], [0, 2, 3, 3]), shape=(3, 3))
    for matrix in (listed, rows):
        assert edges(matrix) == [(0, 1, 3), (1, 2, 0)] and matrix.nnz == 3


def test_a_small_array_that_could_be_something_else_is_doubted():
    square = np.array([[0, 2, 0], [2, 0, 3], [0, 3, 0]])
    for data in (square, square.tolist(), pd.DataFrame(square)):
        with pytest.warns(UserWarning, match="format='matrix'"):
            assert graphmr.Graph(data).edge_count == 3
        assert edges(data, format="matrix") == [(0, 1, 2), (1, 2, 3)]
        assert len(edges(data, format="matrix", directed=True)) == 4
        assert len(edges(data, columns=(0, 1, 2))) == 3
    index = np.array([[0, 1, 2], [1, 2, 3]])
    for data in (index, index.tolist(), index.astype(str)):
        with pytest.warns(UserWarning, match=r"tuple\(data\)"):
            assert cc(data).vertices.size == 3
    assert edges(tuple(index)) == [(0, 1), (1, 2), (2, 3)]
    assert len(edges(np.array([[0, 1, 2, 3], [1, 2, 3, 4]]))) == 4
    assert len(edges(np.array([[0, 1, 0.5], [1, 2, 0.5]]))) == 2
    assert edges(pd.DataFrame(square, list("abc"), list("abc"))) == [("a", "b", 2), ("b", "c", 3)]
    with pytest.raises(graphmr.InputError, match="format='matrix'"):
        cc(np.eye(4))
    with pytest.warns(UserWarning, match=r"list\(data\)"):
        assert edges(((1, 2), (3, 4))) == [(1, 3), (2, 4)]


def test_lists_of_edges():
    Road = collections.namedtuple("Road", "distance target source")
    with_attributes = [(a, b, {"km": w}) for a, b, w in WEIGHTED]
    assert edges(WEIGHTED) == edges(iter(WEIGHTED)) == edges(set(WEIGHTED)) == WEIGHTED
    assert edges(with_attributes, weight="km") == WEIGHTED
    assert edges([Road(w, b, a) for a, b, w in WEIGHTED]) == WEIGHTED
    assert edges(pd.DataFrame(ROADS).to_dict("records")) == WEIGHTED
    assert edges([(1, 2), (2, 3, 5)]) == [(1, 2, 1), (2, 3, 5)]
    assert edges(nx.path_graph(3).edges) == [(0, 1), (1, 2)]
    assert edges(nx.MultiGraph([(0, 1), (0, 1)]).edges) == [(0, 1), (0, 1)]
    with pytest.warns(UserWarning, match="empty"):
        assert cc([]).components == 0
    for data, message in [
        ([(1, 2), "ab"], "only edges"),
        ({1: [2]}, "columns or neighbours"),
        ([1, 2], "only"),
    ]:
        with pytest.raises(TypeError, match=message):
            cc(data)
    with pytest.raises(graphmr.InputError, match="hashable"):
        cc([([1], [2])])


# ---- Other libraries' graphs ----


@pytest.mark.parametrize("library", ["networkx", "igraph"])
def test_an_undirected_graph_is_directed_both_ways(library):
    graph = nx.Graph([("a", "b", {"km": 2}), ("b", "b", {"km": 3})])
    graph.add_node("c")
    if library == "igraph":
        graph = pytest.importorskip("igraph").Graph.from_networkx(graph)
        graph.vs["name"] = graph.vs["_nx_name"]
    assert not graphmr.Graph(graph).directed and cc(graph).components == 2
    assert edges(graph, weight="km", directed=True) == [("a", "b", 2), ("b", "a", 2), ("b", "b", 3)]
    assert graphmr.mst(graph, weight="km", directed=True).rows.tolist() == [0]
    with pytest.warns(UserWarning, match="no edge has the attribute 'miles'"):
        graphmr.mst(graph, weight="miles")


def test_an_igraph_graph_agrees_with_igraph():
    igraph = pytest.importorskip("igraph")
    rows = random_edges(3, count=90)
    graph = igraph.Graph(70, [row[:2] for row in rows], directed=True)
    graph.es["weight"] = [row[2] for row in rows]
    assert graphmr.sssp(graph, 5).distances.tolist() == graph.distances(5, weights="weight")[0]
    assert cc(graph, strong=True).components == len(graph.connected_components("strong")) < 70
    forest = graphmr.mst(graph)
    assert graph.es[forest.rows.tolist()]["weight"] == forest.weights.tolist()
    graph.vs["name"] = "same"
    with pytest.warns(UserWarning, match="not all different"):
        assert graphmr.Graph(graph).vertex_count == 70


# ---- Choosing vertices and edges ----


@pytest.mark.parametrize("seed", range(40))
def test_rows_in_memory_are_amended_as_a_file_is(seed, tmp_path):
    draw = random.Random(seed)
    name = draw.choice([int, lambda v: v * 10**12 - 5, "v{}".format])
    rows = [(name(a), name(b), w % 4) for a, b, w in random_edges(seed, 20, 60)]
    frame = pd.DataFrame(rows, columns=["source", "target", "weight"])
    frame.to_csv(tmp_path / "edges.csv", index=False)
    labels = {name(v): f"the {v}th" for v in (3, 25, 26)}
    records = pd.DataFrame({"name": labels.values(), "id": labels.keys()})
    records.to_csv(tmp_path / "records.csv", index=False)
    choices = {
        "simple": True,
        "drop_zeros": True,
        "directed": False,
        "min_weight": 1,
        "max_weight": 2,
        "missing": [name(7), name(26)],
        "vertices": draw.choice([labels, records, tmp_path / "records.csv"]),
    }
    options = dict(draw.sample(sorted(choices.items()), 3))
    expected = graphmr.Graph(tmp_path / "edges.csv", **options)
    for data in (frame, rows):
        graph = graphmr.Graph(data, **options)
        assert edges(graph) == edges(expected)
        assert graph.vertices.tolist() == expected.vertices.tolist()
        assert np.array_equal(graph.vertex_labels, expected.vertex_labels)
        assert cc(data, **options).to_dict() == cc(expected).to_dict()
        forest = graphmr.mst(graph)
        assert forest.rows.tolist() == [
            next(at for at, row in enumerate(rows) if {*row[:2]} == {*ends} and row[2] == weight)
            for ends, weight in forest.to_dict().items()
        ]


def test_vertices_are_declared():
    assert cc(([1], [2]), vertices=4).labels.tolist() == [0, 1, 1, 3]
    assert cc(sparse.eye(2), vertices=[5]).vertices.tolist() == [0, 1, 5]
    assert cc(([], []), vertices=["a"]).vertices.tolist() == ["a"]
    found = cc([((1,), (2,))], vertices={(3,): "three"})
    assert found.components == 2 and found["label"].tolist() == ["", "", "three"]
    assert "Nowhere" in cc(SAMPLES / "towns.csv", vertices=["Nowhere"]).vertices
    for ends, message in [([4], "name 4"), ([-1], "name -1"), (["a"], "other ids")]:
        with pytest.raises(graphmr.InputError, match=message):
            cc((ends, ends), vertices=4)


def test_a_table_of_vertices_is_never_guessed_at():
    assert cc([(1, 2)], vertices=table("age,node_id 31,1 45,3")).vertices.tolist() == [1, 2, 3]
    named = table("id,name a,Ash z,Yew").set_index("id")
    assert cc([("a", "b")], vertices=named)["label"].tolist() == ["Ash", "", "Yew"]
    for vertices in (named["name"], table("age,height 31,170")):
        with pytest.raises(graphmr.InputError, match="could be"):
            cc([("a", "b")], vertices=vertices)


@pytest.mark.parametrize(
    ("ids", "missing"),
    [
        (np.array([5.0, -1.0, 7.0]), -1.0),
        (np.array([0.5, 1e-7, 7.0]), 1e-7),
        (DAY + np.arange(3), pd.Timestamp(DAY + 1)),
        (np.arange(3).astype("m8[h]"), pd.Timedelta(hours=1)),
        ([b"a", b"-", b"z"], b"-"),
    ],
)
def test_a_missing_id_may_be_of_any_type(ids, missing):
    assert cc((ids[:2], ids[1:]), missing=missing).components == 2


def test_times_in_several_units():
    spans = [np.timedelta64(1, "h"), np.timedelta64(2, "m"), np.timedelta64("NaT")]
    assert graphmr.mst(([1, 2], [2, 3], spans[:2])).weights.tolist() == [60, 2]
    with pytest.raises(graphmr.InputError, match="row 2"):
        graphmr.mst(([1, 2, 3], [2, 3, 4], spans))
    assert cc([tuple(spans[:2])]).vertices.tolist()[1] == datetime.timedelta(hours=1)
    far = cc((np.array(["2500"], "M8[s]"), np.array(["2020"], "M8[ns]")))
    assert [each.year for each in far.to_dict()] == [2020, 2500]


@pytest.mark.parametrize("last", ["value 7 8 9", "weight 7 8 9", "km 0.5 0.25 0.5"])
@pytest.mark.parametrize("first", ["index", "idx"])
def test_an_index_is_an_end_beside_one_other_and_a_weight(first, last):
    name, *weights = last.split()
    frame = pd.DataFrame({first: [0, 1, 2], "near": [1, 2, 1], name: map(float, weights)})
    expected = sorted(frame.itertuples(index=False, name=None))
    assert edges(frame) == edges(frame, weight=name) == expected


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cc(table("id,friend,n 1,2,5 2,3,7")), "if it is the source"),
        (lambda: graphmr.mst(table("source,target,time 1,2,5.5")), "'time' is not read as"),
        (lambda: graphmr.mst(table("source,target,cost 1,2,5"), weight="weight"), "no column"),
        (lambda: graphmr.mst(([1], [2], [3]), weight="cost"), "not used"),
        (lambda: cc([(0, 1, 1), (1, 0, 1), (1, 1, 0)]), "format='matrix'"),
        (lambda: cc(table("p,q,r 0,1,1 1,0,1 1,1,0")), "format='matrix'"),
        (lambda: cc({("a", "b"): 3}.items()), "if it is an edge"),
        (lambda: graphmr.pagerank(graphmr.Graph(table("s,t,w 1,2,3"), weight="w")), "weighted="),
    ],
)
def test_another_likely_meaning_is_a_warning(call, message):
    with pytest.warns(UserWarning, match=message):
        call()


def test_weights_that_are_named_or_attached_are_used():
    frame = table("s,t,w 0,1,9 0,2,1 1,0,1 2,0,1")
    ranks = graphmr.pagerank(frame, columns=("s", "t", "w")).to_dict()
    assert ranks == graphmr.pagerank(frame, weighted=True).to_dict() and ranks[1] > ranks[2]
    assert edges(nx.Graph([(1, 2, {"weight": 5})]).edges) == [(1, 2, 5)]
    assert graphmr.mst(frame, weight=None).rows.tolist() == [0, 1]
    with pytest.raises(graphmr.InputError, match="a row has 4 items"):
        cc([["a", "b", 5, "road"], ["b", "c", 6, "rail"]])
    with pytest.raises(graphmr.InputError, match="besides the weight"):
        graphmr.mst(table("p,q 1,2"), weight="q")


def test_booleans_stay_booleans():
    for ends in (([True], [False]), (np.array([True]), np.array([False]))):
        assert list(map(repr, cc(ends).vertices)) == ["False", "True"]


def test_a_graph_of_arrays_keeps_its_weights():
    for data in (([0], [1], [5]), table("p,q,w 0,1,5"), sparse.csr_matrix([[0, 5], [0, 0]])):
        with pytest.warns(UserWarning, match="even with weight=None"):
            assert graphmr.mst(graphmr.Graph(data, weight=None)).total_weight == 5
        assert graphmr.mst(data, weight=None).total_weight == 1
    assert edges(([0], [1]), weight=None) == edges([(0, 1, 5)], weight=None) == [(0, 1)]
