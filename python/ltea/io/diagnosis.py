"""Why a recording gave no cell.

The measurements here only choose what to try and what to say. Another rate, another offset or
swapped I and Q is named only after the cell search has found a cell that way.
"""

import dataclasses
import math
from typing import Iterator, NamedTuple, Optional

import numpy as np

from .. import _native
from . import correction
from .correction import GLANCE, WINDOW
from .recordings import Recording, Samples
from .selection import Selection
from .units import to_hertz, with_prefix

__all__ = ["causes", "rate_advice", "USUAL_RATES"]

_MEGASAMPLES = """1.4 1.536 1.8 1.92 2 2.048 2.4 2.5 2.56 2.88 3 3.072 3.2 3.84 4 5 5.76 6 6.25 7
7.68 8 9 9.6 10 11.52 12 12.5 15 15.36 16 19.2 20 23.04 25 30 30.72 32 40 46.08 50 56 61.44 100
122.88"""
USUAL_RATES = [to_hertz(f"{rate}M") for rate in _MEGASAMPLES.split()]
_SUBCARRIER, _SLOT, _PREFIX = 15e3, 0.5e-3, 144 / 30.72e6
_CONTRAST = 4.5
"""Noise reaches this in fewer than one of 10,000 tries."""
_LOOKED_AT = 10.0
"""Seconds of a file within which the strongest part is taken."""
_SHORTEST = 0.005
_LARGEST = 1e7
"""The receiver takes a larger magnitude for 0."""
_LOWEST_LTE_RATE = 1.92e6
_PSS_WIDTH = 62 * _SUBCARRIER
_CARRIERS = 3
"""So many of the clearest are searched for a cell."""


class _Way(NamedTuple):
    """In which a cell is found."""

    pci: int
    rate: float
    offset: Optional[float]
    """None where it is the one that was given."""
    mirrored: bool


def _glances(samples: Samples, rate: float) -> list[Samples]:
    count = round(GLANCE * rate)
    starts = range(0, max(1, samples.shape[1] - count + 1), count)
    return [samples[:, start : start + count] for start in starts]


def _prefix_correlation(samples: Samples, rate: float) -> complex:
    """The peak of the cyclic prefixes' correlation, over its median at all timings.

    The phase is that which the carrier's offset turns through in a symbol. The uplink's
    subcarriers lie half a spacing off, so it has the opposite sign.
    """
    lag, slot = round(rate / _SUBCARRIER), round(rate * _SLOT)
    signal = samples[0, : round(GLANCE * rate)].astype(np.complex128)
    if len(signal) < slot + lag:
        return 0j
    products = signal[lag:] * signal[:-lag].conj()
    products -= products.mean()  # which is all that DC or a tone gives
    place = (np.arange(len(products)) % (rate * _SLOT)).astype(int) % slot
    folded = np.bincount(place, products.real, slot) + 1j * np.bincount(place, products.imag, slot)
    prefixes = np.arange(slot) % (slot / 7) < _PREFIX * rate
    by_timing = np.fft.ifft(np.fft.fft(folded) * np.fft.fft(prefixes).conj())
    floor = np.median(np.abs(by_timing))
    return complex(by_timing[np.abs(by_timing).argmax()] / floor) if floor > 0 else 0j


def _found_with(part: Selection, samples: Samples, rate: float, offset: float) -> Optional[_Way]:
    samples = samples[:, : round(2 * GLANCE * rate)]
    for way, sign in ((samples, 1), (samples.conj(), -1)):
        if cell := correction.strongest_cell(way, rate, sign * offset):
            moved = sign * offset != part.offset
            place = round(sign * offset + cell["cfo_hz"], -3) if moved else None
            return _Way(cell["pci"], rate, place, sign < 0)
    return None


def _told(part: Selection, way: _Way) -> tuple[list[str], str]:
    """What is wrong with `part`, and the flags that find the cell."""
    faults, flags = [], []
    if way.rate != part.rate:
        faults.append("the rate is wrong")
        flags.append(f"--rate {with_prefix(way.rate)}")
    if way.offset is not None:
        faults.append("the carrier lies elsewhere" if part.offset else "the carrier is off centre")
        flags.append(f"--offset {with_prefix(way.offset)}")
    if way.mirrored:
        faults.append("I and Q are not swapped" if part.swapped else "I and Q are swapped")
        flags.append("no --swap-iq" if part.swapped else "--swap-iq")
    return faults, f"cell {way.pci} is found with {' '.join(flags)}"


def _other_rate(part: Selection, samples: Samples, to_beat: float) -> Optional[_Way]:
    contrasts = {rate: abs(_prefix_correlation(samples, rate)) for rate in USUAL_RATES}
    ranked = sorted(USUAL_RATES, key=lambda rate: -contrasts[rate])
    likely = [rate for rate in ranked[:3] if contrasts[rate] > max(_CONTRAST, to_beat)]
    # A weak cell shows no prefixes. Its rate is then most often the lowest of LTE's.
    guesses = [] if likely or to_beat > _CONTRAST else [ranked[0], _LOWEST_LTE_RATE]
    for rate in dict.fromkeys(likely + guesses):
        if rate == part.rate:
            continue
        if way := _found_with(part, samples, rate, part.offset):
            return way
    return _other_offset(part, samples, likely[0], True) if likely else None


