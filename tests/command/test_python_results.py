"""The Python package's results, jobs and arguments, against the command."""

import dataclasses
import inspect
import pickle
import re

import harness
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from checkout import graphmr
from harness import EXAMPLES, SAMPLES, random_edges, write_lines

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
cc = graphmr.connected_components
TOWNS = SAMPLES / "towns.csv"

# ---- The command's options ----

FUNCTIONS = {
    "cc": cc,
    "info": graphmr.Graph,
    "convert": graphmr.Graph,
    "generate": graphmr.Graph,
}
RENAMED = {
    "--undirected": "directed",
    "--no-header": "header",
    "--personalize": "personalization",
    "--param": "parameters",
}
# A result has top() and facts, and a Python process shares its work with no other.
NO_ARGUMENT = {"--top", "--json", "--alone", "--help", "--version"}


def arguments_of(function):
    own = set(inspect.signature(function).parameters)
    if function is graphmr.Graph:  # with its context, and its write()
        return own | {"threads", "output", "output_format"}
    return own | set(graphmr.Options.__annotations__)


def test_every_option_has_its_argument():
    commands = re.findall(r"^  ([a-z]+)  ", harness.graphmr("--help").stdout, re.M)
    assert len(commands) > 8
    for command in commands:
        function = FUNCTIONS.get(command) or getattr(graphmr, command)
        options = re.findall(r"^  (--[a-z-]+)", harness.graphmr(command, "--help").stdout, re.M)
        wanted = {
            RENAMED.get(each, each[2:].replace("-", "_")) for each in {*options} - NO_ARGUMENT
        }
        assert wanted - arguments_of(function) == set(), command


def test_every_algorithm_takes_what_graph_and_context_do():
    taken = {*inspect.signature(graphmr.Graph).parameters}
    taken |= {*inspect.signature(graphmr.Context).parameters}
    assert taken - set(graphmr.Options.__annotations__) == {"data", "opens_while_reading"}


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("mst --maximum --min-weight 3", {"maximum": True, "min_weight": 3}),
        ("mst --sort weight", {"sort": "weight"}),
        ("cc --strong --max-weight 2", {"strong": True, "max_weight": 2}),
        ("cc --sizes --max-weight 1 --sort size", {"sizes": True, "max_weight": 1, "sort": "size"}),
        ("communities --iterations 2", {"iterations": 2}),
        ("clustering --undirected --triangles", {"directed": False, "triangles": True}),
        ("pagerank --personalize 3,4 --sort rank", {"personalization": {3, 4}, "sort": "rank"}),
        (
            "pagerank --weighted --simple --threads 1",
            {"weighted": True, "simple": True, "threads": 1},
        ),
        (
            "bfs --sources 1,2 --parents --cutoff 2",
            {"sources": [1, 2], "parents": True, "cutoff": 2},
        ),
        (
            "sssp --source 1 --target 9 --shuffle sort",
            {"source": 1, "target": 9, "shuffle": "sort"},
        ),
    ],
)
def test_a_call_gives_the_commands_rows(command, options, tmp_path):
    rows = random_edges(4)
    file = write_lines(tmp_path / "edges.txt", rows)
    name, *arguments = command.split()
    harness.graphmr(name, file, *arguments, "-o", tmp_path / "expected.csv")
    expected = pd.read_csv(tmp_path / "expected.csv")
    for data in (file, rows):
        function = FUNCTIONS.get(name) or getattr(graphmr, name)
        found = function(data, **options, output=tmp_path / "found.csv")
        assert (tmp_path / "found.csv").read_text() == (tmp_path / "expected.csv").read_text()
        frame = found.to_pandas().drop(columns="row", errors="ignore")
        pd.testing.assert_frame_equal(
            frame.astype(float), expected.astype(float), rtol=1e-12, atol=0
        )


def test_a_report_has_repeats_rounds_and_checkpoints(tmp_path):
    report = graphmr.mst(TOWNS, repeat=3, stats=True, verify=True, memory_limit="64M").report
    assert len(report.repeats) == 2 and len(report.stats) == report.rounds and report.verified
    assert max(each.pairs for each in report.stats) > 0
    options = {"checkpoint": tmp_path, "checkpoint_interval": 0, "iterations": 5}
    reports = [graphmr.pagerank(TOWNS, **options).report for _ in range(2)]
    assert reports[0].resumed_rounds == 0 < reports[1].resumed_rounds
    assert graphmr.devices()[0].name == "cpu"


