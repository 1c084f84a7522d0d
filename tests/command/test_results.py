"""Sorted rows, attributes from a second file, and a job's result as a graph."""

import gzip
import json
import math
import random
from collections import Counter

import pytest
from harness import (
    EXAMPLES,
    JOBS,
    SAMPLES,
    failure,
    graphmr,
    needs_mpi,
    peak_bytes,
    random_edges,
    rows,
    summary,
    unsanitized,
    write_lines,
)

JOB = JOBS / "attributes.c"
VILLAGE = SAMPLES / "village.net"


@pytest.fixture
def edges(tmp_path):
    return write_lines(tmp_path / "edges.txt", random_edges(11, vertices=90, count=110))


def greatest_first(found, column):
    return sorted(found, key=lambda row: -float(row[column] or "-inf"))


# ---- Sorting ----


@pytest.mark.parametrize(
    "command",
    [
        "mst",
        "cc",
        "cc --sizes",
        "pagerank",
        "bfs --sources 1,2 --parents",
        "sssp --source 1",
        "communities",
        "clustering --triangles",
    ],
)
def test_every_column_sorts_greatest_first_with_ties_by_id(command, edges):
    asked = [*command.split(), edges]
    names, *plain = (row.split("\t") for row in graphmr(*asked, "-o", "-").stdout.splitlines())
    for column, name in enumerate(names):
        assert rows(*asked, "--sort", name) == greatest_first(plain, column)
    top = summary(*asked, "--sort", 1, "--top", 3)["top"]
    assert [row[names[0]] for row in top] == [row[0] for row in greatest_first(plain, 0)[:3]]


def test_a_route_breaks_ties_by_id():
    route = ["sssp", "-", "--source", 3, "--target", 1, "--sort", "distance"]
    assert [row[0] for row in rows(*route, input="3 2 5\n2 1 0\n")] == ["1", "2", "3"]


def test_words_and_their_counts_sort():
    count = ["run", EXAMPLES / "word_count.c", "-"]
    text = "b a é c b é Z\n"
    assert [row[0] for row in rows(*count, "--sort", "count", input=text)] == list("béZac")
    assert [row[0] for row in rows(*count, "--sort", "word", input=text)] == list("écbaZ")
    assert rows(*count, "--sort", "count", input="") == []


def test_labels_follow_their_rows_and_sort():
    by_label = rows("cc", VILLAGE, "--sort", "label")
    assert by_label == sorted(rows("cc", VILLAGE), key=lambda row: row[2], reverse=True)
    shown = graphmr("cc", VILLAGE, "--sort", "label", "--top", 1).stdout.splitlines()[-2]
    assert shown.split(maxsplit=2) == by_label[0]
    labels = [row[4] for row in rows("mst", VILLAGE, "--sort", "target_label")]
    assert labels == sorted(labels, reverse=True)


@pytest.mark.parametrize(
    "command, name",
    [("mst", "f.gmr"), ("mst", "f.mtx"), ("cc", "c.dot"), ("pagerank", "r.graphml")],
)
def test_sorting_leaves_a_graph_as_it_is(command, name, edges, tmp_path):
    graphmr(command, edges, "-o", tmp_path / name)
    plain = (tmp_path / name).read_bytes()
    graphmr(command, edges, "-o", tmp_path / name, "--sort", 2)
    assert (tmp_path / name).read_bytes() == plain


def test_json_rows_are_sorted(edges, tmp_path):
    graphmr("pagerank", edges, "--sort", "rank", "-o", tmp_path / "r.json")
    written = [row["vertex"] for row in json.loads((tmp_path / "r.json").read_text())]
    assert written == [row[0] for row in greatest_first(rows("pagerank", edges), 1)]


def test_an_unknown_column_names_the_columns():
    early = failure("pagerank", "no such file", "--sort", "score", status=2)
    assert "no column 'score' to sort by; the columns are vertex, rank" in early
    for name in ["0", "4", "labels"]:
        assert "are vertex, component, label" in failure("cc", VILLAGE, "--sort", name, status=2)
    late = failure("run", EXAMPLES / "word_count.c", "-", "--sort", "n", input="a\n", status=2)
    assert "the columns are word, count" in late


@unsanitized
def test_rows_that_outgrow_the_limit_sort_within_it(tmp_path):
    words = [f"word{i * 7919 % 1000003}" for i in range(10**6)]
    counts = Counter(words + words[::3] + words[::50])
    path = write_lines(tmp_path / "words.txt", [[word] * count for word, count in counts.items()])
    asked = ["run", EXAMPLES / "word_count.c", path, "--device", "cpu", "--threads", 2]
    graphmr(*asked[:2], "-", input="")  # so that no compiler is measured
    asked += ["--memory-limit", "2M", "--sort", "count", "-o", tmp_path / "counts.tsv"]
    assert peak_bytes(*asked) < (2 * 2 + 32) << 20
    expected = sorted(sorted(counts), key=counts.get, reverse=True)
    found = (tmp_path / "counts.tsv").read_text().splitlines()[1:]
    assert found == [f"{word}\t{counts[word]}" for word in expected]


