"""Threads under limits and across forks, and the reason given for a device."""

import os
import re
import resource
import sys

import pytest
from harness import BUILD, ROOT, execute, graphmr, needs_simulator, summary, unsanitized

GRAPH = "gen:uniform,scale=15"
PYTHON = {"GRAPHMR_LIBRARY": str(BUILD / "lib/libgraphmr.so"), "PYTHONPATH": str(ROOT / "python")}


@unsanitized
@pytest.mark.parametrize("limit", [resource.RLIMIT_AS, resource.RLIMIT_DATA])
@pytest.mark.parametrize("stack", [{}, {"OMP_STACKSIZE": "200M"}])
def test_threads_leave_limited_memory_to_the_data(limit, stack, tmp_path):
    graphmr("generate", GRAPH, "-o", tmp_path / "graph.txt")
    arguments = "mst", tmp_path / "graph.txt", "--device", "cpu", "-o", "-"
    done = graphmr(
        *arguments,
        "--threads",
        64,
        env=stack,
        preexec_fn=lambda: resource.setrlimit(limit, (500000 << 10, 500000 << 10)),
    )
    assert "of the 64 threads" in done.stderr
    assert done.stdout == graphmr(*arguments).stdout


def test_a_stack_that_no_thread_can_have_leaves_one():
    arguments = "cc", GRAPH, "--device", "cpu", "--threads", 4, "-o", "-"
    huge = {"OMP_STACKSIZE": "1000000G"}
    assert graphmr(*arguments, env=huge).stdout == graphmr(*arguments).stdout


def test_threads_follow_the_cpuset():
    one = {min(os.sched_getaffinity(0))}
    devices = summary(
        "devices", env={"OMP_NUM_THREADS": ""}, preexec_fn=lambda: os.sched_setaffinity(0, one)
    )
    assert devices["devices"][0]["description"].startswith("1 thread")


@unsanitized
def test_python_forks_after_a_job():
    script = f"""
import multiprocessing, graphmr
context = graphmr.Context(device="cpu", threads=3)
def weigh(_):
    return graphmr.mst("{GRAPH}", context=context).total_weight
first = weigh(0)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map_async(weigh, range(3)).get(120) == [first] * 3, weigh(0) == first)
"""
    assert execute(sys.executable, "-B", "-c", script, env=PYTHON).stdout == "True True\n"


@unsanitized
def test_python_loads_the_library_after_other_code_forked_with_a_team():
    script = f"""
import ctypes, os, signal
idle = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lambda _: None)
ctypes.CDLL("libgomp.so.1").GOMP_parallel(idle, None, 3, 0)
if os.fork() == 0:
    signal.alarm(120)
    import graphmr
    context = graphmr.Context(device="cpu", threads=3)
    print(graphmr.connected_components("{GRAPH}", context=context).components, flush=True)
    os._exit(os.fork() and os.wait()[1])
print(os.wait()[1])
"""
    assert execute(sys.executable, "-B", "-c", script, env=PYTHON).stdout == "1\n0\n"


def test_the_reason_for_the_cpu_is_that_there_is_no_gpu():
    gpu = summary("devices")["devices"][1]
    if not re.search("no NVIDIA driver|without CUDA", gpu["description"]):
        pytest.skip("this machine has an NVIDIA driver")
    assert summary("cc", "gen:path")["device_reason"] == gpu["description"]


@needs_simulator
def test_too_little_work_is_said_only_of_little_work():
    # The job takes far longer than its estimate, which does not count on so many rounds.
    script = """
import graphmr
cycle = graphmr.Graph(([0, 1, 2], [1, 0, 0]), directed=True)
for threshold in 1000, 1e-4:
    context = graphmr.Context(gpu_threshold=threshold)
    found = graphmr.pagerank(cycle, damping=0.999, max_iterations=10**6, context=context)
    print(found.report.device_reason)
"""
    env = {**PYTHON, "GRAPHMR_LIBRARY": str(BUILD / "gpusim/lib/libgraphmr.so.0")}
    assert execute(sys.executable, "-B", "-c", script, env=env).stdout.splitlines() == [
        "too little work to repay a GPU",
        "more work than expected; --device cuda may be faster",
    ]
