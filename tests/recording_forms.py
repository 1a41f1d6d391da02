"""One recording in every form, written by the form's own library or program where there is one.

Each writer takes a path without an extension and samples of (antennas, count), and returns the file
to open. The samples are multiples of 1/128, so that every form holds them exactly.
"""

import bz2
import gzip
import io
import json
import lzma
import struct
import tarfile
import zipfile
import zlib
from functools import partial

import h5py
import numpy as np
import pmt
import scipy.io
import soundfile
from gnuradio import blocks, gr

RATE, FREQUENCY = 1_920_000, 806_000_000


def pairs(samples):
    """A row for each instant, with I and Q of each antenna."""
    return np.ascontiguousarray(samples.T, np.complex64).view(np.float32)


def stored(samples, datatype):
    """By SigMF's definition of the datatype."""
    kind, bits = datatype[1], int(datatype[2:].split("_")[0])
    values = pairs(samples).astype(float)
    if kind != "f":
        values = (values + (kind == "u")) * 2.0 ** (bits - 1)
    return values.astype(f"{'>' if '_be' in datatype else '<'}{kind}{bits // 8}").tobytes()


def put(base, suffix, data):
    path = base.with_name(base.name + suffix)
    path.write_bytes(data)
    return path


def metadata(samples, datatype, captures=({},), **fields):
    fields = {"datatype": datatype, "sample_rate": RATE, "num_channels": len(samples), **fields}
    captures = [{"sample_start": 0, "frequency": FREQUENCY, **capture} for capture in captures]
    in_core = [{f"core:{key}": value for key, value in d.items()} for d in (fields, *captures)]
    return json.dumps({"global": in_core[0], "captures": in_core[1:]}).encode()


def sigmf(datatype, base, samples):
    put(base, ".sigmf-data", stored(samples, datatype))
    return put(base, ".sigmf-meta", metadata(samples, datatype))


def sigmf_with_headers(base, samples):
    half = samples.shape[1] // 2
    one, other = (stored(part, "ci16_le") for part in np.split(samples, [half], axis=1))
    data = put(base, ".dat", b"HEAD!" + one + b"MID" + other + b"TRAILER")
    captures = [{"header_bytes": 5}, {"sample_start": half, "header_bytes": 3}]
    text = metadata(samples, "ci16_le", captures, dataset=data.name, trailing_bytes=7)
    return put(base, ".sigmf-meta", text)


def sigmf_archive(packing, base, samples):
    files = {
        "r/r.sigmf-data": stored(samples, "ci16_le"),
        "r/r.sigmf-meta": metadata(samples, "ci16_le"),
    }
    path = put(base, f".sigmf.{packing}".rstrip("."), b"")
    if packing == "zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in files.items():
                archive.writestr(name, data)
        return path
    with tarfile.open(path, f"w:{packing}") as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return path


def sigmf_collection(base, samples):
    names = [f"{base.name}-{antenna}" for antenna in range(len(samples))]
    for name, row in zip(names, samples):
        sigmf("ci8", base.with_name(name), row[None])
    content = {"collection": {"core:streams": [{"name": name, "hash": ""} for name in names]}}
    return put(base, ".sigmf-collection", json.dumps(content).encode())


def sound(container, subtype, base, samples, endian="FILE"):
    path = put(base, ".w64" if container == "W64" else ".wav", b"")
    values = (
        pairs(samples) if subtype in ("FLOAT", "DOUBLE") else np.int32(pairs(samples) * 2**31)
    )
    soundfile.write(path, values, RATE, subtype, endian, container)
    return path


def chunk(name, data, size=None):
    return (
        name + struct.pack("<I", len(data) if size is None else size) + data + bytes(len(data) % 2)
    )


BINARY_AUXI = bytes(32) + struct.pack("<9I", FREQUENCY, RATE, *[0] * 7)
XML_AUXI = f'<?xml version="1.0"?><SDR-XML-Root><Definition RadioCenterFreq="{FREQUENCY}"/>'


def wav(base, samples, before=b"", after=b"", size=None):
    channels = 2 * len(samples)
    fmt = struct.pack("<HHIIHH", 1, channels, RATE, RATE * 2 * channels, 2 * channels, 16)
    body = chunk(b"fmt ", fmt) + before + chunk(b"data", stored(samples, "ci16_le"), size) + after
    return put(base, ".wav", chunk(b"RIFF", b"WAVE" + body, size))


def sdriq(bits, base, samples):
    header = struct.pack("<IQQII", RATE, FREQUENCY, 1_700_000_000_000, bits, 0)
    values = (pairs(samples) * 2 ** (bits - 1)).astype("<i2" if bits == 16 else "<i4")
    return put(base, ".sdriq", header + struct.pack("<I", zlib.crc32(header)) + values.tobytes())