def test_values_come_from_files_and_earlier_results(tmp_path):
    first = graphmr.pagerank(TOWNS, output=tmp_path / "ranks.tsv", tolerance=1e-12)
    for start in (first, tmp_path / "ranks.tsv"):
        assert graphmr.pagerank(TOWNS, start=start).iterations == 1
    (tmp_path / "sources").write_text("Alderwick\nGull Island\n")
    assert graphmr.bfs(TOWNS, sources=tmp_path / "sources", directed=False).reached == 8


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: cc(TOWNS, wieght="x"), TypeError, "no argument 'wieght'"),
        (lambda: cc(graphmr.Graph(TOWNS), simple=True), TypeError, "to Graph"),
        (lambda: cc(TOWNS, context=graphmr.Context(), threads=1), TypeError, "to Context"),
        (lambda: cc("absent.txt", output="rows.xlsx"), ValueError, "rows.xlsx"),
        (lambda: cc(TOWNS, memory_limit="lots"), ValueError, "such as"),
        (lambda: cc(TOWNS, sort="sise"), ValueError, "sise"),
        (lambda: cc(TOWNS)["sise"], KeyError, "component"),
    ],
)
def test_a_wrong_argument_is_refused(call, error, message):
    with pytest.raises(error, match=message):
        call()


# ---- Results ----


def test_results_are_tables():
    rows = [("c", "d", 1), ("a", "b", 5), ("b", "e", 5), ("b", "a", 2)]
    forest = graphmr.mst(rows)
    assert forest.to_dict() == {("a", "b"): 2, ("b", "e"): 5, ("c", "d"): 1}
    assert forest.to_pandas().to_dict("list")["row"] == [3, 2, 0]
    assert forest.top(2).to_dict() == {("b", "e"): 5, ("a", "b"): 2}
    assert forest.facts == {"total_weight": 8, "components": 2}
    assert graphmr.mst(TOWNS).rows is None
    found = cc(rows)
    assert found.sizes.to_dict() == cc(rows, sizes=True).to_dict() == {"a": 3, "c": 2}
    assert found.top(1).to_dict() == {"a": 3} and len(found) == 5
    assert list(found.top(3, by="component")["vertex"]) == ["c", "d", "a"]
    route = graphmr.sssp(rows, "a", parents=True)
    assert list(route.top(9).to_dict()) == ["e", "b", "a", "c", "d"]
    assert route.to_pandas().parent.isna().tolist() == [True, False, True, True, False]
    assert graphmr.bfs([(1, 2**60 + 1)], 1, parents=True).to_pandas().parent[1] == 1
    assert cc(SAMPLES / "village.net").to_pandas().label[1] == "Mill"
    assert graphmr.mst(SAMPLES / "village.net").top(1)["target_label"].tolist() == ["Mill"]
    assert graphmr.mst(([], [])) and len(graphmr.mst(([], [])).top()) == 0


def test_the_top_rows_are_the_first_of_a_stable_sort():
    ranks = graphmr.pagerank(random_edges(5, count=50))
    expected = sorted(ranks.to_dict().items(), key=lambda row: -row[1])
    for k in range(len(ranks) + 2):
        assert list(ranks.top(k).to_dict().items()) == expected[:k]


def test_a_result_is_readable():
    found = cc([(f"<{v}>", "&") for v in range(20)])
    lines = repr(found).splitlines()
    assert lines[:3] == [
        "graphmr.Components: 21 rows, components=1, largest=21",
        "vertex  component",
        "&       &",
    ]
    assert len(lines) == 13 and "<tr><td>&lt;0&gt;</td><td>&amp;</td></tr>" in found._repr_html_()


def test_a_result_is_still_a_plain_dataclass():
    found = pickle.loads(pickle.dumps(cc([(1, 2), (3, 3)])))
    assert dataclasses.astuple(found)[2:4] == (2, 2) and len(dataclasses.asdict(found)) == 5
    assert found.sizes.to_dict() == {1: 2, 3: 1}
    made = graphmr.Components(found.vertices, found.labels, 2, 2, found.report)
    assert made.sizes.to_dict() == {1: 2, 3: 1}


