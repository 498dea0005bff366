"""Measurements of speed, memory and statistical coverage. `docs/methods/benchmarks.md` has the figures."""
