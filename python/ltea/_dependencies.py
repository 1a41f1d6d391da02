"""What the module needs of its interpreter, and the cure where something is missing.

It is the first to be imported, so it must itself run anywhere.
"""

import importlib.util
import shutil
import sys

PACKAGES = {
    "numpy": "python3-numpy",
    "yaml": "python3-yaml",
    "matplotlib": "python3-matplotlib",
    "soundfile": "python3-soundfile",
    "h5py": "python3-h5py",
    "scipy": "python3-scipy",
    "distributed": "python3-distributed",
}


def _missing(module: str) -> bool:
    try:
        return importlib.util.find_spec(module) is None
    except (ImportError, ValueError):
        return True


def _gnu_radios_interpreter() -> str:
    try:
        with open(shutil.which("grcc") or "", "rb") as program:
            return program.readline().decode().removeprefix("#!").strip()
    except (OSError, ValueError):
        return "the one that GNU Radio was built for"


def require(module: str, purpose: str) -> None:
    if _missing(module):
        raise ModuleNotFoundError(
            f"{purpose} needs {module}; install it with: apt install {PACKAGES[module]}",
            name=module,
        )


if _missing("gnuradio.gr") or _missing(f"{__package__}._native"):
    raise ImportError(
        f"{sys.executable} is not the interpreter of GNU Radio and gr-ltea; "
        f"use {_gnu_radios_interpreter()}, or ./run python in a checkout"
    )
require("numpy", "gr-ltea")
require("yaml", "gr-ltea")
