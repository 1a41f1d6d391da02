import numpy as np
import pytest
from gnuradio.ltea import Cell
from gnuradio.ltea.io import recordings
from gnuradio.ltea.io.waveform import Waveform

CELL, HZ = Cell(6), 412_300


def tone():
    """It has the power of 72 REs, and whole cycles in 10 ms."""
    samples = np.sqrt(72 / 128) * np.exp(2j * np.pi * HZ * np.arange(19200) / 1.92e6)
    return iter(samples.astype(np.complex64).reshape(10, 1, 1920))


@pytest.mark.parametrize("rate", [None, 1.25e6, 2e6, 2_000_500])
@pytest.mark.parametrize("back_off_db", [None, 12])
def test_a_repeated_tone_has_no_seam_and_the_stated_level(rate, back_off_db):
    waveform = Waveform(CELL, 1, tone, 10, rate, back_off_db)
    chunks = list(waveform.chunks(repeated=True))
    (samples,) = np.concatenate(chunks, axis=1)
    assert (len(chunks), len(samples), waveform.clipped) == (10, waveform.rate / 100, 0)
    assert waveform.back_off_db == pytest.approx(back_off_db or -20 * np.log10(0.9), abs=0.05)
    gains = samples * np.exp(-2j * np.pi * HZ * np.arange(len(samples)) / waveform.rate)
    assert np.abs(gains.mean()) == pytest.approx(10 ** (-waveform.back_off_db / 20), rel=0.005)
    assert np.abs(gains / gains.mean() - 1).max() < 0.005


def test_a_rate_that_cannot_be_repeated_is_refused():
    waveform = Waveform(CELL, 1, tone, 10, 2_000_001)
    assert sum(chunk.shape[1] for chunk in waveform.chunks()) == waveform.samples == 20001
    with pytest.raises(ValueError, match="no whole number of samples"):
        waveform.chunks(repeated=True)


def test_full_scale_does_not_wrap_around_in_integers():
    samples = np.array([[1 - 1j]], np.complex64)
    assert recordings.to_bytes(samples, "cu8") == bytes([255, 0])
    assert np.frombuffer(recordings.to_bytes(samples, "ci16"), "<i2")[0] == 32767
