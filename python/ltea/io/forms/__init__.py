"""The forms in which samples are stored, one to a module. `io.recordings` is the way in."""

__all__: list[str] = []
