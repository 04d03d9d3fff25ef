"""Timings, kept apart from the tests. `make bench` runs them; docs/performance.md gives the method and the results."""
