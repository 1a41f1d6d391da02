"""The ltea program."""

import argparse
import os
import re
import sys
from typing import Any, NoReturn, Optional, Sequence

from .. import _native
from ..io import console
from . import (
    air,
    bench,
    calibrate,
    conformance,
    decode,
    generate,
    link,
    pilots,
    scan,
    station,
    sweep,
)

BAD_INPUT = 2
COMMANDS = (
    link,
    pilots,
    decode,
    scan,
    generate,
    station,
    air,
    sweep,
    conformance,
    bench,
    calibrate,
)

ABBREVIATIONS = {
    "link": "pr.b su.bframes up.link-snr re.port sh.ift-mode d.irection j.son co.rrelation",
    "generate": "t.x u.sers",
    "decode": "s.econds ra.te d.evice p.cap",
}
"""Flags that release 0.1 took when cut as far as the dot, and that later flags begin like."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # By itself argparse takes -2.5e6 or -2.5M for a flag.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message}\n")


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return " ".join(str(error).splitlines())


def _written_out(command: str, word: str) -> str:
    given, equals, value = word.partition("=")
    for entry in ABBREVIATIONS.get(command, "").split():
        shortest, rest = f"--{entry}".split(".")
        if given.startswith(shortest) and (shortest + rest).startswith(given):
            return shortest + rest + equals + value
    return word


def _parse(argv: Optional[Sequence[str]]) -> argparse.Namespace:
    parser = _Parser(prog="ltea", description="The LTE-Advanced MIMO physical layer.")
    parser.add_argument("--version", action="version", version=f"ltea {_native.version}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for command in COMMANDS:
        command.add_to(commands)
    words = sys.argv[1:] if argv is None else argv
    return parser.parse_args([_written_out(words[0], word) for word in words])


def main(argv: Optional[Sequence[str]] = None) -> int:
    try:
        arguments = _parse(argv)
    except KeyboardInterrupt:
        return console.INTERRUPTED
    try:
        status = int(arguments.run(arguments))
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        return console.INTERRUPTED
    except (ValueError, OSError, ModuleNotFoundError) as error:
        if not isinstance(error, BrokenPipeError):  # a reader such as head has seen enough
            print(f"ltea {arguments.command}: {_cause(error)}", file=sys.stderr)
        try:
            sys.stdout.flush()
        except OSError:  # or else Python would complain of it once more as it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BAD_INPUT
