"""The benchmark harness. scripts/bench runs it."""
