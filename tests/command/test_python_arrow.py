"""Tables of PyArrow's, Polars's and DuckDB's, and Parquet. Skipped without those libraries."""

import datetime
import gc
import random
import shlex
import sys
import uuid
from decimal import Decimal

import harness
import numpy as np
import pandas as pd
import pytest
from checkout import edges, graphmr
from harness import EXAMPLES, ROOT, SAMPLES, execute, random_edges

pa = pytest.importorskip("pyarrow")
pq = pytest.importorskip("pyarrow.parquet")
pl = pytest.importorskip("polars")
duckdb = pytest.importorskip("duckdb")
pytestmark = pytest.mark.filterwarnings("error::UserWarning")
cc = graphmr.connected_components
ROADS = pa.table(
    {
        "tags": [[1], [], None],
        "target": ["b", "c", "c"],
        "source": ["a", "b", "a"],
        "distance": [1.5, 2.0, 9.0],
    }
)
WEIGHTED = [("a", "b", 1.5), ("a", "c", 9.0), ("b", "c", 2.0)]
START = datetime.datetime(1969, 12, 20)


def text(v):
    return f"{v}é" * (v % 9 + 1)


# Each type, and the value of it that stands for a number from 0 to 59.
TYPES = [
    *((kind(), lambda v: v - 30) for kind in (pa.int8, pa.int16, pa.int32, pa.int64)),
    *((kind(), lambda v: v + 190) for kind in (pa.uint8, pa.uint16, pa.uint32)),
    (pa.int64(), int),
    (pa.uint64(), lambda v: 2**64 - 1 - v),
    (pa.bool_(), lambda v: v > 30),
    (pa.float16(), lambda v: np.float16(v / 4 - 3)),
    (pa.float32(), float),
    (pa.float64(), lambda v: v / 7 - 3),
    *((kind(9, 2), lambda v: Decimal(v - 30)) for kind in (pa.decimal32, pa.decimal256)),
    (pa.decimal128(38, 0), lambda v: Decimal(v * 10**17)),
    *((kind(), text) for kind in (pa.string, pa.large_string, pa.string_view)),
    *((kind(), lambda v: bytes(range(v + 1))) for kind in (pa.binary, pa.binary_view)),
    (pa.binary(16), lambda v: uuid.UUID(int=v << 120).bytes),
    *((kind(), lambda v: START.date() + datetime.timedelta(v)) for kind in (pa.date32, pa.date64)),
    (pa.timestamp("s"), lambda v: START + datetime.timedelta(v)),
    (pa.timestamp("us", "Asia/Tokyo"), lambda v: START + datetime.timedelta(v, 0, v)),
    (pa.time32("ms"), lambda v: datetime.time(1, v)),
    (pa.time64("us"), lambda v: datetime.time(1, v, 0, v)),
    (pa.duration("ms"), lambda v: datetime.timedelta(v - 30)),
]


def in_chunks(draw, values, kind):
    """Each starts at an offset, and may have a dictionary of its own."""
    index = draw.choice([None, pa.uint8(), pa.int64()])
    cuts = sorted([0, len(values), *draw.choices(range(len(values)), k=draw.randrange(9))])
    chunks = []
    for first, last in zip(cuts, cuts[1:], strict=False):
        skipped = draw.randrange(11)
        own = draw.choices(values, k=skipped) + values[first:last]
        chunk = pa.array(own, kind)
        if index:
            entries = [None, *dict.fromkeys(own)]
            codes = pa.array([entries.index(each, 1) - 1 for each in own], index)
            chunk = pa.DictionaryArray.from_arrays(codes, pa.array(entries, kind)[1:])
        chunks.append(chunk[skipped:])
    return pa.chunked_array(chunks)