def _other_offset(part: Selection, samples: Samples, rate: float, is_lte: bool) -> Optional[_Way]:
    """Where there are LTE's symbols, the mirrored spectrum is worth a search too."""
    reach = (rate - _PSS_WIDTH) / 2
    if not correction.RATES[0] <= rate <= correction.RATES[1]:
        return None
    glance = samples[:, : round(GLANCE * rate)]
    for way, sign in ((glance, 1), (glance.conj(), -1))[: 1 + is_lte]:
        for offset in _native.find_carriers(way, rate, -reach, reach)[:_CARRIERS]:
            if found := _found_with(part, samples, rate, sign * offset):
                return found
    return None


def _faults(samples: Samples) -> Iterator[str]:
    """Of the values themselves."""
    i, q = samples[0].real, samples[0].imag
    if not np.ptp(i) or not np.ptp(q) or np.array_equal(i, q):
        yield "its samples are real, as I or Q never changes or they are the same; LTE needs both"
        return
    parts = np.concatenate([i, q])
    levels = len(np.unique(parts[:: max(1, len(parts) // 20000)]))
    clipped = np.mean((parts == parts.max()) | (parts == parts.min()))
    if levels <= 5 and np.abs(parts).max() < 0.1:
        yield f"its samples take only {levels} values, so the gain was too low"
    elif clipped > 0.02:
        yield f"{clipped:.0%} of its values are clipped, so the gain was too high"


def _other_way(part: Selection, samples: Samples, contrast: float) -> Optional[_Way]:
    return (
        _found_with(part, samples, part.rate, part.offset)
        or _other_rate(part, samples, contrast)
        or _other_offset(part, samples, part.rate, contrast > _CONTRAST)
    )


def _of_the_symbols(part: Selection, symbols: complex, seconds: float) -> Iterator[str]:
    """For a signal that has LTE's cyclic prefixes."""
    turn = part.offset * round(part.rate / _SUBCARRIER) / part.rate
    if abs(np.angle(-symbols * np.exp(-2j * math.pi * turn))) < math.pi / 4:
        yield (
            "it looks like an uplink, with LTE's symbols half a subcarrier off and no PSS; give "
            "the downlink as FILE, and this as --uplink"
        )
    elif seconds >= _SHORTEST:
        yield (
            "it has LTE's symbols but no PSS, so it holds an uplink, or a downlink whose central "
            "1.08 MHz lie outside it"
        )


def causes(part: Selection) -> list[str]:
    """Those that fit `part`, as clauses. There is always one."""
    if likely := correction.other_format(part.recording):
        return [f"it is read as {part.recording.format}, but its data look like {likely}"]
    # Were the true rate far higher, a window at the stated one would be too short to show it.
    samples = part.liveliest(max(WINDOW, (1 << 20) / part.rate), _LOOKED_AT)[:1]
    seconds = samples.shape[1] / part.rate
    if not samples.size:
        return ["it has no samples in the part that is selected"]
    finite = np.abs(samples) < _LARGEST
    if finite.mean() < 0.9:
        return [f"{1 - finite.mean():.0%} of its samples are not finite, or above {_LARGEST:g}"]
    samples = np.where(finite, samples, 0).astype(np.complex64)
    if np.all(samples == samples[0, 0]):
        whole = (
            part.samples is not None and part.samples <= _LOOKED_AT * part.rate and not part.once
        )
        which = "its samples" if whole else "the samples at its start"
        return [f"{which} are all {'zero' if abs(samples[0, 0]) < 0.01 else 'the same'}"]
    # An uplink is silent for most of the time.
    symbols = max(
        (_prefix_correlation(g, part.rate) for g in _glances(samples, part.rate)), key=abs
    )
    if way := _other_way(part, samples, abs(symbols)):
        faults, flags = _told(part, way)
        if faults:
            return [f"{' and '.join(faults)}; {flags}"]
    found = list(_faults(samples))
    if abs(symbols) > _CONTRAST:
        found += _of_the_symbols(part, symbols, seconds)
    if seconds < _SHORTEST:
        found.append(f"it is too short, at {1000 * seconds:.3g} ms, as PSS and SSS come every 5 ms")
    elif abs(symbols) <= _CONTRAST:
        level = 10 * math.log10(float(np.var(samples, dtype=np.complex128).real) or 1e-30)
        found.append(
            f"it is at {level:.0f} dBFS and shows no LTE symbols, so it holds noise, another kind "
            "of signal, a cell that is too weak, or one at another rate"
        )
    return found


def rate_advice(recording: Recording) -> Optional[str]:
    """For a recording that states no rate: one at which a cell is found."""
    part = Selection(dataclasses.replace(recording, rate=USUAL_RATES[-1] + 1))
    samples = np.nan_to_num(part.excerpt(GLANCE)[:1], posinf=0, neginf=0)
    way = _other_rate(part, samples, 0)
    return way and _told(part, way)[1]
