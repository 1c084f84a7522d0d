"""`python -m graphmr` is the command."""

from graphmr_command import main

main()
