import json
import os
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from checkout import ROOT, ltea
from gnuradio.ltea import Cell, UplinkGrant, phy
from gnuradio.ltea.io import recordings

# With this root, SoapySDR loads no driver but ours.
RADIO = {
    "SOAPY_SDR_PLUGIN_PATH": str(ROOT / "build" / "soapy"),
    "SOAPY_SDR_ROOT": str(ROOT / "build"),
}


def generate(arguments, **environment):
    done = ltea(f"generate {arguments}", **environment)
    assert done.returncode == 0, done.stderr


def decode(arguments, **environment):
    done = ltea(f"decode --json {arguments}", **environment)
    assert done.returncode == 0, done.stderr
    events = [json.loads(line) for line in done.stdout.splitlines()]
    return lambda kind, **wanted: [
        e for e in events if e["type"] == kind and wanted.items() <= e.items()
    ]


@pytest.mark.parametrize(
    "name, flags, blocks",
    [
        ("a", "--prb 6 --layers 4", 16),
        ("a.ci8", "--prb 15 --mode 4 --layers 3 --cp extended", 18),
        ("a.cu8", "--prb 25 --mode 1 --channel EVA70 --snr 15 --rx 2", 9),
        ("a.sigmf-data", "--prb 50 --users 2 --layers 2 --format ci16", 18),
        ("a.cf32", "--prb 75 --mode 3 --layers 2 --qam256 --mcs 21", 18),
        ("a.sigmf-meta", "--prb 100 --layers 4 --mcs 20", 18),
    ],
)
def test_decode_reads_one_generated_frame_with_no_flag_but_the_rnti(tmp_path, name, flags, blocks):
    generate(f"{tmp_path / name} {flags} --cell-id 77 --subframes 10")
    events = decode(f"{tmp_path / name} --rnti 100")
    assert [(cell["pci"], cell["duplex"]) for cell in events("cell")] == [(77, "FDD")]
    assert [mib["n_prb"] for mib in events("mib", sfn=0)] == [int(flags.split()[1])]
    assert len(events("pdsch", rnti=100, crc_ok=True)) == blocks and not events(
        "pdsch", crc_ok=False
    )
    assert [sib["operators"] for sib in events("sib1")] == [["001-01"]]
    samples = np.concatenate(
        list(recordings.open_recording(tmp_path / name, None, None).chunks()), axis=1
    )
    assert max(np.abs(samples.real).max(), np.abs(samples.imag).max()) == pytest.approx(
        0.9, abs=0.01
    )


@pytest.mark.parametrize("prb, rate, blocks", [(6, 2e6, 16), (25, 5e6, 18), (100, 23.04e6, 18)])
def test_generate_at_the_rate_of_a_radio(tmp_path, prb, rate, blocks):
    generate(f"{tmp_path}/a --prb {prb} --rate {rate} --layers 2 --mcs 20 --subframes 10")
    recording = recordings.open_recording(tmp_path / "a", None, None)
    assert (recording.rate, sum(c.shape[1] for c in recording.chunks())) == (rate, rate / 100)
    assert len(decode(f"{tmp_path}/a --rnti 100")("pdsch", rnti=100, crc_ok=True)) == blocks


@pytest.mark.parametrize("back_off", [15, 6])
def test_generate_keeps_its_back_off_and_counts_what_it_clips(tmp_path, back_off):
    flags = f"--direction up --prb 25 --rate 6e6 --subframes 20 --back-off {back_off} --json"
    told = json.loads(ltea(f"generate {tmp_path}/a {flags}").stdout)
    chunks = recordings.open_recording(tmp_path / "a", None, None).chunks()
    magnitudes = np.abs(np.concatenate(list(chunks), axis=1))
    assert told["back_off_db"] == back_off and magnitudes.max() <= 1
    assert -10 * np.log10(np.mean(magnitudes**2)) == pytest.approx(back_off, abs=0.2)
    assert told["clipped_samples"] == pytest.approx(np.sum(magnitudes > 0.99999), abs=2)
    assert (told["clipped_samples"] > 0) == (back_off == 6)


