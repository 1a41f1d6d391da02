"""The blocks that are written in Python: hierarchical ones, and a few helpers."""

__all__: list[str] = []