@pytest.mark.parametrize(("kind", "name"), TYPES, ids=lambda each: getattr(each, "id", ""))
@pytest.mark.parametrize("seed", range(4))
def test_ids_of_any_type_in_any_chunks(kind, name, seed):
    draw = random.Random(seed)
    rows = random_edges(seed, count=70)
    ends = [[None if draw.random() < 0.1 else name(row[i]) for row in rows] for i in range(2)]
    table = pa.table(
        {
            "source": in_chunks(draw, ends[0], kind),
            "target": in_chunks(draw, ends[1], kind),
            "weight": in_chunks(draw, [row[2] for row in rows], pa.int16()),
        }
    )
    given = list(zip(*table.to_pydict().values(), strict=True))
    ids = sorted({each for row in given for each in row[:2]} - {None})
    places = [(ids.index(a), ids.index(b), w) for a, b, w in given if None not in (a, b)]
    graph = graphmr.Graph(table, missing="")
    expected = graphmr.Graph(places, vertices=len(ids))
    found = pa.table(cc(graph)).to_pydict()
    assert found == {"vertex": ids, "component": [ids[v] for v in cc(expected).labels]}
    forest = pa.table(graphmr.mst(graph)).to_pydict()
    assert forest["weight"] == graphmr.mst(expected).weights.tolist()
    for source, target, weight, row in zip(*forest.values(), strict=True):
        assert given[row] in [(source, target, weight), (target, source, weight)]
    assert pa.table(graph).num_rows == len(places)
    search = graphmr.bfs(graph, graph.vertices[0], parents=True)
    parents = graphmr.bfs(expected, 0, parents=True).parents.tolist()
    assert pa.table(search)["parent"].to_pylist() == [v if v is None else ids[v] for v in parents]
    with pytest.raises(
        graphmr.InputError, match=f"'source' .* row {ends[0].index(None)} .*missing"
    ):
        cc(table)


@pytest.mark.parametrize(
    ("weights", "total"),
    [
        (pa.array([Decimal("0.10"), Decimal("-12.05")]), -11.95),
        (pa.array([" 1.5", "2e1"]), 21.5),
        (pa.array([True, False]), 1),
        (pa.array([2**64 - 1, 0], pa.uint64()), 2.0**64),
        (pa.array([3, -1], pa.duration("s")), 2),
    ],
)
def test_weights_of_any_type(weights, total):
    table = pa.table({"source": [1, 2], "target": [2, 3], "w": weights})
    assert graphmr.mst(table).total_weight == pytest.approx(total, rel=1e-15)


def test_many_rows_are_shared_among_threads():
    draw = np.random.default_rng(1)
    ends = draw.integers(0, 90_000, (2, 100_000))
    names = np.char.add("vertex number ", np.char.zfill(ends.astype(str), 5))
    table = pa.table({"source": names[0], "target": names[1], "weight": draw.random(100_000)})
    expected = graphmr.mst((*ends, table["weight"]), threads=1)
    for data in (pa.Table.from_batches(table.to_batches(777)), table.to_pandas().astype(object)):
        assert (graphmr.mst(data, threads=3).rows == expected.rows).all()


def test_each_library_is_read_and_reads_results():
    frame = pl.from_arrow(ROADS)
    categories = frame.with_columns(pl.col("source", "target").cast(pl.Categorical))
    for data in (
        ROADS,
        ROADS.to_reader(1),
        ROADS.to_batches()[0],
        ROADS.to_pandas(),
        ROADS.to_pandas(types_mapper=pd.ArrowDtype),
        frame,
        frame.lazy(),
        categories,
        duckdb.sql("select * from ROADS"),
        tuple(frame[name] for name in ("source", "target", "distance")),
        tuple(ROADS[name] for name in ("source", "target", "distance")),
    ):
        assert edges(data) == WEIGHTED
    forest = graphmr.mst(frame)
    rows = [("a", "b", 1.5, 0), ("b", "c", 2.0, 1)]
    assert pl.DataFrame(forest).rows() == duckdb.sql("select * from forest").fetchall() == rows
    assert edges(forest) == [row[:3] for row in rows]
    assert pl.DataFrame(cc(frame).sizes).rows() == [("a", 3)]
    assert pl.DataFrame(cc(([], []))).shape == (0, 2)
    assert pl.DataFrame(cc([((1, 2), "x")]))["vertex"].to_list() == ["(1, 2)", "x"]
    records = {"name": ["Zed"], "id": ["z"]}
    for vertices in (
        pl.DataFrame(records),
        pa.table(records),
        duckdb.from_arrow(pa.table(records)),
    ):
        assert pl.DataFrame(cc(frame, vertices=vertices)).row(-1) == ("z", "z", "Zed")