def test_a_generated_uplink_decodes(tmp_path):
    generate(f"{tmp_path}/up --direction up --prb 6 --layers 2 --subframes 1")
    (samples,) = recordings.open_recording(tmp_path / "up", None, None).chunks()
    grids = phy.ofdm_demodulate(Cell(6), samples, "up")
    assert all(
        phy.PuschReceiver(Cell(6), 2).receive([UplinkGrant(layers=2)], 0, grids)[0]["blocks"]
    )


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("air") / "cell.cf32"
    generate(f"{path} --prb 6 --mode 1 --cell-id 5 --subframes 400")
    return path


def test_wireshark_reads_the_pcap(tmp_path, recording):
    decode(f"{recording} --rnti 0x64 --seconds 0.02 --pcap {tmp_path}/a.pcap")
    fields = [
        "mac-lte.rnti",
        "mac-lte.subframe",
        "lte-rrc.dl_Bandwidth",
        "lte-rrc.MCC_MNC_Digit",
        "lte-rrc.freqBandIndicator",
    ]
    command = [
        "tshark",
        "-n",
        "-r",
        tmp_path / "a.pcap",
        "-Tfields",
        *(f"-e{field}" for field in fields),
    ]
    rows = [line.split("\t") for line in subprocess.check_output(command, text=True).splitlines()]
    assert len(rows) == 22 and rows[0][2] == "0" and rows[2][:2] == ["100", "1"]
    assert rows[6] == ["65535", "5", "", "0,0,1,0,1", "7"]


def test_nothing_found_is_said_with_its_likely_causes(recording):
    done = ltea(f"decode {recording} --format ci8 --seconds 0.1")
    assert (done.returncode, done.stdout) == (0, "") and "No cell was found" in done.stderr


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("decode {0}/none", "there is no file"),
        ("decode {0}/empty.cf32 --rate 2e6", "holds no samples"),
        ("decode {0}/empty.cf32", "give --rate"),
        ("decode {0}/bad.sigmf-meta", "is not valid JSON"),
        ("decode {1} --rate 1.92", "the sample rate is 1.92"),
        ("decode --device rtlsdr --rate 2e6 --frequency 1e9", "name it as driver=NAME"),
        ("generate {1}", "exists; --force overwrites it"),
        ("generate {0}/x --rate 4e6", "25 PRB need at least 4.59"),
        ("generate {0}/x --back-off 0", "back-off is 0; it must be above 0"),
        ("generate {0}/x --mode 1 --layers 2", "in mode 1 it must be 1 to 1"),
    ],
)
def test_bad_input_gets_one_line(tmp_path, recording, arguments, message):
    (tmp_path / "empty.cf32").touch()
    (tmp_path / "bad.sigmf-meta").write_text("{")
    done = ltea(arguments.format(tmp_path, recording))
    assert done.returncode == 2 and message in done.stderr and done.stderr.count("\n") == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_metadata_as_windows_saves_it(tmp_path, recording, encoding):
    text = Path(f"{recording}.sigmf-meta").read_text().replace("\n", "\r\n")
    (tmp_path / "a.sigmf-meta").write_bytes(text.encode(encoding))
    (tmp_path / "a.sigmf-data").symlink_to(recording)
    assert recordings.open_recording(tmp_path / "a", None, None).rate == 1.92e6


def test_metadata_as_people_type_it(tmp_path, recording):
    fields = {
        "core:datatype": "CF32_LE",
        "core:sample_rate": "1.92e6",
        "core:description": "Zo\xeb",
        "ltea:cell": {"pilot_table": " LTE "},
        "ltea:ue": {"mode": 9.0},
    }
    (tmp_path / "a.sigmf-meta").write_text(
        json.dumps({"global": fields}, ensure_ascii=False), "cp1252"
    )
    (tmp_path / "a.sigmf-data").symlink_to(recording)
    found = recordings.open_recording(tmp_path / "a", None, None)
    assert (found.rate, repr(found.settings)) == (
        1.92e6,
        "{'cell': {'pilot_table': 'lte'}, 'ue': {'mode': 9}}",
    )


