"""Reading the vectors, and comparing with them."""

import numpy as np


def cf32(path, offset, shape):
    return np.fromfile(path, "<c8", int(np.prod(shape)), offset=8 * offset).reshape(shape)


def ci16(path, scale):
    return (np.fromfile(path, "<i2") / scale).astype(np.float32).view(np.complex64)


def tti_of(case):
    return 10 * case.get("sfn", 0) + case["subframe"]


def expect_close(what, ours, theirs, tolerance):
    assert ours.shape == theirs.shape, f"{what}: shape {ours.shape}, not {theirs.shape}"
    error = np.abs(ours - theirs).max()
    assert error <= tolerance, f"{what}: off by {error:.2g}, more than {tolerance:g}"


def expect_equal(what, ours, theirs):
    assert ours == theirs, f"{what}: {str(ours)[:80]}, not {str(theirs)[:80]}"
