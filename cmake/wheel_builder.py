"""What pip builds with: scikit-build-core, and NVIDIA's wheels where the system has no toolkit."""

import os
import platform
import re
import shutil
import subprocess
from collections.abc import Callable
from importlib.metadata import PackageNotFoundError, files

from scikit_build_core import build
from scikit_build_core.build import *  # noqa: F403 (the hooks that need no toolkit)

Settings = dict[str, str | list[str]] | None

OLDEST_TOOLKIT = 12


def _printed(*command: str) -> str:
    """Nothing if it is missing or fails."""
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return ""


def _options(settings: Settings) -> str:
    """All that the user tells CMake."""
    variables = "CMAKE_ARGS", "SKBUILD_CMAKE_ARGS", "SKBUILD_CMAKE_DEFINE"
    options = [os.environ.get(name, "") for name in variables]
    return " ".join(options + [f"{key}={value}" for key, value in (settings or {}).items()])


def _needs_nvcc(settings: Settings) -> bool:
    """Not if CUDA is turned off, or an nvcc is named."""
    choice = r"GRAPHMR_CUDA(:BOOL)?=(?i:off|no?|false|0)\b|CMAKE_CUDA_COMPILER[:=]"
    return not (os.environ.get("CUDACXX") or re.search(choice, _options(settings)))


def _system_nvcc() -> str | None:
    """It looks where Cuda.cmake does."""
    roots = [os.environ.get(name) for name in ("CUDAToolkit_ROOT", "CUDA_PATH")]
    named = [f"{root}/bin/nvcc" for root in roots if root]
    for nvcc in filter(None, [*named, shutil.which("nvcc"), "/usr/local/cuda/bin/nvcc"]):
        release = re.search(r"release (\d+)", _printed(nvcc, "--version"))
        if release and int(release[1]) >= OLDEST_TOOLKIT:
            return nvcc
    return None


def _wheel_nvcc() -> str | None:
    try:
        installed = files("nvidia-cuda-nvcc") or []
    except PackageNotFoundError:
        return None
    return next((str(file.locate()) for file in installed if file.name == "nvcc"), None)


def _toolkit_wheels(settings: Settings) -> list[str]:
    library, version = platform.libc_ver()
    published = library == "glibc" and platform.machine() in ("x86_64", "aarch64")
    if not (published and _needs_nvcc(settings)) or _system_nvcc():
        return []
    # CUDA 12's wheels have no nvcc. The earliest of 13 suits the most drivers, but its rsqrt
    # clashes with that of glibc 2.42.
    release = "13.0" if tuple(map(int, version.split(".")[:2])) < (2, 42) else "13.2"
    return [f"cuda-toolkit[nvcc,nvvm,crt,cudart,cccl,nvtx]=={release}.*"]


def _build(hook: Callable[..., str], folder: str, settings: Settings, metadata: str | None) -> str:
    """With CUDA if that can be done, or if the user insists.

    pip shows what a build prints only if it fails. So it is the package that warns of a GPU that it
    cannot use, when it runs.
    """
    if _needs_nvcc(settings) and (nvcc := _system_nvcc() or _wheel_nvcc()):
        os.environ["CUDACXX"] = nvcc
    try:
        return hook(folder, settings, metadata)
    except SystemExit:
        if "GRAPHMR_CUDA" in _options(settings):
            raise
    print("graphmr: that failed; building for the CPU alone", flush=True)
    return hook(folder, {**(settings or {}), "cmake.define.GRAPHMR_CUDA": "OFF"}, metadata)


def get_requires_for_build_wheel(config_settings: Settings = None) -> list[str]:
    return _toolkit_wheels(config_settings) + build.get_requires_for_build_wheel(config_settings)


def get_requires_for_build_editable(config_settings: Settings = None) -> list[str]:
    return _toolkit_wheels(config_settings) + build.get_requires_for_build_editable(config_settings)


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    return _build(build.build_wheel, wheel_directory, config_settings, metadata_directory)


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    return _build(build.build_editable, wheel_directory, config_settings, metadata_directory)
