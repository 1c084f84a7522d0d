"""Output appears whole or not at all, and ids stay text."""

import contextlib
import csv
import json
import os
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest
from harness import COMMAND, SAMPLES, execute, failure, graphmr, rows

AWKWARD = 'source,target\n=1+1,"a""b"\n"tab\there",\x1b[31m\n007,-5\n'
IDS = sorted(["=1+1", 'a"b', "tab\there", "\x1b[31m", "007", "-5"])


@pytest.fixture
def older(tmp_path):
    """A file that must survive, with nothing left beside it."""
    path = tmp_path / "out/rows.tsv"
    path.parent.mkdir()
    path.write_text("older")
    yield path
    assert [each.read_text() for each in path.parent.iterdir()] == ["older"]


def test_bad_input_leaves_an_older_file(older):
    assert "line 2" in failure("mst", "-", "-o", older, input="1 2 3\n4 5 x\n6 7 8\n")


def test_a_full_disk_leaves_an_older_file(older):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    assert "cannot write" in failure("cc", "gen:path", "-o", older, preexec_fn=limit)
    assert "No space left" in failure("cc", "gen:path", "-o", "/dev/full")


def is_writing(process, folder):
    with contextlib.suppress(OSError):
        return any(
            os.readlink(link).startswith(str(folder))
            for link in Path(f"/proc/{process.pid}/fd").iterdir()
        )


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_signal_while_writing_leaves_an_older_file(older, how):
    command = [COMMAND, "generate", "uniform,scale=19,weights=real", "--threads", "1", "-o", older]
    with subprocess.Popen(
        command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        while process.poll() is None and not is_writing(process, older.parent):
            time.sleep(0.001)
        process.send_signal(how)
    assert process.returncode == -how


def test_an_input_is_never_overwritten(older, tmp_path):
    (tmp_path / "link.tsv").symlink_to(older)
    assert "is an input" in failure("convert", older, "-o", tmp_path / "link.tsv")


def test_a_closed_pipe_is_a_quiet_failure():
    theirs, ours = os.pipe()
    os.close(theirs)
    assert failure("cc", "gen:path", "-o", "-", stdout=ours) == ""


def test_ids_stay_text(tmp_path):
    for extension in ("tsv", "csv", "jsonl"):
        graphmr("cc", "-", "-o", tmp_path / f"rows.{extension}", input=AWKWARD)
    with open(tmp_path / "rows.tsv") as tsv, open(tmp_path / "rows.csv") as table:
        assert [row["vertex"] for row in csv.DictReader(tsv, delimiter="\t")] == IDS
        assert [row["vertex"] for row in csv.DictReader(table)] == [
            each.replace("=", "'=") for each in IDS
        ]
    assert [
        json.loads(line)["vertex"] for line in (tmp_path / "rows.jsonl").read_text().splitlines()
    ] == IDS
    shown = graphmr("cc", "-", input=AWKWARD).stdout
    assert "\x1b" not in shown and "\\x1b[31m" in shown


@pytest.mark.parametrize("job", ["mst", "cc", "pagerank", "convert"])
def test_graphviz_draws_a_result(job, tmp_path):
    graphmr(job, "-", "-o", tmp_path / "drawing.dot", input=AWKWARD)
    drawn = json.loads(execute("dot", "-Tjson", tmp_path / "drawing.dot").stdout)
    assert len(drawn["objects"]) == 6 and len(drawn["edges"]) == 3
    assert 'a"b' in [node["label"] for node in drawn["objects"]]


@pytest.mark.parametrize("extension", ["gmr", "mtx", "gr", "graph", "net", "el"])
def test_a_forest_is_written_as_a_graph(extension, tmp_path):
    graphmr("mst", SAMPLES / "ring.graph", "-o", tmp_path / f"forest.{extension}")
    found = [row[:3] for row in rows("mst", tmp_path / f"forest.{extension}", "--maximum")]
    assert found == [["1", "2", "5"], ["1", "4", "2"], ["2", "3", "1"]]
