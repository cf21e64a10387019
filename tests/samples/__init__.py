"""Seeded waters and casts, and the official check values, for the tests and the benchmarks."""