@pytest.mark.parametrize("column", ["target", "weight"])
def test_edges_sort_alike_through_files(column):
    asked = ["run", JOB, "gen:uniform,scale=12", "--param", "edges=directed", "--param", "values=1"]
    limited = [*asked, "--memory-limit", "2M"]
    assert rows(*limited, "--sort", column) == rows(*asked, "--sort", column)
    assert summary(*limited, "--sort", column)["bytes_spilled"] > summary(*limited)["bytes_spilled"]


# ---- Attributes ----


@pytest.fixture
def read(tmp_path):
    def read(table, *asked, graph="1 2\n2 3\n3 4\n", how=rows, **options):
        path = tmp_path / "table.txt"
        path.write_bytes(table if isinstance(table, bytes) else table.encode())
        (tmp_path / "graph.txt").write_text(graph)
        words = [part for each in asked for part in (["--param", each] if "=" in each else [each])]
        return how("run", JOB, tmp_path / "graph.txt", "--param", f"file={path}", *words, **options)

    return read


@pytest.mark.parametrize(
    "table, asked",
    [
        ("id,x\n1,-1.5\n2,1e-05\n4,7\n", "number=x"),
        ("\ufeffAge,Node\r\n7,4\r\n-1.5,1\r\n.00001,2\r\nNA,3\r\n", "number=age"),
        ("# ages\n1 -1.5\n2 1e-5\n3\n4 7\n4 7.0\n", "number=2"),
        ("1 -1,5\n2 0,00001\n4 7,0\n", "number=2"),
        ("who;name;x\n1;A;-1,5\n2;B;0,00001\n3;C;\n4;D;7\n", "number=3"),
        ('id\tname\tx\n1\tAnn Lee\t-1.5\n2\t"two\nlines"\t1E-5\n4\t\t7\n', "number=x"),
        ('"who","x"\n"1",4,7\n"2",2,1e-05\n"3",1,-1.5\n', "number=x"),
        ("team_id|who|x\n1|4|7\n1|2|1e-5\n2|1|-1.5\n", "number=who,x"),
        ('id,x\n1,"-1,500"\n2,"0,00001"\n4,7\n', "number=x --decimal ,"),
        ("id,x\n1,-1.5\n2,1e-05\n4,7\n".encode("utf-16"), "number=x"),
        (gzip.compress(b"id,x\n1,-1.5\n2,1e-05\n4,7\n", mtime=0), "number=x"),
    ],
)
def test_numbers_are_read_by_id(read, table, asked):
    found = [float(row[1]) for row in read(table, *asked.split())]
    assert math.isnan(found.pop(2)) and found == [-1.5, 1e-5, 7]


@pytest.mark.parametrize(
    "table, message",
    [
        ("id,x\n1,2\n2,many\n", "table.txt: line 3: 'many' is not a number"),
        ("id;x\n1;2.5\n2;2,5\n", "line 3: '2,5' has the wrong decimal mark"),
        ('id,x\n1,"1,500"\n', "line 2: '1,500' could be a fraction or thousands"),
        ("id,x\n1,2\n2,2,5\n3,1\n", "line 3: '2,2,5' has more fields"),
        ("id,x\n1,2\n2,3\n1,4\n", "line 4: the id '1', in column 1, had another value"),
        ('id,x\n1,2\n2,"3\n', "line 3: '2,\"3' has a quote"),
        ("id,y\n1,2\n", "line 1: there is no column 'x' in 'id,y'"),
        ("id,x\n01,2\n02,3\n", "line 2: '01', in column 1, is no vertex, nor is any other"),
        ("x,person\n2,1\n3,2\n", "'x' would be both the ids and the values"),
        ("id,x,x\n1,2,3\n", "several columns are called 'x'"),
        ("", "no rows"),
    ],
)
def test_a_bad_table_is_named_by_line(read, table, message):
    assert message in read(table, "number=x", how=failure)


def test_a_table_with_only_a_header_earns_a_warning(read):
    assert "has no rows" in read("id,x\n", "number=x", how=graphmr).stderr


def test_blanks_cut_no_category_short(read):
    assert "line 1: '1 New York' has more" in read("1 New York\n2 A\n3 B\n", "text=2", how=failure)


