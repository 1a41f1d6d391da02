"""Recordings of base stations. The receiver is told the rate and nothing else."""

import hashlib

import numpy as np
from flowgraphs import monitor
from gnuradio import ltea
from gnuradio.ltea.io import recordings, sib1
from scipy.io import loadmat

from .files import expect_equal


def read(folder, case):
    path = folder / case["file"]
    if case["format"] == "mat":
        return loadmat(path)[case["variable"]].ravel()
    if case["format"] == "cf64_le":
        return np.fromfile(path, "<c16", case["samples"], offset=case["header_bytes"])
    return recordings.to_complex(path.read_bytes(), case["format"].removesuffix("_le"))


def expect_near(what, ours, theirs, tolerance):
    assert abs(ours - theirs) <= tolerance, f"{what}: {ours:.1f}, not {theirs} within {tolerance:g}"


def check_frames(expected, own, rate):
    mibs = {mib["sfn"]: mib for mib in own["mib"]}
    for wanted in expected["mib"]:
        assert wanted["sfn"] in mibs, f"no MIB of cell {expected['pci']} in frame {wanted['sfn']}"
        mib = mibs[wanted["sfn"]]
        expect_equal(
            "MIB",
            (bytes(mib["bytes"]).hex(), mib["crs_ports"]),
            (wanted["hex"], expected["crs_ports"]),
        )
        expect_near("frame start", mib["sample"], wanted["frame_start_sample"], 3e-6 * rate)
    cfi = expected.get("cfi", {"per_subframe": ""})
    found = {
        round((event["sample"] - cfi.get("first_subframe_start_sample", 0)) * 1000 / rate): str(
            event["cfi"]
        )
        for event in own["control"]
    }
    ours = "".join(
        "?" if digit == "?" else found.get(i, "-") for i, digit in enumerate(cfi["per_subframe"])
    )
    expect_equal("CFIs", ours, cfi["per_subframe"])
    blocks = {
        (event["sfn"], event["subframe"], event["rnti"]): bytes(event["bytes"])
        for event in own["pdsch"]
    }
    for wanted in expected.get("transport_blocks", []):
        key = wanted["sfn"], wanted["subframe"], wanted["rnti"]
        data = blocks.get(key, b"")
        ours = data.hex() if "hex" in wanted else hashlib.sha256(data).hexdigest()
        expect_equal(f"block {key}", ours, wanted.get("hex") or wanted["sha256"])


def check_tdd_configuration(expected, own):
    if "ul_dl_configuration" not in expected:
        return
    messages = {
        bytes(event["bytes"])
        for event in own["pdsch"]
        if event["crc_ok"] and event["rnti"] == 0xFFFF
    }
    told = [
        fields["tdd-Config"]
        for message in messages
        for name, fields in sib1.blocks(message)
        if name == "sib1"
    ]
    expect_equal(
        "UL-DL and special subframe configurations",
        {(config["subframeAssignment"], config["specialSubframePatterns"]) for config in told},
        {
            (
                f"sa{expected['ul_dl_configuration']}",
                f"ssp{expected['special_subframe_configuration']}",
            )
        },
    )


def check_downlink(folder, case):
    rate, cells = case["sample_rate"], case["expected"]["cells"]
    events = monitor([read(folder, case)], rate, [ltea.UeConfig(0xFFFE)])
    if not cells:
        expect_equal("cells", events["cell"], [])
    for expected in cells:
        own = {
            kind: [event for event in events[kind] if event["pci"] == expected["pci"]]
            for kind in ("cell", "quality", "mib", "control", "pdsch")
        }
        expect_equal(
            f"cell {expected['pci']}",
            [(cell["duplex"], cell["cp"]) for cell in own["cell"]],
            [(expected["duplex"], expected["cp"])],
        )
        if "cfo_hz" in expected:
            expect_near(
                "CFO",
                own["cell"][0]["cfo_hz"],
                expected["cfo_hz"],
                expected.get("cfo_tolerance_hz", 100),
            )
        last = own["quality"][-1]
        expect_equal(
            "width and ports",
            (last["n_prb"], last["crs_ports"]),
            (expected["n_prb"], expected["crs_ports"]),
        )
        if "sample_clock_ppm" in expected:
            expect_near("clock", last["clock_ppm"], expected["sample_clock_ppm"], 2)
        check_frames(expected, own, rate)
        check_tdd_configuration(expected, own)
