"""What lies outside a flowgraph: recordings, captures, radios and the terminal."""

__all__: list[str] = []
