"""What is installed works from elsewhere, without the checkout or its build."""

import json
import re
import shutil
import tarfile

import pytest
from harness import BUILD, EXAMPLES, ROOT, SAMPLES, SIMULATED, execute, needs_simulator

FOREST = execute(BUILD / "graphmr", "mst", SAMPLES / "towns.csv", "-o", "-").stdout
PROJECT = """cmake_minimum_required(VERSION 3.24)
project(user C)
find_package(graphmr 0.1 REQUIRED)
add_executable(forest embedding.c)
add_executable(counter counter.c)
graphmr_add_job(counter word_count word_count.c)
target_link_libraries(forest graphmr::graphmr)
target_link_libraries(counter graphmr::graphmr)
"""
COUNTER = """#include <graphmr/graphmr.h>
extern const gmr_program word_count;
int main(int argc, const char **argv) {
  gmr_context_options options = GMR_CONTEXT_DEFAULTS;
  gmr_context *context;
  gmr_result *result;
  options.device = argv[1];
  if (gmr_context_create(&options, &context) ||
      gmr_program_run_lines(context, &word_count, argv + 2, 1, 0, 0, &result) ||
      gmr_result_write(context, result, "-", 0)) return 1;
  gmr_context_free(context);
}
"""


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    """A user's folder, with an installation that has been moved."""
    folder = tmp_path_factory.mktemp("user")
    execute("cmake", "--install", BUILD, "--prefix", folder / "first")
    (folder / "first").rename(folder / "prefix")
    for path in (
        SAMPLES / "towns.csv",
        EXAMPLES / "embedding.c",
        EXAMPLES / "word_count.c",
        EXAMPLES / "data/words.txt",
    ):
        shutil.copy(path, folder)
    (folder / "CMakeLists.txt").write_text(PROJECT)
    (folder / "counter.c").write_text(COUNTER)
    return folder


def check_command(command, work):
    """It runs the main jobs and a user's, and opens nothing of the checkout or the CUDA toolkit."""
    cache = work / f"cache{len(str(command))}"

    def run(*arguments):
        done = execute(
            "strace",
            "-f",
            "-e",
            "trace=%file",
            "-o",
            work / "trace",
            command,
            *arguments,
            cwd=work,
            env={
                "XDG_CACHE_HOME": str(cache),
                "PATH": "/usr/bin:/bin",
                "LD_LIBRARY_PATH": "",
                "LIBRARY_PATH": "",
            },
        )
        for place in (f'"{ROOT}/', f'"{BUILD}/', "/cuda"):
            assert place not in (work / "trace").read_text()
        return done.stdout

    assert run("mst", "towns.csv", "-o", "-") == FOREST
    assert json.loads(run("cc", "towns.csv", "--json"))["components"] == 2
    assert json.loads(run("pagerank", "towns.csv", "--json"))["converged"]
    assert "the\t5\n" in run("run", "word_count.c", "words.txt", "-o", "-")


def test_the_command_runs(work):
    check_command(work / "prefix/bin/graphmr", work)


def test_the_target_that_scripts_run_builds_is_enough_to_install():
    if not (BUILD / "build.ninja").exists():
        pytest.skip("not built by Ninja")
    steps = execute("ninja", "-C", BUILD, "-t", "commands", "graphmr_command").stdout
    installed = re.findall(
        rf'"{re.escape(str(BUILD))}/([^"]*(?:\.so[.\d]*|\.1))"',
        (BUILD / "cmake_install.cmake").read_text(),
    )
    assert "graphmr.1" in installed
    assert [path for path in installed if path not in steps] == []


def test_the_library_is_versioned_and_exports_only_its_api(work):
    library = work / "prefix/lib/libgraphmr.so"
    assert "[libgraphmr.so.0]" in execute("readelf", "-d", library).stdout
    headers = "".join(path.read_text() for path in (work / "prefix/include/graphmr").rglob("*.h"))
    names = execute("nm", "-D", "--defined-only", "-j", library).stdout.split()
    assert len(names) > 50
    assert [
        name for name in names if not name.startswith("gmr_") or f"{name}(" not in headers
    ] == []


