"""Runs the built command: plainly, on the simulator, or under MPI."""

import json
import os
import random
import shutil
import subprocess
import time
from importlib.metadata import entry_points
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("GRAPHMR_BUILD", ROOT / "build"))
COMMAND = BUILD / "graphmr"
SAMPLES = ROOT / "graphs/samples"
EXAMPLES = ROOT / "examples"
JOBS = ROOT / "tests/jobs"
SIMULATED = {"LD_LIBRARY_PATH": str(BUILD / "gpusim/lib")}

os.environ.update(XDG_CACHE_HOME=str(BUILD / "cache"), OMP_WAIT_POLICY="passive")

needs_simulator = pytest.mark.skipif(not (BUILD / "gpusim").exists(), reason="built without CUDA")
unsanitized = pytest.mark.skipif(
    b"__asan_init" in (BUILD / "lib/libgraphmr.so").read_bytes(),
    reason="ASan needs all the address space and memory of its own, and must be loaded first",
)
needs_mpi = pytest.mark.skipif(
    not (shutil.which("mpirun") and (BUILD / "lib/graphmr").exists()), reason="built without MPI"
)


def has_networkx_backend():
    return bool(entry_points(group="networkx.backends", name="graphmr"))


def mpirun(ranks):
    return [ROOT / "scripts/mpirun-here", "-n", ranks] if ranks else []


def execute(*command, status=0, env=None, **options):
    """A status of None allows any."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 600, **options}
    if "input" not in options:
        options["stdin"] = subprocess.DEVNULL
    done = subprocess.run(
        list(map(str, command)), encoding="utf-8", env={**os.environ, **(env or {})}, **options
    )
    assert status in (None, done.returncode), f"{done.stdout}\n{done.stderr}"
    return done


def graphmr(*arguments, ranks=0, device=None, env=None, **options):
    """The device may be "simulator"."""
    if device == "simulator":
        device, env = "cuda", {**SIMULATED, **(env or {})}
    chosen = ["--device", device] if device else []
    return execute(*mpirun(ranks), COMMAND, *arguments, *chosen, env=env, **options)


def rows(*arguments, **options):
    """Without the header."""
    return [
        line.split("\t")
        for line in graphmr(*arguments, "-o", "-", **options).stdout.splitlines()[1:]
    ]


def summary(*arguments, **options):
    return json.loads(graphmr(*arguments, "--json", **options).stdout)


def failure(*arguments, status=1, **options):
    return graphmr(*arguments, status=status, **options).stderr


def peak_bytes(*arguments):
    """The most memory that the whole process held."""
    return 1024 * int(execute("time", "--format", "%M", COMMAND, *arguments).stderr.split()[-1])


def wait_for(path, process):
    """Until the process has made the file."""
    while process.poll() is None and not path.exists():
        time.sleep(0.0005)
    assert path.exists(), f"{process.args} ended with status {process.returncode}, and no {path}"


def write_lines(path, lines, between=" "):
    path.write_text("".join(between.join(map(str, line)) + "\n" for line in lines))
    return path


def random_edges(seed, vertices=60, count=300):
    draw = random.Random(seed)
    return [
        (draw.randrange(vertices), draw.randrange(vertices), draw.randrange(1, 9))
        for _ in range(count)
    ]
