"""The standard's formulas, written out slowly and apart from the product."""

import numpy as np


def noise(rng, shape, power=1.0):
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) * np.sqrt(power / 2)


def db(ratio):
    return 10 * np.log10(ratio)


def power(values):
    return np.mean(np.abs(values) ** 2)


def gold(c_init, count):
    """TS 36.211 7.2"""
    x1, x2 = [1] + [0] * 30, [c_init >> i & 1 for i in range(31)]
    for n in range(1600 + count):
        x1.append(x1[n + 3] ^ x1[n])
        x2.append(x2[n + 3] ^ x2[n + 2] ^ x2[n + 1] ^ x2[n])
    return (np.array(x1) ^ np.array(x2))[1600 : 1600 + count]


def qam(bits, q_m):
    """TS 36.211 7.1"""
    signs = 1 - 2 * np.reshape(bits, (-1, q_m // 2, 2)).astype(float)
    axes = signs[:, -1]
    for level in range(1, q_m // 2):
        axes = signs[:, -1 - level] * (2**level - axes)
    return axes @ [1, 1j] / np.sqrt({2: 2, 4: 10, 6: 42, 8: 170}[q_m])


def with_crc(bits, exponents):
    """TS 36.212 5.1.1"""
    value = int("".join(map(str, bits)), 2) << 24
    generator = sum(1 << exponent for exponent in exponents)
    while value.bit_length() > 24:
        value ^= generator << value.bit_length() - 25
    return [*bits, *map(int, f"{value:024b}")]


CRC24A = (24, 23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0)
CRC24B = (24, 23, 6, 5, 1, 0)


def turbo(bits, f1, f2):
    """TS 36.212 5.1.3.2"""

    def constituent(source):
        a = b = c = 0
        x, z = [], []
        for bit in [*source, None, None, None]:
            x.append(b ^ c if bit is None else bit)
            feedback = x[-1] ^ b ^ c
            z.append(feedback ^ a ^ c)
            a, b, c = feedback, a, b
        return x, z

    k = len(bits)
    x, z = constituent(bits)
    x2, z2 = constituent([bits[(f1 * i + f2 * i * i) % k] for i in range(k)])
    return [
        x[:k] + [x[k], z[k + 1], x2[k], z2[k + 1]],
        z[:k] + [z[k], x[k + 2], z2[k], x2[k + 2]],
        z2[:k] + [x[k + 1], z[k + 2], x2[k + 1], z2[k + 2]],
    ]


def rate_match(streams, count, rv, limit=None):
    """TS 36.212 5.1.4.1; None stands for NULL."""
    rows = -(-len(streams[0]) // 32)
    size = 32 * rows
    y = [[None] * (size - len(stream)) + stream for stream in streams]
    order = [int(f"{k // rows:05b}"[::-1], 2) + 32 * (k % rows) for k in range(size)]
    w = [y[0][i] for i in order] + [v for i in order for v in (y[1][i], y[2][(i + 1) % size])]
    n_cb = min(limit or len(w), len(w))
    k0 = rows * (2 * -(-n_cb // (8 * rows)) * rv + 2)
    circle = [w[(k0 + j) % n_cb] for j in range(n_cb)]
    return np.resize([bit for bit in circle if bit is not None], count)


def ofdm(grid, fft_size, uplink):
    """TS 36.211 5.6 and 6.12, scaled to be unitary."""
    k = np.arange(grid.shape[1]) - grid.shape[1] // 2
    frequencies = k + 0.5 if uplink else k + (k >= 0)
    prefixes = [160, 144, 144, 144, 144, 144, 144] * 2 if len(grid) == 14 else [512] * 12
    times = [np.arange(-prefix * fft_size // 2048, fft_size) for prefix in prefixes]
    waves = [np.exp(2j * np.pi * np.outer(n, frequencies) / fft_size) for n in times]
    return np.concatenate([wave @ symbol for wave, symbol in zip(waves, grid)]) / np.sqrt(fft_size)


def mmse(received, channel, noise_power, layers):
    """G = (H H^H + a I)^-1 H1, unbiased, in double precision."""
    h = channel.astype(complex).transpose(2, 1, 0)
    covariance = h @ h.conj().transpose(0, 2, 1) + noise_power * np.eye(h.shape[1])
    g = np.linalg.solve(covariance, h[:, :, :layers])
    bias = np.einsum("nal,nal->ln", g.conj(), h[:, :, :layers]).real
    return np.einsum("nal,an->ln", g.conj(), received) / bias, bias / (1 - bias)
