"""TDL models, a user's taps, a change of Doppler, and a receiver's faults, against theory."""

import math

import numpy as np
import pytest
from flowgraphs import collect, feed, run
from gnuradio import gr, ltea
from gnuradio.ltea import Cell, phy


def responses(model, count, cell=Cell(25)):
    """[draws][subcarriers]"""
    silence = np.zeros((1, cell.subframe_samples), np.complex64)
    channel = phy.Fading(cell, 1, 8, model, math.inf)
    drawn = []
    for _ in range(count // 8):
        channel.execute(silence)
        drawn.extend(channel.response()[0, :, 0])
        channel.skip(997)
    return np.array(drawn)


@pytest.mark.parametrize(
    "model", ["TDL-A100-70", "tdl-b100-70", "TDLC100-70", "taps 0:0 200:0 @70"]
)
def test_the_delay_spread_is_as_named(model):
    h = responses(model, 1200)[:, :150]
    step = 10  # subcarriers; the correlation falls as 1 - (2 pi f spread)^2 / 2
    low, high = h[:, :-step], h[:, step:]
    correlation = abs(np.vdot(low, high)) / np.linalg.norm(low) / np.linalg.norm(high)
    spread = np.sqrt(2 * (1 - correlation)) / (2 * np.pi * step * 15e3)
    assert np.mean(abs(h) ** 2) == pytest.approx(1, abs=0.08)
    assert spread == pytest.approx(100e-9, rel=0.08)


@pytest.mark.parametrize("letter", "DE")
def test_the_first_tap_is_ricean_with_a_line_of_sight_at_seven_tenths_of_the_doppler(letter):
    """Over all taps of TR 38.901 tables 7.7.2-4 and -5, K is 9.0 and 9.3 dB."""
    h = responses(f"TDL-{letter}0-100", 1600)[:, 0].reshape(-1, 8)
    turned = h * np.exp(-2j * np.pi * 70 * 0.998 * np.arange(len(h)))[:, None]
    assert 10 * np.log10(abs(turned.mean()) ** 2 / turned.var()) == pytest.approx(9.1, abs=0.6)


def test_a_long_echo_reaches_into_the_next_subframe():
    cell = Cell(6)
    channel = phy.Fading(cell, 1, 1, "taps 50000:0 @0", math.inf)
    pulse = np.zeros((1, 1920), np.complex64)
    pulse[0, 1900] = 1
    heard = np.concatenate([channel.execute(pulse), channel.execute(0 * pulse)], axis=1)
    assert abs(heard).argmax() == 1900 + 96


def heard(sent, **faults):
    channel = phy.Fading(Cell(6), 1, 1, "awgn", math.inf, **faults)
    return np.concatenate([channel.execute(row[None])[0] for row in sent.reshape(-1, 1920)])


def test_a_carrier_offset_turns_the_signal_and_the_true_channel():
    turned = heard(np.ones(3840, np.complex64), cfo_hz=-300)
    np.testing.assert_allclose(
        turned, np.exp(-2j * np.pi * 300 / 1.92e6 * np.arange(3840)), atol=1e-5
    )
    cell, grids = Cell(6), np.ones((1, 14, 72), np.complex64)
    channel = phy.Fading(cell, 1, 1, "awgn", math.inf, cfo_hz=100)
    channel.skip(3)
    got = phy.ofdm_demodulate(cell, channel.execute(phy.ofdm_modulate(cell, grids)))
    np.testing.assert_allclose(got.mean(axis=2), channel.response()[0, :, :, 0], atol=0.03)
    assert np.angle(got[0, 0].mean()) == pytest.approx(2 * np.pi * 100 * 3.04e-3, abs=0.03)


def test_phase_noise_has_the_stated_line_width():
    x = heard(np.ones(200 * 1920, np.complex64), phase_noise_hz=2000)
    lag = 96  # a Lorentzian line of width B has the correlation exp(-pi B t)
    assert np.mean(x[lag:] * x[:-lag].conj()).real == pytest.approx(np.exp(-0.1 * np.pi), abs=0.02)


def test_iq_imbalance_leaves_the_image_that_theory_gives():
    tone = np.exp(2j * np.pi * np.arange(1920) / 16).astype(np.complex64)
    power = abs(np.fft.fft(heard(tone, iq_gain_db=1, iq_phase_deg=5))) ** 2
    gain, skew = 10 ** (1 / 20), np.cos(np.radians(5))
    ratio = (1 + gain**2 - 2 * gain * skew) / (1 + gain**2 + 2 * gain * skew)
    assert power[-120] / power[120] == pytest.approx(ratio, rel=1e-3)


def test_the_doppler_changes_without_a_jump():
    channel = ltea.fading_channel(Cell(6), channel="flat0", snr_db=math.inf)

    def gains():
        graph = gr.top_block()
        feed(graph, np.ones((1, 200 * 1920), np.complex64), channel)
        (sink,) = collect(graph, channel, [0])
        run(graph)
        graph.disconnect_all()
        return np.array(sink.data())

    still = gains()
    channel.set_channel("flat300")
    moving = gains()
    assert np.ptp(abs(still)) < 1e-6 and abs(moving[0] - still[-1]) < 1e-3
    speed = np.sqrt(np.mean(abs(np.diff(moving)) ** 2) / np.mean(abs(moving) ** 2)) * 1.92e6
    assert speed == pytest.approx(np.sqrt(2) * np.pi * 300, rel=0.2)


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"channel": "TDL-F100-5"}, "like TDL-C300-70"),
        ({"channel": "TDL-A100"}, "like TDL-C300-70"),
        ({"channel": "taps 0:0 500 @5"}, "like TDL-C300-70"),
        ({"channel": "taps @5"}, "the number of taps is 0"),
        ({"channel": "taps" + " 0:0" * 33 + " @5"}, "the number of taps is 33"),
        ({"channel": "TDL-E9000-5"}, "a tap's delay in ns is"),
        ({"phase_noise_hz": -1}, "phase_noise_hz is -1"),
        ({"cfo_hz": math.nan}, "cfo_hz is nan"),
    ],
)
def test_a_bad_channel_is_named(settings, message):
    with pytest.raises(ValueError, match=message):
        phy.Fading(Cell(6), **settings)
