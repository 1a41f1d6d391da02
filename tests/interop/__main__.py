"""./run interop DIR [KIND...]"""

import argparse
import json
import sys
from pathlib import Path

from . import access, captures, coding, connections, downlink, downlink_captures, frames
from . import pucch, pusch, tables

VECTOR_KINDS = {
    "pucch": pucch.check_single,
    "pucch_multi": pucch.check_multi,
    "pucch3": pucch.check_format_3,
    "ul_dmrs": pusch.check_dmrs,
    "pusch": pusch.check_pusch,
    "ul_mimo": pusch.check_mimo,
    "prach": access.check_prach,
    "srs": access.check_srs,
    "sch": coding.check_sch,
    "dl_dmrs": downlink.check_dmrs,
    "csi_rs": downlink.check_csi_rs,
    "downlink": frames.check_downlink,
    "tdd": frames.check_downlink,
    "qam256": frames.check_downlink,
    "tm9": downlink.check_tm9,
}
CAPTURE_KINDS = {
    "uplink_captures": ("uplink", captures.check_uplink),
    "downlink_captures": ("downlink", downlink_captures.check_downlink),
}


def load(folder, kind):
    """The folder with a kind's files, its cases, and their check."""
    if kind == "tables":
        return folder, [{"file": name} for name in tables.CHECKS], tables.check_table
    if kind in VECTOR_KINDS:
        cases = json.loads((folder / kind / "cases.json").read_text())
        return folder / kind, cases, VECTOR_KINDS[kind]
    if kind == "connections":
        cases = json.loads((folder / "connections.json").read_text())["connections"]
        return folder, cases, connections.check_connection
    if kind not in CAPTURE_KINDS:
        known = [*VECTOR_KINDS, *CAPTURE_KINDS, "connections", "tables"]
        raise ValueError(f"unknown kind; there are {', '.join(known)}")
    link, check = CAPTURE_KINDS[kind]
    listed = json.loads((folder / "captures.json").read_text())["captures"]
    return folder, [case for case in listed if case["link"] == link], check


def run_kind(folder, kind):
    try:
        files, cases, check = load(folder, kind)
    except (OSError, ValueError) as error:
        print(f"{kind}: {error}", file=sys.stderr)
        return False
    passed = failed = 0
    for case in cases:
        name = case.get("name") or case.get("file") or case["id"]
        try:
            check(files, case)
            passed += 1
        except (AssertionError, ValueError, KeyError, OSError) as error:
            print(f"{kind}: {name} failed: {error!r}", file=sys.stderr)
            failed += 1
    print(f"{kind}: {passed} passed, {failed} failed", flush=True)
    return failed == 0 and passed > 0


def kinds_in(folder):
    kinds = ["tables"] if (folder / "tbs.csv").exists() else []
    for found in sorted(path.parent.name for path in folder.glob("*/cases.json")):
        if found in VECTOR_KINDS:
            kinds.append(found)
        else:
            print(f"{found} was not tried: the product lacks it", file=sys.stderr)
    kinds += ["connections"] if (folder / "connections.json").exists() else []
    has_captures = (folder / "captures.json").exists()
    return kinds + [kind for kind in CAPTURE_KINDS if has_captures and load(folder, kind)[1]]


def main():
    parser = argparse.ArgumentParser(prog="./run interop")
    parser.add_argument("folder", type=Path)
    parser.add_argument("kinds", nargs="*", help="default: those in the folder that are built")
    arguments = parser.parse_args()
    kinds = arguments.kinds or kinds_in(arguments.folder)
    if not kinds:
        sys.exit(
            f"{arguments.folder} holds no KIND/cases.json, captures.json, connections.json "
            "or tbs.csv"
        )
    results = [run_kind(arguments.folder, kind) for kind in kinds]
    sys.exit(0 if all(results) else 1)


main()
