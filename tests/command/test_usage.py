"""Options, messages and exit statuses."""

import gzip
import json
import os
import pty
import resource
import subprocess

import networkx as nx
import pytest
from harness import (
    COMMAND,
    EXAMPLES,
    ROOT,
    SAMPLES,
    execute,
    failure,
    graphmr,
    peak_bytes,
    random_edges,
    rows,
    summary,
    write_lines,
)

TOWNS = SAMPLES / "towns.csv"
WEB = SAMPLES / "web.txt"


@pytest.mark.parametrize(
    ("arguments", "status", "advice"),
    [
        ([], 2, "graphmr --help"),
        (["pagernk", WEB], 2, "did you mean pagerank"),
        (["mst"], 2, "usage: graphmr mst INPUT"),
        (["mst", WEB, "--verfy"], 2, "did you mean --verify"),
        (["mst", WEB, "--damping", "0.5"], 2, "mst --help"),
        (["mst", WEB, "--algorithm", "prim"], 2, "choose from boruvka"),
        (["cc", WEB, "--threads", "0"], 2, "a whole number from 1"),
        (["cc", WEB, "--memory-limit", "lots"], 2, "such as 64M"),
        (["cc", WEB, "--device", "gpu"], 2, "choose auto, cpu, cuda"),
        (["cc", WEB, "--format", "xml"], 2, "choose from"),
        (["cc", "gen:kron,size=3"], 2, "scale="),
        (["pagerank", WEB, "--damping", "2"], 2, "from 0 to 1"),
        (["cc", WEB, "--repeat", "0"], 2, "a whole number from 1"),
        (["cc", WEB, "--repeat", "2", "--checkpoint", "state"], 2, "cannot go with"),
        (["run", EXAMPLES / "word_count.c", "-", "--repeat", "2"], 2, "must be a file"),
        (["cc", "missing.txt", "-o", "rows.parquet"], 2, "rows.parquet"),
        (["bfs", WEB], 2, "--source ID"),
        (["bfs", WEB, "--source", "99"], 1, "no vertex '99'"),
        (["cc", "missing.txt"], 1, "check the path"),
        (["cc", WEB, "-o", "missing/rows.tsv"], 1, "check its folder"),
        (["cc", WEB, "--device", "cuda:99"], 1, "cannot use cuda:99"),
        (["cc", TOWNS, "--columns", "a,b"], 1, "there is no column 'a'"),
    ],
)
def test_a_mistake_gets_advice(arguments, status, advice):
    assert advice in failure(*arguments, status=status)


def test_the_summary_has_the_promised_keys():
    common = {"vertices", "edges", "device", "algorithm", "rounds", "verified", "seconds"}
    for arguments, own in [
        (["mst"], {"total_weight", "forest_edges", "components"}),
        (["cc"], {"components", "largest"}),
        (["pagerank"], {"iterations", "residual", "converged"}),
        (["sssp", "--source", "1"], {"reached"}),
    ]:
        found = summary(*arguments, WEB, "--stats")
        assert common | own <= set(found)
        assert set(found["seconds"]) == {"read", "stage", "compute", "write", "startup"}
        assert len(found["stats"]) == found["rounds"]


@pytest.mark.parametrize(
    "job", [["mst"], ["pagerank", "--personalize", "1,2"], ["run", EXAMPLES / "word_count.c"]]
)
def test_repeats_are_timed_and_change_no_row(job):
    assert rows(*job, WEB, "--repeat", "3") == rows(*job, WEB)
    assert summary(*job, WEB, "--repeat", "1")["seconds"]["repeats"] == []
    repeats = summary(*job, WEB, "--repeat", "4")["seconds"]["repeats"]
    assert len(repeats) == 3 and min(repeats) > 0
    assert "\nrepeats       0." in graphmr(*job, WEB, "--repeat", "2").stdout


def test_every_choice_that_is_offered_is_taken(tmp_path):
    offered = 0
    for command in ("mst", "cc", "pagerank"):
        for option in graphmr("--complete", command, "-").stdout.split():
            for choice in graphmr("--complete", command, option, "").stdout.split():
                if command == "mst" or option in ("--algorithm", "--precision"):
                    arguments = [command, WEB, option, choice, "-o", tmp_path / "rows"]
                    assert graphmr(*arguments, status=None).returncode in (0, 1), arguments
                    offered += 1
    assert offered > 30


