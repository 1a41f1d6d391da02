"""Seeded damage to a good sample of each format. `./run fuzz` searches further."""

import random

import parsers
import pytest

PIECES = (
    b"- : , ; [ ] { } \" ' # & * ! ? | 0 -1 1e999 nan null 99999999999999999999 \xff \x00".split()
)


def damaged(sample, rng):
    data = bytearray(sample)
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(sample))
        new = rng.choice(
            [b"", b"\n", b" ", rng.choice(PIECES), rng.randbytes(1), sample[other : other + 12]]
        )
        data[at : at + rng.choice([0, 1, 1, 8])] = new
    return bytes(data)


@pytest.mark.parametrize("parser", parsers.SAMPLES, ids=lambda parser: parser.__name__)
def test_damage_is_read_or_refused_by_name(parser):
    rng = random.Random(1)
    for _ in range(40 if parser.__name__ in parsers.RECORDINGS else 300):
        parser(damaged(parsers.SAMPLES[parser], rng))
