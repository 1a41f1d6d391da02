"""Detectors to compare with, in the form that a receiver takes a user's own.

A detector is given, for n REs, `received` of shape (n, antennas), `channel` of shape (n, antennas,
streams), the `noise_power`, and for each of the UE's layers its constellation. Streams beyond those
are of co-scheduled UEs. It returns a tuple of unbiased symbols and their SINRs, each of shape
(n, layers), or a list with each layer's LLRs, of shape (n, bits per symbol) and positive for 1.
"""

from typing import Any, Sequence

import numpy as np
import numpy.typing as npt

__all__ = ["zero_forcing", "maximum_likelihood"]

Array = npt.NDArray[Any]
TINY = 1e-20


def zero_forcing(
    received: Array, channel: Array, noise_power: float, constellations: Sequence[Array]
) -> tuple[Array, Array]:
    """Inverts the channel, whatever that does to the noise."""
    antennas, streams = channel.shape[1:]
    if streams > antennas:
        raise ValueError(f"zero forcing needs an antenna for each of {streams} layers")
    inverse = np.linalg.pinv(channel)[:, : len(constellations)]
    gain = (np.abs(inverse) ** 2).sum(axis=2)
    sinr = np.where(gain > 0, 1 / np.maximum(noise_power * gain, TINY), 0)
    return np.einsum("nla,na->nl", inverse, received), sinr


def _nearest(values: Array, points: Array) -> Array:
    """Of a square QAM, whose axes are decided apart."""
    step, edge = 2 * np.abs(points.real).min(), points.real.max()
    real, imaginary = (
        np.clip((np.floor(part / step) + 0.5) * step, -edge, edge)
        for part in (values.real, values.imag)
    )
    nearest: Array = real + 1j * imaginary
    return nearest


def _llrs(received: Array, own: Array, other: Array, points: Array, other_points: Array) -> Array:
    """Tries each point of one layer. The best point of the other layer then follows by rounding."""

    def inner(a: Array, b: Array) -> Array:
        product: Array = (a.conj() * b).sum(axis=1, keepdims=True)
        return product

    matched: Array = inner(other, received) - inner(other, own) * points
    energy = inner(other, other).real
    best = _nearest(matched / np.maximum(energy, TINY), other_points)
    distance = inner(own, own).real * np.abs(points) ** 2 + energy * np.abs(best) ** 2
    distance -= 2 * (points.conj() * inner(own, received) + best.conj() * matched).real
    labels = np.arange(len(points))
    ones = [labels >> bit & 1 == 1 for bit in reversed(range(len(points).bit_length() - 1))]
    return np.stack([distance[:, ~one].min(1) - distance[:, one].min(1) for one in ones], axis=1)


def maximum_likelihood(
    received: Array, channel: Array, noise_power: float, constellations: Sequence[Array]
) -> list[Array]:
    """Exact max-log LLRs of one layer or two, of a UE that has its PRBs to itself."""
    layers, streams = len(constellations), channel.shape[2]
    if layers > 2 or streams > layers:
        raise ValueError(f"maximum likelihood is for up to two layers of one UE, not for {streams}")
    columns = [channel[:, :, 0], channel[:, :, -1] * (layers - 1)]
    return [
        _llrs(received, columns[i], columns[1 - i], constellations[i], constellations[-1 - i])
        / max(noise_power, TINY)
        for i in range(layers)
    ]