def play(samples, sink, tags=()):
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c(samples[0], tags=list(tags)), sink)
    graph.run()


def file_meta(detached, base, samples, tags=()):
    path = put(base, ".dat", b"")
    extra = pmt.dict_add(pmt.make_dict(), pmt.intern("rx_freq"), pmt.from_double(FREQUENCY))
    segment = samples.shape[1] // 3 + 1
    sink = blocks.file_meta_sink(
        8, str(path), RATE, 1, blocks.GR_FILE_FLOAT, True, segment, extra, detached
    )
    play(samples, sink, tags)
    sink.close()
    return path


def npy(arrange, base, samples):
    path = put(base, ".npy", b"")
    np.save(path, arrange(samples))
    return path


def npz(base, samples):
    path = put(base, ".npz", b"")
    np.savez_compressed(path, taps=np.ones(5), iq=samples, sample_rate=RATE, center_freq=FREQUENCY)
    return path


def mat(variables, base, samples, **options):
    path = put(base, ".mat", b"")
    scipy.io.savemat(path, variables(samples), **options)
    return path


def usual_variables(samples):
    time = np.arange(samples.shape[1] + 1.0)
    return {"t": time, "rx": samples.T.astype(complex), "Fs": float(RATE), "fc": float(FREQUENCY)}


def mat_7_3(base, samples):
    """As MATLAB does: transposed, with a compound for complex numbers, after a block of text."""
    path = put(base, ".mat", b"")
    values = samples.astype(complex, order="C").view([("real", "<f8"), ("imag", "<f8")])
    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_dataset("rx", data=values, compression="gzip").attrs["MATLAB_class"] = b"double"
        file["fs"] = [[float(RATE)]]
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    return path


def itpp(base, samples):
    def entry(name, kind, data):
        names = f"{name}\0{kind}\0\0".encode()
        return (
            struct.pack("<3Q", 24 + len(names), len(data), 24 + len(names) + len(data))
            + names
            + data
        )

    capture = entry("capbuf", "dcvec", struct.pack("<Q", samples.size) + stored(samples, "cf64_le"))
    return put(
        base, ".it", b"IT++\x03" + capture + entry("fc", "ivec", struct.pack("<Qi", 1, FREQUENCY))
    )


def text(line, base, samples, head="", end="\n", encoding="utf-8", point="."):
    """`line` formats the index n, the time t, i and q, and the complex z."""
    lines = (
        line.format(n=n, t=n / RATE, i=z.real, q=z.imag, z=z).replace(".", point)
        for n, z in enumerate(samples[0].tolist())
    )
    return put(base, ".csv", (head + end.join(lines) + end).encode(encoding))


def lines(spell, base, samples, head=""):
    return put(base, ".txt", (head + "\n".join(map(spell, samples[0].tolist()))).encode())


def savetxt(arrange, base, samples, **options):
    path = put(base, ".txt", b"")
    np.savetxt(path, arrange(samples), **options)
    return path


def raw(suffix, datatype, base, samples, pack=bytes):
    return put(base, suffix, pack(stored(samples, datatype)))


WIDE = [f"c{part}_{order}" for part in "f32 f64 i32 i16 u32 u16".split() for order in ("le", "be")]
DATATYPES = ["ci8", "cu8", *WIDE]
SOUNDS = ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"]

