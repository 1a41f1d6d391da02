"""The LTE-Advanced MIMO physical layer for GNU Radio.

The blocks are here, and the same signal processing on NumPy arrays is in `ltea.phy`.
"""

import os

from . import dependencies, phy
from .blocks import (
    ack_generator,
    cell_monitor,
    cell_multiplexer,
    channel_estimator,
    control_decoder,
    csi_estimator,
    cyclic_shift_allocator,
    descrambler,
    dlsch_decoder,
    dlsch_encoder,
    dmrs_generator,
    downlink_mac,
    fading_channel,
    feedback_demodulator,
    feedback_modulator,
    frame_generator,
    ideal_feedback,
    layer_demapper,
    layer_mapper,
    mmse_detector,
    occ_despreader,
    ofdm_demodulator,
    ofdm_modulator,
    pdsch_mapper,
    pdsch_receiver,
    pdu_reassembler,
    pilot_allocator,
    precoder,
    pucch_ack_demodulator,
    pucch_ack_modulator,
    pucch_allocator,
    pucch_cqi_demodulator,
    pucch_cqi_modulator,
    pusch_decoder,
    pusch_detector,
    pusch_modulator,
    qam_demapper,
    qam_mapper,
    scheduler,
    scrambler,
    synchroniser,
    uplink_dmrs_generator,
    uplink_mac,
)
from .config import (
    ACK,
    DTX,
    NACK,
    Cell,
    CsiConfig,
    FeedbackUe,
    Grant,
    PilotRules,
    Pilots,
    PucchUe,
    UeConfig,
    UplinkGrant,
)
from .downlink import downlink_receiver, downlink_transmitter
from .feedback import feedback_receiver, feedback_transmitter
from .link_meter import link_meter
from .pusch import uplink_receiver, uplink_transmitter
from .schemes import (
    ExplicitSignalling,
    LayerMapping,
    PilotLayout,
    PilotRow,
    PilotTable,
    PucchScheme,
    PucchStructure,
)
from .uplink import pucch_receiver, pucch_transmitter
from .uplink_scheduler import uplink_scheduler
from .uplink_timer import uplink_timer

# The C library cannot report a wrong name when it starts, so it is done here.
if os.environ.get("LTEA_SIMD"):
    try:
        phy.select_simd(os.environ["LTEA_SIMD"])
    except ValueError as error:
        raise ImportError(f"LTEA_SIMD: {error}") from None