def test_the_manual_and_completion_know_the_options(work):
    manual = execute(
        "groff", "-man", "-Tascii", "-P-cbou", "-ww", work / "prefix/share/man/man1/graphmr.1"
    )
    assert "--memory-limit SIZE" in manual.stdout and manual.stderr == ""
    script = """source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _graphmr "$1"; echo "${COMPREPLY[*]}" """
    for typed, expected in [
        (["pa"], "pagerank"),
        (["mst", "--maxi"], "--maximum"),
        (["cc", "--algorithm", "h"], "hook"),
    ]:
        files = (
            work / "prefix/share/bash-completion/completions/graphmr",
            work / "prefix/bin/graphmr",
        )
        assert execute("bash", "-c", script, "-", *files, *typed).stdout == expected + "\n"


def test_pkg_config_links_a_program(work):
    flags = execute(
        "pkg-config",
        "--cflags",
        "--libs",
        "graphmr",
        env={"PKG_CONFIG_PATH": str(work / "prefix/lib/pkgconfig")},
    )
    execute(
        "cc",
        "-Wall",
        "-Wextra",
        "-Wpedantic",
        "-Werror",
        "embedding.c",
        *flags.stdout.split(),
        "-o",
        "forest",
        cwd=work,
    )
    assert (
        execute("./forest", "towns.csv", cwd=work, env={"LD_LIBRARY_PATH": "prefix/lib"}).stdout
        == FOREST
    )


@pytest.mark.parametrize("device", ["cpu", pytest.param("cuda", marks=needs_simulator)])
def test_find_package_links_a_program_and_builds_a_job_in(work, device):
    execute(
        "cmake",
        "-B",
        "built",
        f"-DCMAKE_PREFIX_PATH={work / 'prefix'}",
        "-DGRAPHMR_JOB_ARCHITECTURES=75",
        cwd=work,
    )
    execute("cmake", "--build", "built", cwd=work)
    assert execute("built/forest", "towns.csv", cwd=work).stdout == FOREST
    assert (
        "the\t5\n"
        in execute(
            "built/counter",
            device,
            "words.txt",
            cwd=work,
            env=SIMULATED if device == "cuda" else {},
        ).stdout
    )


def test_a_project_without_c_is_told_that_a_job_needs_it(work, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(PROJECT.replace("user C", "user NONE"))
    prefix = f"-DCMAKE_PREFIX_PATH={work / 'prefix'}"
    assert "a job is C" in execute("cmake", "-B", "built", prefix, cwd=tmp_path, status=1).stderr


def test_the_packages_install_and_run(work):
    execute("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", work / "packages")
    with tarfile.open(next(work.glob("packages/*.tar.gz"))) as archive:
        archive.extractall(work / "unpacked")
    check_command(next(work.glob("unpacked/*/bin/graphmr")), work)
    # An empty system of our own, which has only the record of what this one has installed.
    (work / "system/var/lib/dpkg").mkdir(parents=True)
    depends = execute("dpkg-deb", "--field", *work.glob("packages/*.deb"), "Depends").stdout
    fields = "Package", "Status", "Version", "Architecture"
    installed = execute(
        "dpkg-query", "-W", "-f", "".join(f"{key}: ${{{key}}}\n" for key in fields) + "\n"
    )
    names = set(re.split(r"[\s,|]+", depends.strip()))
    needed = [each for each in installed.stdout.strip().split("\n\n") if each.split()[1] in names]
    (work / "system/var/lib/dpkg/status").write_text("\n\n".join(needed) + "\n")
    execute(
        "dpkg",
        f"--root={work / 'system'}",
        "--force-not-root",
        "--force-bad-path",
        f"--log={work / 'log'}",
        "-i",
        *work.glob("packages/*.deb"),
    )
    check_command(work / "system/usr/bin/graphmr", work)
