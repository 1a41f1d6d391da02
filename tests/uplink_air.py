"""Several UEs' subframes through channels of their own, on arrays."""

import numpy as np
from gnuradio.ltea import phy


def payloads_for(rng, cell, grant, tti=0):
    words = phy.pusch_plan(cell, grant, tti)["codewords"] if grant.data else []
    return [rng.bytes(word["tbs"] // 8) for word in words]


def through_the_air(cell, ports, antennas, channel, snr_db, seed=0, delay=0, offset_hz=0):
    samples = phy.ofdm_modulate(cell, ports, "up")
    turn = np.exp(2j * np.pi * offset_hz * np.arange(cell.subframe_samples) / cell.sample_rate)
    fading = phy.Fading(cell, len(ports), antennas, channel, snr_db, direction="up", seed=seed)
    return phy.ofdm_demodulate(cell, fading.execute(np.roll(samples, delay, axis=1) * turn), "up")


def carry(rng, cell, grants, antennas, channel="EVA5", snr_db=30, rounds=5, errors=None, unknown=0):
    """The share of blocks that failed, and all results. The last `unknown` UEs only interfere."""
    receiver = phy.PuschReceiver(cell, antennas)
    failed, results = [], []
    for tti in range(rounds):
        sent = [payloads_for(rng, cell, grant, tti) for grant in grants]
        grids = sum(
            through_the_air(
                cell,
                phy.pusch_transmit(cell, grant, tti, sent[user]),
                antennas,
                channel,
                np.inf if user else snr_db,
                100 * tti + user,
                *(errors[user] if errors else ()),
            )
            for user, grant in enumerate(grants)
        )
        results.append(receiver.receive(grants[: len(grants) - unknown], tti, grids))
        for result, payloads in zip(results[-1], sent):
            failed += [found != payload for found, payload in zip(result["blocks"], payloads)]
    return np.mean(failed), results
