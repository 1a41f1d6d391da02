"""The C library on NumPy arrays: the same code that the blocks run.

A grid has the shape (symbols, subcarriers), and several have (antennas, symbols, subcarriers).
Time is given as tti = 10 * frame number + subframe. Soft bits are positive for a 1.
"""

from ._native import (
    Fading,
    PdschReceiver,
    PucchReceiver,
    SoftBuffer,
    allocate_pilots,
    codebook,
    crc,
    crs,
    csi_rs,
    descramble,
    despread,
    dmrs,
    estimate_channel,
    layer_demap,
    layer_map,
    mmse_detect,
    ofdm_demodulate,
    ofdm_modulate,
    pdsch_plan,
    pdsch_transmit,
    precode,
    pucch_modulate,
    qam_demap,
    qam_map,
    sch_decode,
    sch_encode,
    scramble,
    select_simd,
    simd,
    soft_buffer_bits,
    transport_block_size,
    turbo_decode,
    turbo_encode,
)
