"""Transport block coding."""

import numpy as np
from gnuradio.ltea import phy

from .files import expect_equal


def check_sch(folder, case):
    packed = np.fromfile(folder / case["file"], np.uint8, -(-case["g"] // 8), offset=case["offset"])
    theirs = np.unpackbits(packed)[: case["g"]]
    payload = bytes.fromhex(case["payload"])
    sizes = case["q_m"], case["n_l"]
    ours = phy.sch_encode(payload, case["g"], *sizes, case["rv"])
    expect_equal("differing bits", np.count_nonzero(ours != theirs), 0)

    decoded = phy.sch_decode(8.0 * theirs - 4, case["tbs"], *sizes, case["rv"])
    if decoded is None and (case["rv"] != 0 or case["g"] < case["tbs"]):
        # Too few systematic bits to stand alone: it must then complete a first transmission that
        # has lost its end.
        unit = case["q_m"] * case["n_l"]
        first = phy.sch_encode(payload, case["tbs"] // unit * unit, *sizes)
        buffer = phy.SoftBuffer(case["tbs"])
        expect_equal(
            "a cut block", phy.sch_decode(8.0 * first - 4, case["tbs"], *sizes, buffer=buffer), None
        )
        decoded = phy.sch_decode(8.0 * theirs - 4, case["tbs"], *sizes, case["rv"], buffer=buffer)
    expect_equal("payload", decoded, payload)