def test_time_zones_are_kept():
    times = pd.date_range("2024-05-06", periods=2, tz="Asia/Tokyo")
    frame = pd.DataFrame({"source": times[:1], "target": times[1:]})
    for data in (frame, pa.table(frame)):
        found = graphmr.bfs(data, times[0])
        assert found.to_dict()[times[1]] == 1
        assert found.to_pandas().vertex.tolist() == list(times)
        assert pa.table(found)["vertex"].to_pylist() == list(times)


def test_a_table_outlives_its_result_and_a_failing_consumer():
    column = pa.table(cc(ROADS))["vertex"]
    gc.collect()
    assert column.to_pylist() == ["a", "b", "c"]
    with pytest.raises(ZeroDivisionError):
        [cc(ROADS).__arrow_c_stream__(), 1 / 0]
    before = pa.total_allocated_bytes()
    for options in ({}, {"weight": "absent"}, {"min_weight": 2, "max_weight": 1}):
        try:
            cc(pa.table({"source": range(1000), "target": range(1000)}), **options)
        except ValueError:
            assert options
    gc.collect()
    assert pa.total_allocated_bytes() == before


def test_a_bad_table_is_refused():
    def batches():
        yield ROADS.to_batches()[0]
        raise OSError("the disk is gone")

    not_text = pa.array([b"\xff"]).view(pa.string())
    for data, message in [
        (pa.RecordBatchReader.from_batches(ROADS.schema, batches()), "the disk is gone"),
        (ROADS["source"], "single column"),
        (ROADS.select(["source"]), "needs two"),
        (ROADS.select(["tags", "source"]).rename_columns(["source", "target"]), "cannot hold ids"),
        (pa.table({"source": not_text, "target": ["a"]}), "not UTF-8"),
        (pa.table({"source": ["a\0"], "target": ["a"]}), "zero byte"),
        ((pl.Series(["a", None]), pl.Series([None, "z"])), "missing"),
    ]:
        with pytest.raises(graphmr.InputError, match=message):
            cc(data)
    with pytest.warns(UserWarning, match="different types"):
        assert cc(pa.table({"source": [1, 2], "target": ["2", "x"]})).components == 1


def test_single_columns_keep_their_nulls():
    coded = pa.chunked_array([pa.array(["a", None, "b"]).dictionary_encode()])
    with pytest.raises(graphmr.InputError, match="missing"):
        cc((coded, ["x", "y", "z"]))
    for column in (pa.array, pl.Series):
        assert cc((column([2**60 + 1, None, 2**60 + 2]), [1, 2, 3]), missing="").components == 3
    dashes = pa.table({"source": [b"a", b"-"], "target": [b"-", b"z"]})
    assert cc(dashes, missing=[b"-"]).components == 2
    with pytest.warns(UserWarning, match="format='matrix'"):
        cc(pl.DataFrame(1 - np.eye(3)))


def test_objects_have_one_type_in_every_column():
    assert set(pa.table(cc([(2, "x"), (3, 4)])).schema.types) == {pa.large_string()}
    day = START.date()
    assert pa.table(graphmr.bfs([(day, day)], day, parents=True))["parent"].type == pa.date32()


def test_a_stored_index_is_read_as_pandas_has_it(tmp_path):
    pairs = pd.DataFrame({"a": [1, 2], "b": [2, 3]}, pd.Index([7, 90], name="eid"))
    for frame in (pairs, ROADS.to_pandas().set_index("source")):
        frame.to_parquet(tmp_path / "edges")
        assert edges(tmp_path / "edges") == edges(pa.table(frame)) == edges(frame)


# ---- Parquet ----