def test_rows_of_no_vertex_earn_one_warning(read):
    done = read("id,x\n1,2\n9,3\n8,3\n", "number=x", "--verify", how=graphmr)
    assert done.stderr.count("line 3: '9', in column 1, is no vertex; 2 such rows") == 1


def test_numbers_of_every_kind_sort(read):
    values = ["nan", "-inf", "0", "-2", "inf", "5e-324", "-0.5", "1e300", "0"]
    table = "".join(f"{i} {value}\n" for i, value in enumerate(values))
    graph = "".join(f"{i} {i}\n" for i in range(len(values)))
    found = read(table, "number=2", "--sort", "number", graph=graph)
    assert "".join(row[0] for row in found) == "475286310"


def test_categories_share_their_numbers(read, device):
    table = 'name,home,work\nAnn Lee,red,blue\n#tag,"say ""é""",red\nCy,,NA\n'
    asked = [table, "text=home", "more=work", "--verify"]
    options = {"graph": "source,target\nAnn Lee,#tag\nCy,Di\n", "device": device}
    found = read(*asked, "--sort", "more", **options)
    assert [row[:3] for row in found] == [
        ['"#tag"', '"say ""é"""', "red"],
        ["Ann Lee", "red", "blue"],
        ["Cy", "", "NA"],
        ["Di", "", ""],
    ]
    assert (int(found[0][3]), found[3][3]) == (read(*asked, how=summary, **options)["red"], "0")


def test_the_file_is_needed_and_is_never_overwritten(read, edges, tmp_path):
    assert "give --param file=FILE" in failure("run", JOB, edges, status=2)
    piped = failure("run", JOB, edges, "--param", "file=-", "--param", "number=2", input="1 2\n")
    assert "must be a file" in piped
    assert "is an input" in read(
        "1 2\n", "number=2", "-o", str(tmp_path / "table.txt"), how=failure
    )
    assert (tmp_path / "table.txt").read_text() == "1 2\n"


@pytest.mark.parametrize("column", ["number=2", "text=2"])
def test_a_checkpoint_is_only_good_for_its_attributes(read, column, tmp_path):
    asked = [column, "--checkpoint", str(tmp_path / "saved"), "--checkpoint-interval", "0"]
    assert read("1 5\n", *asked) == read("1 5\n", *asked)
    assert "is of another input" in read("1 6\n", *asked, how=failure)


@needs_mpi
def test_ranks_give_the_same_rows(read, edges):
    draw = random.Random(1)
    table = "".join(f"{v} {draw.randrange(-5, 5)} c{draw.randrange(9)}\n" for v in range(90))
    asked = [table, "number=2", "text=3", "--sort", "number"]
    graph = edges.read_text()
    assert read(*asked, graph=graph, ranks=2) == read(*asked, graph=graph)
    asked = ["run", JOB, edges, "--param", "edges=directed", "--output-format", "mtx"]
    assert rows(*asked, ranks=2) == rows(*asked)


# ---- A result that is a graph ----


@pytest.mark.parametrize("name", ["g.gmr", "g.mtx", "g.net", "g.graphml", "g.csv"])
@pytest.mark.parametrize("way, values", [("directed", 1), ("undirected", 0)])
def test_edges_are_written_as_a_graph(name, way, values, tmp_path):
    listed = [(1, 2, -3), (1, 2, 5), (3, 3, 1), (4, 1, 7)]
    source = write_lines(tmp_path / "in.txt", listed)
    asked = ["--param", f"edges={way}", "--param", f"values={values}", "--sort", "target"]
    graphmr("run", JOB, source, *asked, "-o", tmp_path / name)
    found = summary("info", tmp_path / name)
    assert found["weighted"] == values
    assert found["directed"] == (way == "directed") or name == "g.csv"
    back = rows("convert", tmp_path / name, "--output-format", "tsv")
    if way == "directed":
        assert sorted(tuple(map(int, row)) for row in back) == listed
    else:
        assert sorted(sorted(map(int, row[:2])) for row in back) == [[1, 2], [1, 2], [1, 4], [3, 3]]


def test_what_a_graph_cannot_hold_is_named(edges, tmp_path):
    asked = ["run", JOB, edges, "-o", tmp_path / "g.mtx", "--param"]
    assert "again is left out" in graphmr(*asked, "edges=directed", "--param", "values=2").stderr
    assert "gmr_pair() of two vertices" in failure(*asked, "edges=stray")


@pytest.mark.parametrize("job, name", [("max_value.c", "g.mtx"), ("word_count.c", "g.dot")])
def test_a_format_that_the_job_cannot_fill_is_refused_first(job, name, tmp_path):
    message = failure("run", EXAMPLES / job, "no such file", "-o", tmp_path / name, status=2)
    assert "cannot be written as" in message