def test_every_format_that_the_library_has_is_offered():
    for option in ("--format", "--output-format"):
        message = failure("convert", WEB, option, "unheard-of", "-o", "-", status=2)
        known = message.partition("choose from ")[2].strip().split(", ")
        offered = graphmr("--complete", "convert", option, "").stdout.split()
        assert len(known) > 8 and set(known) - set(offered) <= {"vertices"}  # no graph alone


@pytest.mark.parametrize("option", ["--vertices={}", "--start={}", "--personalize=@{}"])
def test_a_file_that_an_option_names_is_not_overwritten(option, tmp_path):
    path = write_lines(tmp_path / "ids.tsv", [(1,), (2,)])
    assert "is an input" in failure("pagerank", WEB, option.format(path), "-o", path)
    assert path.read_text() == "1\n2\n"


# The first loses whole pages. No signal tells of the others.
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("truncate --size 100", "cut short"),
        ("truncate --size -1", "cut short"),
        ("cp other.gmr", "modified"),
        ("truncate --size +1", "modified"),
    ],
)
def test_an_input_that_changes_in_use_gets_a_message(change, cause, tmp_path):
    path = tmp_path / "graph.gmr"
    graphmr("generate", "uniform,scale=9", "-o", path)
    graphmr("generate", "uniform,scale=9,seed=2", "-o", tmp_path / "other.gmr")
    os.utime(path, (0, 0))  # the file system's clock may be coarse
    os.mkfifo(tmp_path / "start")  # which the run opens once it has the graph
    job = ["pagerank", path, "--start", tmp_path / "start", "-o", tmp_path / "rows.tsv"]
    with subprocess.Popen([COMMAND, *job], stderr=subprocess.PIPE, text=True) as process:
        execute("sh", "-c", f'exec >start; {change} "$0"; echo 1 1', path, cwd=tmp_path)
        assert f"graphmr: {path} was {cause}" in process.communicate(timeout=600)[1]
    assert process.returncode == 1 and not (tmp_path / "rows.tsv").exists()


def test_the_summary_stays_out_of_rows_that_go_to_standard_output():
    assert graphmr("cc", WEB, "-o", "/dev/fd/1").stdout == graphmr("cc", WEB, "-o", "-").stdout


def test_controls_never_reach_the_terminal(tmp_path):
    controls = "\x1b\x7f\x9b\u061c\u200e\u200f\u2028\u202a\u202e\u2066\u2069"
    ids = [f"a{control}é" for control in controls]
    path = write_lines(
        tmp_path / f"{controls}.csv", [("from", "to"), *((v, "z") for v in ids)], ","
    )
    for arguments in (
        ["cc", path, "--top", "20"],
        ["cc", path, "--top", "20", "--json"],
        ["info", path],
        ["info", path, "--json"],
        ["bfs", path, "--source", controls],
        ["cc", path, f"--{controls}"],
        ["cc", f"{path}\udc9b.missing"],
    ):
        done = graphmr(*arguments, status=None)
        shown = done.stdout + done.stderr
        assert shown and not set(shown) & set(controls), arguments
    assert "a\\u202eé" in graphmr("cc", path, "--top", "20").stdout
    top = json.loads(graphmr("cc", path, "--top", "20", "--json").stdout)["top"]
    assert [row["vertex"] for row in top] == [*ids, "z"]


def test_ranks_that_do_not_converge_are_still_written():
    assert len(rows("pagerank", WEB, "--max-iterations", "2", status=4)) == 8


def test_pagerank_options_agree_with_networkx(tmp_path):
    edges = random_edges(1, count=150)
    path = write_lines(tmp_path / "graph.txt", edges)
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(edges)
    a, b = sorted(graph)[:2]
    seeds = write_lines(tmp_path / "seeds.txt", [(a, 3), (b, 1)])
    for arguments, options in [
        (["--damping", "0.6"], {"alpha": 0.6}),
        (["--weighted"], {"weight": "weight"}),
        (["--personalize", f"{a},{b}"], {"personalization": {a: 1, b: 1}}),
        (["--personalize", f"@{seeds}"], {"personalization": {a: 3, b: 1}}),
    ]:
        expected = nx.pagerank(graph, **{"weight": None, **options}, tol=1e-15, max_iter=999)
        found = rows("pagerank", path, "--tolerance", "1e-13", *arguments)
        assert {int(v): float(rank) for v, rank in found} == pytest.approx(expected, abs=1e-11)