WITH_RATE = {
    **{f"sigmf {datatype}": partial(sigmf, datatype) for datatype in DATATYPES},
    **{f"sigmf archive {how}": partial(sigmf_archive, how) for how in ("", "gz", "xz", "zip")},
    "sigmf headers": sigmf_with_headers,
    "sigmf collection": sigmf_collection,
    **{f"wav {subtype}": partial(sound, "WAV", subtype) for subtype in SOUNDS},
    **{f"wav {kind}": partial(sound, kind, "PCM_24") for kind in ("RF64", "WAVEX", "W64")},
    "wav big-endian": partial(sound, "WAV", "PCM_24", endian="BIG"),
    "wav HDSDR": partial(wav, before=chunk(b"odd ", b"123") + chunk(b"auxi", BINARY_AUXI)),
    "wav SDR Console": partial(wav, after=chunk(b"auxi", XML_AUXI.encode("utf-16-le"))),
    **{f"wav size {size}": partial(wav, size=size) for size in (0, 40, 0xFFFFFFFF)},
    **{f"sdriq {bits}": partial(sdriq, bits) for bits in (16, 24)},
    "meta inline": partial(file_meta, False),
    "meta detached": partial(file_meta, True),
    "npz": npz,
    "mat 4": partial(mat, usual_variables, format="4"),
    "mat 6": partial(mat, usual_variables),
    "mat 7": partial(mat, usual_variables, do_compression=True),
    "mat 7.3": mat_7_3,
    "mat structure": partial(
        mat,
        lambda s: {"a": {"note": "x", "b": {"data": s}, "SampleRate": RATE}},
        do_compression=True,
    ),
    "mat I and Q": partial(
        mat, lambda s: {"I": np.int16(s.real * 32768), "Q": np.int16(s.imag * 32768), "fs": RATE}
    ),
    "it": itpp,
    "text time": partial(text, "{t:.9e},{i},{q}", head="Time (s),I,Q\n"),
    "text time last": partial(text, "{i} {q} {t:.9e}"),
    "text remark": partial(text, "{i}\t{q}", head="# Sample rate: 1.92 MHz\n"),
    "text analyser": partial(text, "{i},{q}", head=f"InputCenter,8.06E+08\nXDelta,{1 / RATE}\nY\n"),
    "text Octave": partial(
        text,
        " ({i},{q})",
        head="# name: fs\n# type: scalar\n1920000\n\n\n# name: x\n# type: complex matrix\n",
    ),
    "raw gqrx": partial(raw, f"gqrx_20240101_120000_{FREQUENCY}_{RATE}_fc.raw", "cf32_le"),
}
WITHOUT_RATE = {
    "npy complex": partial(npy, lambda s: s.T.squeeze()),
    "npy rows": partial(npy, lambda s: np.ascontiguousarray(s, ">c16")),
    "npy N x 2": partial(npy, pairs),
    "npy N x 2 Fortran": partial(npy, lambda s: np.asfortranarray(pairs(s))),
    "npy 2 x N": partial(npy, lambda s: np.ascontiguousarray(np.int16(pairs(s).T * 32768))),
    "npy antennas x N x 2": partial(npy, lambda s: np.stack([s.real, s.imag], -1)),
    "npy interleaved": partial(npy, lambda s: np.int8(pairs(s).ravel() * 128)),
    "npy fields": partial(npy, lambda s: pairs(s).view([("re", "f4"), ("im", "f4")])),
    "text columns": partial(savetxt, pairs),
    "text NumPy": partial(savetxt, np.transpose),
    "text two rows": partial(savetxt, lambda s: pairs(s).T, delimiter=",", fmt="%.7f"),
    "text one column": partial(savetxt, lambda s: pairs(s).ravel(), fmt="%.7f"),
    "text one line": partial(text, "{i},{q}", end=","),
    "text Python": partial(text, "{z}"),
    "text MATLAB": partial(text, "{i}{q:+}i", end="\r\n"),
    "text MATLAB row": partial(text, "{i}{q:+}i", end=","),
    "text spaced": partial(text, "{i} + {q}i"),
    "text j first": partial(lines, lambda z: f"{z.real} {'-+'[z.imag >= 0]} j{abs(z.imag)}"),
    "text pandas": partial(text, "{n},{i},{q}", head=",0,1\n"),
    "text Q first": partial(text, '"{q}","{i}"', head="imag,real\n", encoding="utf-8-sig"),
    "text decimal comma": partial(text, "{i};{q}", head="I;Q\r\n", end="\r\n", point=","),
    "text with words": partial(text, '"1 Jan, noon",{q},{i},ok', head="date,Q,I,state\n"),
    "text some commas": partial(
        lines, lambda z: f"1.5;{z.real};{z.imag}".replace("0.", "0,"), head="gain;I;Q\n"
    ),
    "text UTF-16": partial(text, "{i}\t{q}", encoding="utf-16", point=","),
    **{
        f"raw {suffix}": partial(raw, suffix, datatype)
        for datatype, suffixes in {
            "cf32_le": ".cfile .fc32 .CF32",
            "ci16_le": ".cs16 .sc16",
            "ci8": ".cs8",
            "cu8": ".cu8 .complex16u",
        }.items()
        for suffix in suffixes.split()
    },
    "raw gzip": partial(raw, ".cs8.gz", "ci8", pack=gzip.compress),
    "raw bzip2": partial(raw, ".cs8.bz2", "ci8", pack=bz2.compress),
    "raw xz": partial(raw, ".cs8.xz", "ci8", pack=lzma.compress),
    **{f"raw unmarked {datatype}": partial(raw, ".bin", datatype) for datatype in DATATYPES},
}
FORMS = {**WITH_RATE, **WITHOUT_RATE}
