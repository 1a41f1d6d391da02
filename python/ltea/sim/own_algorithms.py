"""A user's estimator and detector in a simulation. They come from Python or from a flag, and never
from a scenario file."""

import argparse
import dataclasses
import functools
import inspect
import sys
import types
from pathlib import Path
from typing import Any, Callable, Optional, Union

from .. import algorithms

__all__ = ["OwnAlgorithms", "FunctionInFile", "add_flags", "from_flags"]

Function = Callable[..., Any]
DETECTORS = {"zf": algorithms.zero_forcing, "ml": algorithms.maximum_likelihood}


@functools.cache
def _module(path: Path, source: bytes) -> types.ModuleType:
    """As for a script, the files beside it can be imported."""
    module = types.ModuleType(f"ltea_own_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    sys.path.append(str(path.parent))
    try:
        exec(compile(source, path, "exec"), vars(module))
    except Exception as error:
        raise ValueError(f"{path.name}: {type(error).__name__}: {error}") from None
    return module


@dataclasses.dataclass(frozen=True)
class FunctionInFile:
    """It carries the file's text, so that workers on other machines run the same code."""

    path: Path
    source: bytes = dataclasses.field(repr=False)
    name: str

    @staticmethod
    def named(text: str) -> "FunctionInFile":
        """From FILE.py:FUNCTION, or from FILE.py for the function that is named like the file."""
        file, colon, name = text.rpartition(":")
        path = Path(file if colon else text)
        function = FunctionInFile(path.resolve(), path.read_bytes(), name if colon else path.stem)
        if not callable(getattr(_module(function.path, function.source), function.name, None)):
            raise ValueError(f"{path} has no function {function.name}; give FILE.py:FUNCTION")
        return function

    def load(self) -> Any:
        return getattr(_module(self.path, self.source), self.name)


def _name(function: Any) -> str:
    if isinstance(function, FunctionInFile):
        return function.name
    return str(getattr(function, "__name__", type(function).__name__))


def _source(function: Any) -> str:
    if isinstance(function, FunctionInFile):
        return function.source.decode(errors="replace")
    try:
        return inspect.getsource(sys.modules[function.__module__])
    except (AttributeError, KeyError, OSError, TypeError):
        return repr(function)  # it has an address, so no stored result is taken for it


@dataclasses.dataclass(frozen=True)
class OwnAlgorithms:
    estimator: Union[Function, FunctionInFile, None] = None
    detector: Union[Function, FunctionInFile, None] = None

    def _given(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value is not None}

    @property
    def label(self) -> str:
        return " + ".join(map(_name, self._given().values()))

    @property
    def identity(self) -> dict[str, list[str]]:
        """It changes when a function's file is edited."""
        return {key: [_name(value), _source(value)] for key, value in self._given().items()}

    def arguments(self) -> dict[str, Function]:
        """For a receiver."""
        return {
            key: value.load() if isinstance(value, FunctionInFile) else value
            for key, value in self._given().items()
        }


def add_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("your own PDSCH receiver")
    place = "FILE.py:FUNCTION"
    group.add_argument("--estimator", metavar=place, help="a channel estimator; the file is run")
    group.add_argument("--detector", metavar=place, help="a detector, or zf or ml for a reference")


def from_flags(arguments: argparse.Namespace) -> Optional[OwnAlgorithms]:
    estimator, detector = arguments.estimator, arguments.detector
    if not (estimator or detector):
        return None
    return OwnAlgorithms(
        FunctionInFile.named(estimator) if estimator else None,
        DETECTORS.get(detector.lower()) or FunctionInFile.named(detector) if detector else None,
    )
