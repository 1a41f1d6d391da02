"""Simulation: whole links, Monte Carlo trials, sweeps and the conformance tests."""

__all__: list[str] = []
