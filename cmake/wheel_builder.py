"""What pip builds with: scikit-build-core, and NVIDIA's wheels where the system has no toolkit."""

import os
import platform
import re
import shutil
import subprocess
from importlib import metadata

from scikit_build_core import build
from scikit_build_core.build import *  # noqa: F403 (the hooks that need no toolkit)

Settings = dict[str, str | list[str]] | None

OLDEST_TOOLKIT = 12
OLDEST_DRIVER = 580  # for CUDA 13, the first whose wheels hold nvcc
OLDEST_GPU = 7.5


def _printed(*command: str) -> str:
    """Nothing if it is missing or fails."""
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return ""


def _left_to_user(settings: Settings) -> bool:
    """Whether CUDA is turned off, or an nvcc is named."""
    options = [os.environ.get(name, "") for name in ("CMAKE_ARGS", "SKBUILD_CMAKE_ARGS")]
    options.append(os.environ.get("SKBUILD_CMAKE_DEFINE", ""))
    options += [f"{key}={value}" for key, value in (settings or {}).items()]
    choice = r"GRAPHMR_CUDA(:BOOL)?=(?i:off|no?|false|0)\b|CMAKE_CUDA_COMPILER[:=]"
    return bool(os.environ.get("CUDACXX") or re.search(choice, " ".join(options)))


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
        files = metadata.files("nvidia-cuda-nvcc") or []
    except metadata.PackageNotFoundError:
        return None
    return next((str(file.locate()) for file in files if file.name == "nvcc"), None)


def _check_driver() -> None:
    """pip shows what a build prints only if it fails, so a warning would not be seen."""
    gpus = _printed("nvidia-smi", "--query-gpu=compute_cap,driver_version", "--format=csv,noheader")
    for capability, driver in re.findall(r"^(\d+\.\d+), (\d+)", gpus, re.M):
        if float(capability) >= OLDEST_GPU and int(driver) < OLDEST_DRIVER:
            raise SystemExit(
                f"graphmr: this machine's NVIDIA driver is version {driver}, and NVIDIA's toolkit "
                f"wheels need {OLDEST_DRIVER}. Update the driver, or install a CUDA 12 toolkit no "
                "later than the version that nvidia-smi shows. For the CPU alone, set "
                "CMAKE_ARGS=-DGRAPHMR_CUDA=OFF."
            )


def _toolkit_wheels(settings: Settings) -> list[str]:
    library, version = platform.libc_ver()
    if _left_to_user(settings) or _system_nvcc() or library != "glibc":
        return []
    _check_driver()
    # The earliest release suits the most drivers, but its rsqrt clashes with that of glibc 2.42.
    release = "13.0" if tuple(map(int, version.split(".")[:2])) < (2, 42) else "13.2"
    return [f"cuda-toolkit[nvcc,nvvm,crt,cudart,cccl,nvtx]=={release}.*"]


def _name_nvcc(settings: Settings) -> None:
    if not _left_to_user(settings) and (nvcc := _system_nvcc() or _wheel_nvcc()):
        os.environ["CUDACXX"] = nvcc


def get_requires_for_build_wheel(config_settings: Settings = None) -> list[str]:
    return _toolkit_wheels(config_settings) + build.get_requires_for_build_wheel(config_settings)


def get_requires_for_build_editable(config_settings: Settings = None) -> list[str]:
    return _toolkit_wheels(config_settings) + build.get_requires_for_build_editable(config_settings)


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    _name_nvcc(config_settings)
    return build.build_wheel(wheel_directory, config_settings, metadata_directory)


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    _name_nvcc(config_settings)
    return build.build_editable(wheel_directory, config_settings, metadata_directory)
