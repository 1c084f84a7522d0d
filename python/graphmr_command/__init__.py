"""Starts the wheel's `graphmr` command. It is a package apart so as not to wait for NumPy."""

import os
import signal
import sys
from importlib.util import find_spec


def main() -> None:
    package = find_spec("graphmr")
    folders = package.submodule_search_locations if package else None
    # Python ignores these, and the command would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    for folder in folders or []:  # an editable installation has two
        command = os.path.join(folder, "bin", "graphmr")
        if os.path.exists(command):
            os.execv(command, [command, *sys.argv[1:]])
    sys.exit("graphmr: the command is missing from this installation; install graphmr again")
