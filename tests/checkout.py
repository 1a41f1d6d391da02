"""The checkout, and the ltea program of its build."""

import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[1]


def ltea(arguments, **environment):
    return subprocess.run(
        ["ltea", *arguments.split()],
        capture_output=True,
        text=True,
        timeout=300,
        env={**os.environ, **environment},
    )
