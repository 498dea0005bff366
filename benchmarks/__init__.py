"""Measurements of speed, memory and statistical coverage. `docs/benchmarks.md` has the figures."""
