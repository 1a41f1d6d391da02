"""The checkout, and the ltea program of its build."""

import os
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[1]
RELEASE = ROOT / "tests/compat/0.1.0"
"""What is kept of that release: its programs, its interface and files that it stored."""
C_FLAGS = [f"-I{ROOT}/include", f"-L{ROOT}/build/lib", f"-Wl,-rpath,{ROOT}/build/lib", "-lltea"]


def without_host_noise(text):
    """Qt remarks on any window when there is no screen, and GNU Radio on an FFTW wisdom file that
    another program has left in the home folder."""
    return re.sub(r"(This plugin does not support propagateS|fft::import_wisdom).*\n", "", text)


def ltea(arguments, **environment):
    return subprocess.run(
        ["ltea", *arguments.split()],
        capture_output=True,
        text=True,
        timeout=300,
        env={**os.environ, **environment},
    )
