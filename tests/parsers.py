"""Our parsers on any bytes: each gives a result, or a ValueError. For tests and for libFuzzer."""

import contextlib
import json
import tempfile
from pathlib import Path

from gnuradio.ltea import Cell
from gnuradio.ltea.io import recordings, sib1
from gnuradio.ltea.sim import scenario

EXAMPLES = Path(__file__).parents[1] / "examples"
METADATA = {"global": {"core:datatype": "ci8", "core:sample_rate": 1.92e6, "core:num_channels": 2}}


@contextlib.contextmanager
def file_of(data, name):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / name
        path.write_bytes(data)
        try:
            yield path
        except ValueError as error:
            assert folder in str(error), f"the file is not named in: {error}"


def system_information(data):
    found = sib1.parse(data)
    if found:
        assert sib1.parse(sib1.build(found)) == found


def scheme_yaml(data):
    with file_of(data, "scheme.yaml") as path:
        Cell().with_scheme(str(path))


def scheme_csv(data):
    with file_of(data, "scheme.csv") as path:
        Cell().with_scheme(str(path))


def sweep_scenario(data):
    with file_of(data, "scenario.yaml") as path:
        assert scenario.load(path).points


def sigmf(data):
    with file_of(data, "a.sigmf-meta") as path:
        path.with_suffix(recordings.DATA).write_bytes(bytes(64))
        assert recordings.open_recording(path, None, None).samples > 0


SAMPLES = {
    system_information: sib1.build(sib1.Sib1(("262-01", "310-410"))),
    scheme_yaml: (EXAMPLES / "schemes" / "compact.yaml").read_bytes(),
    scheme_csv: (EXAMPLES / "schemes" / "compact.csv").read_bytes(),
    sweep_scenario: (EXAMPLES / "studies" / "co_scheduled.yaml").read_bytes(),
    sigmf: json.dumps(METADATA).encode(),
}
