"""ltea calibrate"""

import argparse
from pathlib import Path
from typing import Any

from ..config.values import check_range
from ..sim import calibration


def add_to(commands: Any) -> None:
    summary = "measure the decoder, and write the C source of its BLER curves"
    parser = commands.add_parser("calibrate", help=summary, description=summary)
    parser.set_defaults(run=run)
    parser.add_argument("--out", type=Path, help="lib/phy/csi/calibration.c (default: print it)")
    parser.add_argument("--trials", type=int, default=60, help="for each curve (default: 60)")


def run(arguments: argparse.Namespace) -> int:
    text = calibration.source(check_range("trials", arguments.trials, 4, 100000))
    if arguments.out:
        arguments.out.write_text(text)
    else:
        print(text, end="")
    return 0
