"""Output appears whole or not at all, and ids stay text."""

import contextlib
import csv
import fcntl
import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import termios
import time
from pathlib import Path

import pytest
from harness import COMMAND, SAMPLES, execute, failure, graphmr, rows

AWKWARD = 'source,target\n=1+1,"a""b"\n"tab\there",\x1b[31m\n007,-5\n'
IDS = sorted(["=1+1", 'a"b', "tab\there", "\x1b[31m", "007", "-5"])
PAIR = "vertex\tcomponent\n1\t1\n2\t1\n"


def write_pair(output, *before, **options):
    return execute(*before, COMMAND, "cc", "-", "-o", output, input="1 2\n", **options)


def limit_files():
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))


def hear_interrupts():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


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
    assert "cannot write" in failure("cc", "gen:path", "-o", older, preexec_fn=limit_files)
    assert "No space left" in failure("cc", "gen:path", "-o", "/dev/full")


def test_a_limit_on_files_is_an_error_for_a_mapped_one_too(tmp_path):
    command = "clustering", "gen:uniform,scale=10,degree=64", "--memory-limit", "200K"
    options = {"device": "cpu", "env": {"TMPDIR": str(tmp_path)}}
    assert f"cannot write {tmp_path}: " in failure(*command, **options, preexec_fn=limit_files)


def test_no_rows_still_make_a_compressed_file(tmp_path):
    for name in "rows.jsonl.gz", "rows.jsonl.zst":
        graphmr("mst", "-", "-o", tmp_path / name, input="1 1\n")
    assert execute("gzip", "-dc", tmp_path / "rows.jsonl.gz").stdout == ""
    assert (tmp_path / "rows.jsonl.zst").read_bytes().startswith(b"\x28\xb5\x2f\xfd")


def is_writing(process, folder):
    with contextlib.suppress(OSError):
        return any(
            os.readlink(link).startswith(str(folder))
            for link in Path(f"/proc/{process.pid}/fd").iterdir()
        )


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_signal_while_writing_leaves_an_older_file(older, how):
    command = [COMMAND, "generate", "uniform,scale=19,weights=real", "--threads", "1", "-o", older]
    with subprocess.Popen(command, preexec_fn=hear_interrupts) as process:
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


@pytest.mark.parametrize("name", ["/dev/fd/3", "/proc/self/fd/3", "/dev/stderr", "link"])
@pytest.mark.parametrize("opened", [">>", ">"])
def test_a_descriptor_is_written_where_it_stands(name, opened, tmp_path):
    (tmp_path / "link").symlink_to("/dev/fd/3")
    (tmp_path / "log").write_text("older\n")
    script = f'exec 3{opened}log 2>&3; echo before >&3; "$@"; echo after >&3'
    write_pair(name, "sh", "-c", script, "-", cwd=tmp_path)
    older = "older\n" if opened == ">>" else ""
    assert (tmp_path / "log").read_text() == f"{older}before\n{PAIR}after\n"


def test_a_descriptor_for_reading_is_refused(older):
    with open(older) as file:
        done = write_pair(f"/dev/fd/{file.fileno()}", pass_fds=[file.fileno()], status=1)
    assert "not open for writing" in done.stderr


def test_a_descriptor_of_another_process_is_appended_to(tmp_path):
    with open(tmp_path / "log", "a") as log:
        print("older", file=log, flush=True)
        write_pair(f"/proc/{os.getpid()}/fd/{log.fileno()}")
    assert (tmp_path / "log").read_text() == f"older\n{PAIR}"


def test_a_dangling_link_is_written_through(tmp_path):
    (tmp_path / "inner").mkdir()
    (tmp_path / "first").symlink_to("inner/second")
    (tmp_path / "inner/second").symlink_to("rows")
    write_pair(tmp_path / "first")
    assert (tmp_path / "first").is_symlink() and (tmp_path / "inner/rows").read_text() == PAIR
    (tmp_path / "loop").symlink_to("loop")
    assert "symbolic links" in write_pair(tmp_path / "loop", status=1).stderr