def test_parquet_is_read(tmp_path):
    pq.write_table(ROADS, tmp_path / "roads")
    pq.write_to_dataset(ROADS, tmp_path / "parts", partition_cols=["source"])
    (tmp_path / "parts/_SUCCESS").touch()
    pq.write_table(ROADS[:1], tmp_path / "one.parquet")
    pq.write_table(ROADS[1:].select([3, 2, 1]), tmp_path / "two.parquet")
    files = [tmp_path / "one.parquet", tmp_path / "two.parquet"]
    for data in (tmp_path / "roads", tmp_path / "parts", files):
        assert edges(data) == WEIGHTED
    assert graphmr.mst(files).rows.tolist() == [0, 1]
    assert edges(tmp_path / "roads", columns=[2, 3])[0] == ("b", "a")
    pd.DataFrame({"p": [1, 2, 3], "q": [2, 3, 4]}, [9, 4, 7]).to_parquet(tmp_path / "indexed")
    assert edges(tmp_path / "indexed") == [(1, 2), (2, 3), (3, 4)]
    pq.write_table(pa.table({"id": ["z"]}), tmp_path / "ids")
    assert cc(tmp_path / "roads", vertices=tmp_path / "ids").components == 2
    (tmp_path / "cut").write_bytes((tmp_path / "roads").read_bytes()[:-9])
    with pytest.raises(graphmr.InputError, match="cannot read .*cut"):
        cc(tmp_path / "cut")


def test_parquet_is_written(tmp_path):
    towns = SAMPLES / "towns.csv"
    found = cc(towns, output=tmp_path / "a.parquet")
    found.to_parquet(f"{tmp_path}/folder/")
    for path in ("a.parquet", "folder"):
        assert pq.read_table(tmp_path / path) == pa.table(found)
    graphmr.Graph(towns).write(tmp_path / "towns.parquet")
    assert edges(tmp_path / "towns.parquet") == edges(towns)
    with pytest.warns(UserWarning, match="1 vertices that have no edge"):
        graphmr.Graph(towns, vertices=["Nowhere"]).write(tmp_path / "lost.parquet")
    with pytest.warns(UserWarning, match="directed=False"):
        graphmr.Graph(towns, directed=False).write(tmp_path / "lost.parquet")
    with pytest.raises(OSError, match="is an input"):
        cc(tmp_path / "towns.parquet", output=tmp_path / "towns.parquet")
    with pytest.raises(OSError, match="holds other files"):
        found.to_parquet(tmp_path)


@pytest.mark.parametrize("name", ["Ann's roads.parquet", "parts/"])
def test_the_commands_refusal_converts_parquet(name, tmp_path):
    pq.write_table(ROADS, tmp_path / "Ann's roads.parquet")
    pq.write_to_dataset(ROADS, tmp_path / "parts", partition_cols=["source"])
    line = harness.failure("mst", f"{tmp_path}/{name}").splitlines()[-1].strip()
    execute("bash", "-c", line.replace("python3", shlex.quote(sys.executable), 1))
    assert edges(shlex.split(line)[-1]) == WEIGHTED


def test_pandas_needs_no_pyarrow(tmp_path):
    pq.write_table(ROADS, tmp_path / "roads")
    script = (
        "import sys; sys.modules['pyarrow'] = None; import graphmr, pandas; "
        "print(graphmr.mst(pandas.read_csv(sys.argv[1])).to_pandas().weight.sum()); "
        "graphmr.Graph(sys.argv[2])"
    )
    paths = SAMPLES / "towns.csv", tmp_path / "roads"
    done = execute(
        sys.executable, "-Bc", script, *paths, env={"PYTHONPATH": str(ROOT / "python")}, status=1
    )
    assert done.stdout == "44.5\n" and "graphmr[parquet]" in done.stderr


def test_a_query_runs_once():
    calls = []
    connection = duckdb.connect()
    connection.create_function(
        "note", lambda v: calls.append(v) or v, ["BIGINT"], "BIGINT", side_effects=True
    )
    found = cc(connection.sql("select note(range) source, 9 target, 0.5 score from range(3)"))
    assert found.largest == 4 and sorted(calls) == [0, 1, 2]


def test_a_stream_that_is_spent_draws_a_warning():
    reader = pa.table({"source": [1], "target": [2]}).to_reader()
    assert cc(reader).largest == 2
    with pytest.warns(UserWarning, match="read before"):
        cc(reader)