def test_a_radio_that_drops_samples(recording):
    device = f"driver=ltea_playback,file={recording},every=230000,drop=5000"
    events = decode(
        f"--device {device} --rate 1.92e6 --frequency 8e8 --seconds 0.35 --rnti 100", **RADIO
    )
    assert (len(events("cell", pci=5)), len(events("lost"))) == (3, 2)
    sent = {event["hex"] for event in decode(f"{recording} --rnti 100")("pdsch")}
    good = [event["hex"] for event in events("pdsch", crc_ok=True)]
    assert len(good) > 300 and set(good) <= sent


def test_a_radio_transmits(tmp_path):
    path = tmp_path / "sent.cf32"
    generate(
        f"--device driver=ltea_playback,file={path} --frequency 8e8 "
        "--seconds 0.08 --prb 6 --cell-id 9 --rate 2e6",
        **RADIO,
    )
    assert len(decode(f"{path} --rate 2e6")("mib", pci=9)) == 8


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_base_station_and_ue_close_their_loop_over_zeromq(tmp_path):
    ports = [f"--{name}-port={free_port()}" for name in ("downlink", "uplink")]
    programs = []
    for name in ("zmq_base_station", "zmq_ue"):
        subprocess.run(
            ["grcc", "-o", tmp_path, ROOT / "examples" / f"{name}.grc"],
            check=True,
            capture_output=True,
            env={**os.environ, "XDG_CONFIG_HOME": str(tmp_path)},
        )
    try:
        for name in ("zmq_base_station", "zmq_ue"):
            programs.append(
                subprocess.Popen(
                    [sys.executable, "-u", tmp_path / f"{name}.py", *ports],
                    stdout=subprocess.PIPE,
                    text=True,
                )
            )
        totals = []
        for program in programs:
            lines = (json.loads(line) for line in program.stdout if line.startswith("{"))
            totals.append(next(line for _, line in zip(range(120), lines) if line["blocks"] > 1000))
    finally:
        for program in programs:
            program.kill()
            program.communicate()
    station, ue = totals
    # Without a report the scheduler stays at MCS 0.
    assert station["reports"] > 50 and station["mcs_sum"] > 10 * station["blocks"]
    assert ue["block_errors"] < 0.2 * ue["blocks"] and ue["lost_blocks"] < 10


def test_a_code_rate_that_cannot_be_decoded_is_warned_of(tmp_path):
    done = ltea(f"generate {tmp_path}/a --prb 6 --mcs 28 --subframes 1")
    assert done.returncode == 0 and "above 0.93" in done.stderr


def test_a_full_disk_is_reported(tmp_path, recording):
    (tmp_path / "full.ci8").symlink_to("/dev/full")
    for arguments in ("generate {} --prb 6 --force", f"decode {recording} --force --pcap {{}}"):
        done = ltea(arguments.format(tmp_path / "full.ci8"))
        assert done.returncode == 2 and "full.ci8: No space left" in done.stderr.splitlines()[-1]


def test_metadata_is_not_overwritten_unasked(tmp_path):
    (tmp_path / "a.sigmf-meta").write_text("mine")
    assert "a.sigmf-meta exists" in ltea(f"generate {tmp_path}/a").stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_generate_toggles_the_ndi_of_every_new_block(tmp_path):
    generate(f"{tmp_path}/a --prb 6 --subframes 60")
    last, found = {}, decode(f"{tmp_path}/a --rnti 100")("pdsch", rnti=100, crc_ok=True)
    for dci in (block["dci"] for block in found):
        assert last.get(dci["harq_process"]) != dci["ndi"][0]
        last[dci["harq_process"]] = dci["ndi"][0]
    assert len(found) == 48


def test_the_category_sets_the_soft_buffer_at_both_ends(tmp_path):
    """Category 1 has room for 15,648 bits, and these blocks have 12,576 on 22,800."""
    flags = "--prb 25 --mode 3 --layers 2 --mcs 23 --subframes 10"
    generate(f"{tmp_path}/a {flags} --category 1")
    for given, good in (("", 18), ("--category 1", 18), ("--category 5", 0)):
        assert (
            len(decode(f"{tmp_path}/a --rnti 100 {given}")("pdsch", rnti=100, crc_ok=True)) == good
        )
    refusal = ltea(f"generate {tmp_path}/b {flags} --mcs 28 --category 1")
    assert refusal.returncode == 2 and "category is 1, whose soft buffer" in refusal.stderr
