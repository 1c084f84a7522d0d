"""What pip installs works outside the checkout, on a system that has no CUDA toolkit."""

import json
import os
import shutil
import sys

import pytest
from harness import EXAMPLES, ROOT, SAMPLES, execute, graphmr

pytestmark = pytest.mark.skipif(
    not os.environ.get("GRAPHMR_TEST_PIP"), reason="set GRAPHMR_TEST_PIP, which lets pip download"
)

# An empty folder covers each toolkit, in a mount namespace that ends with the command.
HIDE = """for toolkit in /usr/local/cuda*/; do
  [ ! -d "$toolkit" ] || mount -t tmpfs none "$toolkit" || exit
done
unset CUDACXX CUDA_PATH CUDAToolkit_ROOT LIBRARY_PATH
exec "$@"
"""
WITHOUT_TOOLKIT = "unshare", "--map-root-user", "--mount", "sh", "-c", HIDE, "-"
# In that namespace, a /dev whose only file is a mock of the driver's.
WITH_DRIVER = "sh", "-c", 'mount -t tmpfs none /dev && touch /dev/nvidiactl && exec "$@"', "-"
USE = """import graphmr
context = graphmr.Context("{}", verify=True)
forest = graphmr.mst("towns.csv", context=context)
words = graphmr.run("word_count.c", "words.txt", context=context).to_dict()
print(forest.total_weight, words["the"], forest.report.device, graphmr.__file__)
del context  # the simulator counts what is open at exit as a leak"""
JOB = "run", "word_count.c", "words.txt", "-o", "-"


class User:
    """Has a folder with some files, a new Python environment, and no toolkit."""

    def __init__(self, folder):
        self.folder = folder
        hidden = self.run("sh", "-c", "! command -v nvcc", status=None)
        if hidden.returncode:
            pytest.skip(f"the toolkit cannot be hidden: {hidden.stdout}{hidden.stderr}")
        for path in SAMPLES / "towns.csv", EXAMPLES / "word_count.c", EXAMPLES / "data/words.txt":
            shutil.copy(path, folder)
        execute(sys.executable, "-m", "venv", folder / "venv")

    def run(self, *command, env=None, **options):
        own = {
            "PATH": f"{self.folder}/venv/bin:/usr/bin:/bin",
            "XDG_CACHE_HOME": str(self.folder / "cache"),
            "PIP_NO_CACHE_DIR": "1",
            "CUDAARCHS": "75",
        }
        options = {"cwd": self.folder, "env": {**own, **(env or {})}, "timeout": 3000, **options}
        return execute(*WITHOUT_TOOLKIT, *command, **options)

    def gpu(self):
        return json.loads(self.run("graphmr", "devices", "--json").stdout)["devices"][1]

    def check(self, device, **options):
        forest = "mst", "towns.csv", "-o", "-"
        for command in forest, JOB:
            expected = graphmr(*command, cwd=self.folder).stdout
            assert self.run("graphmr", *command, "--device", device, **options).stdout == expected
        printed = self.run("python", "-c", USE.format(device), **options).stdout
        assert printed.startswith(f"44.5 5 {device} {self.folder}/venv/")


@pytest.fixture
def user(tmp_path):
    return User(tmp_path)


def test_a_wheel_that_nvidias_wheels_built_runs_on_the_gpu(user):
    built = user.folder / "built"
    settings = f"build-dir={built}", "build.targets=graphmr_command;graphmr_simulated"
    user.run("pip", "wheel", "--no-deps", *(f"--config-settings={s}" for s in settings), ROOT)
    assert "/nvidia/cu13/bin/nvcc\n" in (built / "CMakeCache.txt").read_text()
    [wheel] = user.folder.glob("*.whl")
    user.run("pip", "install", wheel)
    assert [line[:5] for line in user.run("pip", "freeze").stdout.splitlines()] == [
        "graph",
        "numpy",
    ]
    assert "built without CUDA" not in user.gpu()["description"]
    user.check("cpu")

    # The same objects, linked with the simulator in place of CUDA's runtime.
    [installed] = user.folder.glob("venv/lib/*/site-packages/graphmr/lib")
    assert b"site-packages/nvidia/cu13/bin" not in (installed / "libgraphmr.so").read_bytes()
    shutil.copy(built / "gpusim/lib/libgraphmr.so", installed)
    refusal = user.run("graphmr", *JOB, "--device", "cuda", status=1).stderr
    assert "pip install 'graphmr[nvcc]'" in refusal
    user.run("pip", "install", "graphmr[nvcc]", "cuda-toolkit==13.0.*")
    user.check("cuda:0")


def test_a_git_url_installs_for_the_cpu_if_cuda_fails_and_warns_beside_a_driver(user):
    user.run("env", "CUDACXX=/bin/false", "pip", "install", f"git+file://{ROOT}")
    assert "built without CUDA" in user.gpu()["description"]
    user.check("cpu")
    for device, warns in ("auto", True), ("cpu", False):
        said = user.run(*WITH_DRIVER, "python", "-c", USE.format(device)).stderr
        assert ("CMAKE_ARGS=-DGRAPHMR_CUDA=ON" in said) == warns
    user.run("pip", "install", "graphmr[networkx]")
    script = "import networkx as nx; print(nx.is_connected(nx.path_graph(3), backend='graphmr'))"
    assert user.run("python", "-c", script).stdout == "True\n"
    user.run("python", "-m", "graphmr", "mst", "missing.csv", status=1)
    assert "44.5" in user.run("python", "-m", "graphmr", "mst", "towns.csv").stdout
    reader, writer = os.pipe()
    os.close(reader)
    expected = graphmr("--help", stdout=writer, status=None).returncode
    user.run("graphmr", "--help", stdout=writer, status=expected)
    os.close(writer)


def test_a_build_that_must_have_cuda_fails_and_says_why(user):
    insisted = {"CMAKE_ARGS": "-DGRAPHMR_CUDA=ON"}
    done = user.run("env", "CUDACXX=/bin/false", "pip", "install", ROOT, env=insisted, status=1)
    assert "/bin/false cannot compile" in " ".join(done.stderr.split())


@pytest.mark.parametrize(
    ("release", "options", "downloads"),
    [("12.4", "", False), ("11.8", "", True), ("11.8", "-DGRAPHMR_CUDA=OFF", False)],
)
def test_the_systems_toolkit_is_taken_if_it_will_do(user, release, options, downloads):
    mock = user.folder / "venv/bin/nvcc"
    mock.write_text(f"#!/bin/sh\necho 'Cuda compilation tools, release {release}, V{release}.1'\n")
    mock.chmod(0o755)
    plan = "pip", "install", "--dry-run", "--no-deps", "--verbose", ROOT
    said = user.run(*plan, env={"CMAKE_ARGS": options}).stderr
    assert "scikit-build-core" in said and ("cuda-toolkit" in said) == downloads
