"""ltea calibrate"""

import argparse
from pathlib import Path
from typing import Any

from ..config.values import check_range
from ..sim import calibration
from .flags import Command


def add_to(commands: Any) -> None:
    summary = "measure the decoder, and write the C source of its BLER curves"
    command = Command(commands, "calibrate", summary, run=run)
    command.flag("out", None, "lib/phy/csi/calibration.c (default: print it)", type=Path)
    command.flag("trials", 60, "for each curve")


def run(arguments: argparse.Namespace) -> int:
    text = calibration.source(check_range("trials", arguments.trials, 4, 100000))
    if arguments.out:
        arguments.out.write_text(text)
    else:
        print(text, end="")
    return 0