def test_a_name_may_be_as_long_as_any(tmp_path):
    write_pair(tmp_path / ("n" * 255))
    assert [each.read_text() for each in tmp_path.iterdir()] == [PAIR]


@pytest.mark.parametrize("names", [1, 2])
def test_a_file_keeps_its_owner_mode_attributes_and_names(names, tmp_path):
    path = tmp_path / "rows"
    path.write_text("older and longer" * 9)
    path.chmod(0o640)
    with contextlib.suppress(OSError):
        os.setxattr(path, "user.origin", b"survey")
    with contextlib.suppress(OSError):
        os.chown(path, 1234, 5678)
    if names == 2:
        os.link(path, tmp_path / "other")

    def traits():
        status = path.stat()
        return status.st_uid, status.st_gid, status.st_mode, os.listxattr(path)

    before = traits()
    write_pair(path)
    assert traits() == before
    assert [each.read_text() for each in tmp_path.iterdir()] == [PAIR] * names


def test_a_failure_leaves_a_file_that_has_two_names(older, tmp_path):
    os.link(older, tmp_path / "other")
    assert "cannot write" in failure("cc", "gen:path", "-o", older, preexec_fn=limit_files)


@pytest.mark.parametrize("folder", ["rw", "ro"])
def test_a_mounted_file_is_written(folder, tmp_path):
    private = "unshare", "--map-root-user", "--mount"
    if not shutil.which("unshare") or subprocess.run([*private, "true"]).returncode:
        pytest.skip("mount namespaces cannot be made here")
    (tmp_path / "inside").mkdir()
    (tmp_path / "outside").write_text("older and longer" * 9)
    script = f"""mount -t tmpfs none inside && touch inside/rows &&
        mount --bind outside inside/rows && mount -o remount,bind,{folder} inside &&
        "$@" >/dev/null && ls inside"""
    done = write_pair("inside/rows", *private, "sh", "-c", script, "-", cwd=tmp_path)
    assert done.stdout == "rows\n" and (tmp_path / "outside").read_text() == PAIR


LONG = "generate", "uniform,scale=13", "--threads", "3", "-o"


def wait_until_full(pipe, process):
    while process.poll() is None:
        held = int.from_bytes(fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)), sys.byteorder)
        if held > fcntl.fcntl(pipe, fcntl.F_GETPIPE_SZ) // 2:
            return
        time.sleep(0.01)


def test_a_slow_reader_of_a_named_pipe_gets_every_row(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with subprocess.Popen([COMMAND, *LONG, tmp_path / "pipe"]), open(tmp_path / "pipe") as pipe:
        text = ""
        for _ in range(3):
            time.sleep(0.25)
            text += pipe.read(150000)
        assert text + pipe.read() == graphmr(*LONG, "-").stdout


@pytest.mark.parametrize("taken", [0, 200000])
def test_an_interrupt_is_heard_while_a_pipe_is_full(taken):
    with subprocess.Popen(
        [COMMAND, *LONG, "-"], stdout=subprocess.PIPE, preexec_fn=hear_interrupts
    ) as process:
        process.stdout.read(taken)  # so that another thread has its turn
        wait_until_full(process.stdout, process)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT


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


def test_a_header_of_the_job_is_never_overwritten(tmp_path):
    header = tmp_path / "settings.txt"
    header.write_text("#define ANSWER 42\n")
    job = tmp_path / "job.c"
    job.write_text('#include <graphmr/job.h>\n#include "settings.txt"\nGMR_MAIN(job) {}\n')
    for _ in ("compiled", "cached"):
        assert "is an input" in failure("run", job, SAMPLES / "web.txt", "-o", header)
    assert header.read_text() == "#define ANSWER 42\n"