def test_parquet_serves_wherever_a_file_does(tmp_path):
    towns, ranks, starts = SAMPLES / "towns.csv", tmp_path / "ranks.parquet", tmp_path / "s.parquet"
    assert graphmr.pagerank(towns, output=ranks).iterations > 1
    assert graphmr.pagerank(towns, start=ranks).iterations == 1
    pq.write_table(pa.table({"id": ["Fernby", "Gull Island"]}), starts)
    assert graphmr.bfs(towns, sources=starts, directed=False).reached == 8
    sales = pa.table({"key": ["a", "b, c", "a"], "value": [1, 5, 2]})
    pq.write_table(sales, tmp_path / "sales.parquet")
    for data in sales, tmp_path / "sales.parquet":
        assert graphmr.run(EXAMPLES / "mean_per_key.c", data).to_dict() == {"a": 1.5, "b, c": 5}


def test_a_partitions_id_keeps_its_zeros(tmp_path):
    rows = pa.table({"source": ["007", "7"], "target": ["a", "007"], "weight": [3, 4]})
    pq.write_to_dataset(rows, tmp_path, partition_cols=["source", "weight"])
    assert edges(tmp_path) == [("007", "a", 3), ("7", "007", 4)]


def test_a_uuid_finds_its_bytes():
    ids = [uuid.UUID(int=number) for number in (1, 2)]
    columns = [pa.array([each.bytes], pa.binary(16)) for each in ids]
    assert graphmr.bfs(pa.table(columns, ["source", "target"]), ids[0]).reached == 2


def stored_forms(frame, folder):
    frame.to_parquet(folder / "frame.parquet")
    return frame, pa.table(frame), folder / "frame.parquet"


PAIRS = pd.DataFrame({"a": [10, 11, 12], "b": [11, 12, 20], "weight": [5, 6, 7]})


@pytest.mark.parametrize(
    ("frame", "weights"),
    [
        (PAIRS.set_index("a"), [5, 6, 7]),
        (PAIRS[["b", "weight"]].set_axis(pd.RangeIndex(10, 13, name="a")), [5, 6, 7]),
        (PAIRS.groupby(["a", "b"]).a.count().to_frame(), [1, 1, 1]),
        (PAIRS.set_index(["a", "b"]).rename_axis([None, None]), [5, 6, 7]),
        (PAIRS.set_index("a", drop=False), [5, 6, 7]),
        (PAIRS.set_axis(["s", "d", "w"], axis=1).rename_axis("t"), [5, 6, 7]),
        (
            PAIRS.set_axis(pd.Index(["src", "dst", "weight"], name="role"), axis=1).rename_axis(
                "edge"
            ),
            [5, 6, 7],
        ),
    ],
)
def test_an_index_is_read_alike_in_every_form(frame, weights, tmp_path):
    for data in stored_forms(frame, tmp_path):
        assert edges(data) == list(zip(PAIRS.a, PAIRS.b, weights, strict=True))


def test_a_stored_index_comes_first_in_vertices_values_and_lines(tmp_path):
    links = [(1, 2), (2, 3)]
    people = pd.DataFrame({"name": list("ABC"), "dept_id": 50}, pd.RangeIndex(2, 5, name="id"))
    for data in stored_forms(people, tmp_path):
        assert graphmr.Graph(links, vertices=data).vertices.tolist() == [1, 2, 3, 4]
    shares = pd.DataFrame({"id": [1, 3], "share": [2, 1]}).set_index("id")
    expected = graphmr.pagerank(links, personalization={1: 2, 3: 1}).to_dict()
    path = stored_forms(shares, tmp_path)[2]
    assert graphmr.pagerank(links, personalization=path).to_dict() == expected
    path = stored_forms(pd.DataFrame({"id": [1, 9, 3, 3]}).iloc[[0, 2, 3]], tmp_path)[2]
    assert graphmr.bfs(links, sources=path).to_dict() == {1: 0, 2: 1, 3: 0}
    sales = pd.DataFrame({"key": [" a", "a", " a"], "value": [1, 2, 4]})
    sums = sales.groupby("key").agg(["sum", "max"])
    flat = sales.groupby("key").sum()
    lazy = pl.from_pandas(flat.reset_index()).lazy()
    for data in *stored_forms(flat, tmp_path), sums, lazy, duckdb.from_df(flat.reset_index()):
        assert graphmr.run(EXAMPLES / "mean_per_key.c", data).to_dict() == {" a": 5, "a": 2}