def test_clustering_and_strong_components_agree_with_networkx():
    graph = nx.gnp_random_graph(40, 0.06, seed=1, directed=True)
    found = graphmr.clustering(graph, directed=False, triangles=True)
    assert found.to_dict() == pytest.approx(nx.clustering(graph.to_undirected()))
    assert found.triangles.tolist() == list(nx.triangles(graph.to_undirected()).values())
    assert found.triangles.sum() == 3 * found.triangle_count > 0
    strong = {min(each): len(each) for each in nx.strongly_connected_components(graph)}
    assert cc(graph, strong=True).sizes.to_dict() == strong


def test_files_have_the_users_ids(tmp_path):
    days = np.array(["2024-05-07", "2024-05-06T12:00:00.5"], "M8[ms]")
    graphmr.Graph((days[:1], days[1:])).write(tmp_path / "days.csv")
    assert "2024-05-07,2024-05-06T12:00:00.5" in (tmp_path / "days.csv").read_text()
    grid = graphmr.Graph(nx.grid_2d_graph(1, 2))
    cc(grid, output=tmp_path / "grid.tsv")
    assert "(0, 1)\t(0, 0)" in (tmp_path / "grid.tsv").read_text()
    with pytest.raises(graphmr.InputError, match="integers, or text"):
        grid.write(tmp_path / "grid.gmr")
    graphmr.Graph([("10", "9")]).write(tmp_path / "text.gmr")
    assert graphmr.Graph(tmp_path / "text.gmr").vertices.tolist() == ["10", "9"]


# ---- Jobs ----


@pytest.mark.parametrize("name", [int, str, lambda v: (v, "x"), lambda v: np.datetime64(v, "D")])
def test_a_job_runs_on_a_graph(name):
    rows = [(name(a), name(b), w) for a, b, w in random_edges(6)]
    found = graphmr.run(EXAMPLES / "shortest_paths.c", rows, source=name(10), verify=False)
    assert found.to_dict() == graphmr.sssp(rows, name(10)).to_dict()
    assert found.report.algorithm == "shortest_paths.c"


def test_a_job_runs_on_lines():
    job, file = EXAMPLES / "word_count.c", EXAMPLES / "data/words.txt"
    expected = {word: int(count) for word, count in harness.rows("run", job, file)}
    with file.open() as opened:
        for data in (file, [file], iter(file.read_text().splitlines()), opened):
            assert graphmr.run(job, data).to_dict() == expected
    cells = pd.DataFrame({"a": ["x y", "z"], "b": "z"})
    with pytest.warns(UserWarning, match="each cell is a field"):
        assert graphmr.run(job, cells).to_dict() == {"x y": 1, "z": 3}
    assert graphmr.run(job, cells, delimiter=",").to_dict() == {"x y": 1, "z": 3}
    assert graphmr.run(job, cells.a).to_dict() == {"x": 1, "y": 1, "z": 1}
    with pytest.raises(OSError, match=r"iter\(data\)"):
        graphmr.run(job, ["a b"])
    with pytest.raises(TypeError, match="is for graphs"):
        graphmr.run(job, file, simple=True)


def test_a_job_takes_tables_and_returns_edges():
    job, facts = EXAMPLES / "local_roads.c", EXAMPLES / "data/town_facts.csv"
    rows = harness.rows("run", job, TOWNS, "--param", f"towns={facts}")
    found = graphmr.run(job, pd.read_csv(TOWNS), towns=pd.read_csv(facts))
    assert rows and found.to_dict() == {(a, b): float(weight) for a, b, weight in rows}


def test_a_jobs_faults_are_exceptions(tmp_path):
    job = EXAMPLES / "shortest_paths.c"
    with pytest.raises(ValueError, match="give source=ID"):
        graphmr.run(job, TOWNS)
    with pytest.raises(graphmr.InputError, match="no vertex 'Oslo'"):
        graphmr.run(job, TOWNS, parameters={"source": "Oslo"})
    (tmp_path / "bad.c").write_text("int x = ;")
    with pytest.raises(graphmr.JobError, match="bad.c"):
        graphmr.run(tmp_path / "bad.c", TOWNS)


def test_an_array_holds_results():
    forest = graphmr.mst(TOWNS)
    assert np.array([forest, forest])[1] is forest
    assert pd.DataFrame({"forest": [forest, forest]}).forest[1] is forest


def test_a_forest_is_an_undirected_graph():
    assert graphmr.sssp(graphmr.mst(TOWNS), "Fernby").to_dict()["Alderwick"] == 37


def test_the_package_has_the_librarys_version():
    assert f'\nversion = "{graphmr.__version__}"\n' in (harness.ROOT / "pyproject.toml").read_text()
