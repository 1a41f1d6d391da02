import numpy as np
import pytest
from gnuradio.ltea import phy


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture(autouse=True)
def restore_simd():
    path = phy.simd()
    yield
    phy.select_simd(path)


@pytest.fixture(params=["auto", "generic"])
def each_simd(request):
    phy.select_simd(request.param)