def test_a_partitioned_column_goes_back_to_its_place(tmp_path):
    rows = pd.DataFrame({"p": [2**40, 1], "other": [2, 3], "km": [7, 8]})
    rows.to_parquet(tmp_path / "rows", partition_cols=["p"])
    assert edges(tmp_path / "rows") == [(1, 3, 8), (2**40, 2, 7)]


def test_a_labelled_matrix_is_one_in_every_form(tmp_path):
    matrix = pd.DataFrame(3 * np.eye(4, k=1), list("abcd"), list("abcd"))
    headed = matrix.rename_axis("node").reset_index()
    others = matrix[list("dcba")], headed, pl.from_pandas(headed)
    for data in *stored_forms(matrix, tmp_path), *others:
        for format in None, "matrix":
            assert edges(data, format=format) == [("a", "b", 3), ("b", "c", 3), ("c", "d", 3)]
    cross = pd.crosstab(pd.Series(list("pqrs")), pd.Series(list("xyzx")))
    for data in stored_forms(cross, tmp_path):
        with pytest.warns(UserWarning, match="cross table"):
            graphmr.Graph(data)
        assert cc(data, format="matrix").components == 3


def test_a_matrix_whose_names_do_not_show_it():
    named = pd.DataFrame([[0, 1], [1, 0]], columns=["a", "b"])
    for data in named, pl.from_pandas(named), pa.table(named), duckdb.from_df(named):
        assert edges(data, format="matrix") == [("a", "b", 1)]
    long = pl.DataFrame({"s": [1, 2, 3, 3], "t": [2, 3, 2, 3], "w": [5, 6, 7, 8]})
    wide = long.pivot("t", index="s", values="w")
    for data in wide, wide.to_pandas(), pa.table(wide.to_pandas().set_index("s")):
        assert edges(data, format="matrix") == long.rows()


def test_parts_are_read_however_they_are_named(tmp_path):
    rows = pd.DataFrame({"source": [0, 1], "target": [5, 6], "weight": [7, 8]})
    rows.to_parquet(tmp_path / "hive", partition_cols=["source"])
    for pattern in "hive", "hive/*", "hive/*/*":
        assert edges(sorted(tmp_path.glob(pattern))) == [(0, 5, 7), (1, 6, 8)]
    query = duckdb.from_df(rows.set_axis(["user", "item", "rating"], axis=1))
    query.write_parquet(str(tmp_path / "users"), partition_by=["user"])
    with pytest.warns(UserWarning, match="moved 'user' last"):
        graphmr.Graph(tmp_path / "users")


def test_parts_may_differ_and_their_metadata_be_stale(tmp_path):
    rows = pd.DataFrame({"followed": ["a"], "fan": ["b"]})
    parts = pd.DataFrame({name: [] for name in rows}), rows, rows.astype("category")
    for number, part in enumerate(parts):
        pq.write_table(pa.table(part).select(["fan", "followed"]), tmp_path / f"{number}.parquet")
    assert edges(tmp_path) == [("b", "a")] * 2
    ranged = PAIRS[["b", "weight"]].set_axis(pd.RangeIndex(10, 13, name="a"))
    with pytest.warns(UserWarning, match="the index 'a' is lost"):
        graphmr.Graph(pa.table(ranged).slice(1))
    assert edges(pa.table([[1, 2], [2, 3], [0.5, 0.7]], ["id", "id", "w"]))[0] == (1, 2, 0.5)
    declared = pa.table({"id": [1, 9]}).to_reader()
    assert graphmr.Graph([(1, 2)], vertices=declared).vertices.tolist() == [1, 2, 9]


def test_each_parquet_file_is_an_input_of_a_job(tmp_path):
    texts = [EXAMPLES / f"data/{name}.csv" for name in ("customers", "orders")]
    files = [tmp_path / f"{path.stem}.parquet" for path in texts]
    for text, file in zip(texts, files, strict=True):
        pd.read_csv(text).to_parquet(file)
    found, expected = (pa.table(graphmr.run(EXAMPLES / "join.c", each)) for each in (files, texts))
    assert found == expected and len(found) == 3
