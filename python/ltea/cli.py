"""The ltea program."""

import argparse
import sys
from typing import NoReturn, Optional, Sequence

from . import calibrate_command, decode_command, generate_command, link_command, pilots_command

BAD_INPUT = 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message}\n")


def main(argv: Optional[Sequence[str]] = None) -> int:
    parser = _Parser(prog="ltea", description="The LTE-Advanced MIMO physical layer.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for command in (
        link_command,
        pilots_command,
        decode_command,
        generate_command,
        calibrate_command,
    ):
        command.add_to(commands)
    arguments = parser.parse_args(argv)
    try:
        return int(arguments.run(arguments))
    except (ValueError, OSError) as error:
        print(f"ltea {arguments.command}: {error}", file=sys.stderr)
        return BAD_INPUT