def test_earlier_rows_are_a_start(tmp_path):
    graphmr("pagerank", TOWNS, "--tolerance", "1e-12", "-o", tmp_path / "ranks.csv")
    assert summary("pagerank", TOWNS, "--start", tmp_path / "ranks.csv")["iterations"] == 1


def test_pipes_files_and_folders_give_the_same_rows(tmp_path):
    edges = random_edges(2)
    whole = write_lines(tmp_path / "whole.txt", edges)
    (tmp_path / "parts").mkdir()
    first = write_lines(tmp_path / "parts/part-00000", edges[:100])
    second = tmp_path / "parts/part-00001.gz"
    second.write_bytes(gzip.compress(write_lines(tmp_path / "rest", edges[100:]).read_bytes()))
    (tmp_path / "parts/_SUCCESS").touch()
    expected = rows("mst", whole)
    assert rows("mst", "-", input=whole.read_text()) == expected
    assert rows("mst", tmp_path / "parts") == expected
    assert rows("mst", second, first) == expected


def test_info_says_what_was_assumed():
    said = graphmr("info", ROOT / "tests/data/spreadsheet.csv").stdout
    for note in ("a title", "separated by ';'", "decimal comma", "Windows-1252", "--undirected"):
        assert note in said


def limit_memory():
    resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))


def test_an_archive_that_claims_too_much_is_refused_under_a_limit(tmp_path):
    frame_with_2_gib_window = b"\x28\xb5\x2f\xfd\x00\xa8" + b"\x21\x00\x00" + b"1 2\n"
    (tmp_path / "a.zst").write_bytes(frame_with_2_gib_window)
    assert "a.zst: the zstd archive's window" in failure(
        "cc", tmp_path / "a.zst", preexec_fn=limit_memory
    )


def test_a_header_that_claims_too_much_is_refused_under_a_limit(tmp_path):
    path = write_lines(tmp_path / "huge.gr", [("p", "sp", 2_000_000_000, 1), ("a", 1, 2, 3)])
    message = failure("cc", path, preexec_fn=limit_memory)
    assert "huge.gr: line 1" in message and "can have 1.0 GiB" in message


@pytest.mark.parametrize("step", [1, 2])
def test_loading_text_ids_takes_at_most_32_bytes_an_edge_and_32_a_vertex(tmp_path, step):
    vertices = 3_600_000  # just past a size at which the table of ids doubles
    edges = [(f"v{i}", f"v{i + 1}", 5) for i in range(0, vertices, step)]
    path = write_lines(tmp_path / "sparse.txt", edges)
    idle, busy = (peak_bytes("info", each, "--threads", 2) for each in (SAMPLES / "web.txt", path))
    assert busy - idle - path.stat().st_size < 32 * (len(edges) + vertices)


def test_progress_shows_only_on_a_terminal():
    endless = ["timeout", 1.5, COMMAND, "pagerank", "gen:uniform,scale=12", "--iterations", 10**9]
    ours, theirs = pty.openpty()
    execute(*endless, status=124, stderr=theirs)
    assert b"computing, round" in os.read(ours, 4096)
    assert execute(*endless, status=124).stderr == ""


def test_the_overview_sets_every_command_apart_from_its_purpose():
    listed = graphmr("--help").stdout.partition("Commands:\n")[2].partition("\n\n")[0]
    assert "communities" in [line.split()[0] for line in listed.splitlines()]


def test_the_summary_tells_of_temporary_files():
    command = "clustering", "gen:uniform,scale=10,degree=64", "--memory-limit", "200K"
    assert "KiB to temporary files" in graphmr(*command, device="cpu").stdout


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("bfs web.txt --source 1 --source 3", 0, "--source is given more than once"),
        ("cc web.txt --missing NA --missing none", 0, "--missing is given more than once"),
        ("pagerank web.txt --weighted", 0, "the graph has no weights"),
        ("components web.txt", 2, "did you mean cc?"),
        ("run web.txt ../../examples/triangles.c", 1, "the job comes first"),
    ],
)
def test_a_slip_is_named(arguments, status, message):
    assert message in failure(*arguments.split(), status=status, cwd=SAMPLES)


def test_a_later_option_overrides_in_silence(tmp_path):
    done = graphmr("cc", SAMPLES / "web.txt", "--top", 3, "--top", 1, "-o", tmp_path / "rows.tsv")
    assert done.stderr == "" and done.stdout.endswith(" more\n")
