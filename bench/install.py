"""Installs a peer that Debian does not package, when it is first wanted."""

import sys
from pathlib import Path

from .measure import BUILD, run

REQUIREMENTS = {
    "NetworKit": "networkit>=11",
    "GraphBLAS": "python-graphblas>=2025.2",
    "pandas": "pandas>=2.2 pyarrow scipy>=1.13",
    "DuckDB": "duckdb>=1.1",
}


def python_with(peer: str) -> Path:
    """An interpreter that can import the peer."""
    if peer not in REQUIREMENTS:
        return Path(sys.executable)
    folder, requirement = BUILD / "peers", REQUIREMENTS[peer]
    installed = folder / f"{peer}.txt"
    if not installed.exists() or installed.read_text() != requirement:
        print(f"installing {requirement} in {folder} with pip", flush=True)
        run(sys.executable, "-m", "venv", "--system-site-packages", folder)
        run(folder / "bin/python", "-m", "pip", "install", *requirement.split())
        installed.write_text(requirement)
    return folder / "bin/python"
