#include <gnuradio/ltea/ack_generator.h>
#include <gnuradio/ltea/api.h>
#include <gnuradio/ltea/coding.h>
#include <gnuradio/ltea/csi_estimator.h>
#include <gnuradio/ltea/cyclic_shift_allocator.h>
#include <gnuradio/ltea/downlink_mac.h>
#include <gnuradio/ltea/fading_channel.h>
#include <gnuradio/ltea/feedback.h>
#include <gnuradio/ltea/frame.h>
#include <gnuradio/ltea/grant.h>
#include <gnuradio/ltea/layer_mapping.h>
#include <gnuradio/ltea/mmse_detector.h>
#include <gnuradio/ltea/modulation.h>
#include <gnuradio/ltea/ofdm.h>
#include <gnuradio/ltea/pdsch_receiver.h>
#include <gnuradio/ltea/pdu_reassembler.h>
#include <gnuradio/ltea/pilots.h>
#include <gnuradio/ltea/pucch.h>
#include <gnuradio/ltea/pusch.h>
#include <gnuradio/ltea/resource_mapping.h>
#include <gnuradio/ltea/scheduler.h>
#include <gnuradio/ltea/subframe_block.h>
#include <gnuradio/ltea/synchroniser.h>
#include <gnuradio/ltea/uplink_grant.h>
#include <gnuradio/ltea/uplink_mac.h>
namespace gr::ltea::uses {
using std::declval;
static_assert(sizeof(std::add_pointer_t<decltype(padded_length(declval<size_t>(), declval<size_t>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(padded_length(declval<size_t>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(grid_length(declval<const ltea_cell &>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block &>().dropped())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block &>().forecast(declval<int>(), declval<gr_vector_int &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block &>().general_work(declval<int>(), declval<gr_vector_int &>(), declval<gr_vector_const_void_star &>(), declval<gr_vector_void_star &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block &>().stop())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block::port *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block::port &>().item_size)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block::port &>().items)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block::port &>().packets)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block::port &>().idle_byte)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block::ports *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block::ports &>().all)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block::ports &>().required)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block::subframe *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block::subframe &>().tag)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block::subframe &>().tags)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block::subframe &>().tti)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block::subframe &>().in)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block::subframe &>().out)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block::subframe &>().wrapped_tti())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<subframe_block::outcome *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(subframe_block::outcome::done)>));
static_assert(sizeof(std::add_pointer_t<decltype(subframe_block::outcome::idle)>));
static_assert(sizeof(std::add_pointer_t<decltype(subframe_block::outcome::wait)>));
static_assert(sizeof(std::add_pointer_t<decltype(subframe_block::outcome::finished)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<ack_generator *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<ack_generator::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<ack_generator &>().make(declval<const ltea_cell &>(), declval<int>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<ack_generator &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<dlsch_encoder *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<dlsch_encoder::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<dlsch_encoder &>().make(declval<const ltea_cell &>(), declval<int>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<dlsch_encoder &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<decoder_statistics *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<decoder_statistics &>().subframes)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<decoder_statistics &>().grants)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<decoder_statistics &>().layers)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<decoder_statistics &>().blocks)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<decoder_statistics &>().block_errors)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<decoder_statistics &>().retransmissions)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<decoder_statistics &>().lost_blocks)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<decoder_statistics &>().bits)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<dlsch_decoder *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<dlsch_decoder::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<dlsch_decoder &>().make(declval<const ltea_cell &>(), declval<int>(), declval<int>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<dlsch_decoder &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<dlsch_decoder &>().statistics())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<csi_estimator *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<csi_estimator::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<csi_estimator &>().make(declval<const ltea_cell &>(), declval<const ltea_csi_config &>(), declval<int>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<csi_estimator &>().make(declval<const ltea_cell &>(), declval<const ltea_csi_config &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<uplink_grant *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<uplink_grant &>().from_pmt(declval<const pmt::pmt_t &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<uplink_grant &>().to_pmt())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<uplink_grant &>().plan(declval<const ltea_cell &>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<uplink_grant &>().uci_bits())>));
static_assert(sizeof(std::add_pointer_t<decltype(allocate_shifts(declval<const ltea_cell &>(), declval<const ltea_shift_config &>(), declval<std::vector<uplink_grant>>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<cyclic_shift_allocator *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<cyclic_shift_allocator::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<cyclic_shift_allocator &>().make(declval<const ltea_cell &>(), declval<const std::vector<uplink_grant> &>(), declval<const ltea_shift_config &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<cyclic_shift_allocator &>().set_grants(declval<const std::vector<uplink_grant> &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<cyclic_shift_allocator &>().plan())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<grant *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<grant &>().precoder)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<grant &>().codewords_open)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<grant &>().from_pmt(declval<const pmt::pmt_t &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<grant &>().to_pmt())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<grant &>().in(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<grant &>().precoders(declval<const ltea_pdsch_plan &>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(allocate_pilots(declval<const ltea_cell &>(), declval<std::vector<grant> &>(), declval<bool>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(allocate_pilots(declval<const ltea_cell &>(), declval<std::vector<grant> &>(), declval<const ltea_pilot_rules &>(), declval<ltea_pilot_memory *>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(schedule_length(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<mac_statistics *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<mac_statistics &>().blocks)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<mac_statistics &>().retransmissions)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<mac_statistics &>().failed_blocks)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<mac_statistics &>().dtx)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<mac_statistics &>().reports)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<mac_statistics &>().mu_grants)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<mac_statistics &>().mcs_sum)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<downlink_mac *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<downlink_mac::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<downlink_mac &>().make(declval<const ltea_cell &>(), declval<const std::vector<grant> &>(), declval<int64_t>(), declval<bool>(), declval<int>(), declval<double>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<downlink_mac &>().make(declval<const ltea_cell &>(), declval<const std::vector<grant> &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<downlink_mac &>().set_grants(declval<const std::vector<grant> &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<downlink_mac &>().send(declval<const std::vector<uint8_t> &>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<downlink_mac &>().close())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<downlink_mac &>().statistics())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<fading_channel *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<fading_channel::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<fading_channel &>().make(declval<const ltea_cell &>(), declval<const ltea_fading_config &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<fading_channel &>().set_snr(declval<double>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<feedback_ue *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<feedback_ue &>().rnti)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<feedback_ue &>().ack_resource)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<feedback_ue &>().cqi_resource)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<feedback_ue &>().prb_start)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<feedback_ue &>().n_prb)>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<feedback_modulator *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<feedback_modulator::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<feedback_modulator &>().make(declval<const ltea_cell &>(), declval<const gr::ltea::feedback_ue &>(), declval<const std::optional<ltea_csi_config> &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<feedback_demodulator *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<feedback_demodulator::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<feedback_demodulator &>().make(declval<const ltea_cell &>(), declval<const std::vector<feedback_ue> &>(), declval<const std::optional<ltea_csi_config> &>(), declval<int>(), declval<double>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<feedback_demodulator &>().make(declval<const ltea_cell &>(), declval<const std::vector<feedback_ue> &>(), declval<const std::optional<ltea_csi_config> &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<ideal_feedback *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<ideal_feedback::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<ideal_feedback &>().make(declval<const std::vector<feedback_ue> &>(), declval<bool>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<frame_generator *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<frame_generator::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<frame_generator &>().make(declval<const ltea_cell &>(), declval<int>(), declval<bool>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<frame_generator &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<control_decoder *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<control_decoder::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<control_decoder &>().make(declval<const ltea_cell &>(), declval<const ltea_ue_config &>(), declval<int>(), declval<const std::vector<ltea_phich> &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<control_decoder &>().make(declval<const ltea_cell &>(), declval<const ltea_ue_config &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<layer_mapper *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<layer_mapper::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<layer_mapper &>().make(declval<const std::string &>(), declval<int>(), declval<int>(), declval<const std::optional<ltea_cell> &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<layer_mapper &>().make())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<layer_demapper *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<layer_demapper::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<layer_demapper &>().make(declval<const std::string &>(), declval<int>(), declval<int>(), declval<const std::optional<ltea_cell> &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<layer_demapper &>().make())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<mmse_detector *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<mmse_detector::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<mmse_detector &>().make(declval<const ltea_cell &>(), declval<int>(), declval<int>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<mmse_detector &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<scrambler *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<scrambler::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<scrambler &>().make(declval<const ltea_cell &>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<scrambler &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<descrambler *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<descrambler::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<descrambler &>().make(declval<const ltea_cell &>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<descrambler &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<qam_mapper *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<qam_mapper::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<qam_mapper &>().make(declval<const ltea_cell &>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<qam_mapper &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<qam_demapper *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<qam_demapper::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<qam_demapper &>().make(declval<const ltea_cell &>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<qam_demapper &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<ofdm_modulator *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<ofdm_modulator::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<ofdm_modulator &>().make(declval<const ltea_cell &>(), declval<int>(), declval<ltea_direction>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<ofdm_modulator &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<ofdm_demodulator *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<ofdm_demodulator::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<ofdm_demodulator &>().make(declval<const ltea_cell &>(), declval<int>(), declval<ltea_direction>(), declval<int64_t>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<ofdm_demodulator &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pdsch_receiver *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pdsch_receiver::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pdsch_receiver &>().make(declval<const ltea_cell &>(), declval<int>(), declval<int>(), declval<int>(), declval<const std::optional<grant> &>(), declval<const std::optional<ltea_ue_config> &>(), declval<int>(), declval<int>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pdsch_receiver &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pdsch_receiver &>().statistics())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pdu_reassembler *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pdu_reassembler::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pdu_reassembler &>().make(declval<const ltea_cell &>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pdu_reassembler &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(despread_length(declval<const ltea_cell &>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(estimate_length(declval<const ltea_cell &>(), declval<int>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pilot_allocator *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pilot_allocator::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pilot_allocator &>().make(declval<const ltea_cell &>(), declval<bool>(), declval<const ltea_pilot_rules &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pilot_allocator &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<dmrs_generator *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<dmrs_generator::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<dmrs_generator &>().make(declval<const ltea_cell &>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<dmrs_generator &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<occ_despreader *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<occ_despreader::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<occ_despreader &>().make(declval<const ltea_cell &>(), declval<int>(), declval<int>(), declval<const std::optional<grant> &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<occ_despreader &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<channel_estimator *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<channel_estimator::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<channel_estimator &>().make(declval<const ltea_cell &>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<channel_estimator &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_allocator *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_allocator::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_allocator &>().make(declval<const ltea_cell &>(), declval<const std::vector<ltea_pucch_ue> &>(), declval<bool>(), declval<int64_t>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_allocator &>().make(declval<const ltea_cell &>(), declval<const std::vector<ltea_pucch_ue> &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_allocator &>().set_active(declval<const std::vector<int> &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_allocator &>().resources())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_ack_modulator *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_ack_modulator::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_ack_modulator &>().make(declval<const ltea_cell &>(), declval<const std::vector<ltea_pucch_ue> &>(), declval<int64_t>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_ack_modulator &>().make(declval<const ltea_cell &>(), declval<const std::vector<ltea_pucch_ue> &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_cqi_modulator *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_cqi_modulator::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_cqi_modulator &>().make(declval<const ltea_cell &>(), declval<const std::vector<ltea_pucch_ue> &>(), declval<int64_t>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_cqi_modulator &>().make(declval<const ltea_cell &>(), declval<const std::vector<ltea_pucch_ue> &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_ack_demodulator *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_ack_demodulator::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_ack_demodulator &>().make(declval<const ltea_cell &>(), declval<const std::vector<ltea_pucch_ue> &>(), declval<int>(), declval<double>(), declval<ltea_pucch_estimator>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_ack_demodulator &>().make(declval<const ltea_cell &>(), declval<const std::vector<ltea_pucch_ue> &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_cqi_demodulator *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_cqi_demodulator::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_cqi_demodulator &>().make(declval<const ltea_cell &>(), declval<const std::vector<ltea_pucch_ue> &>(), declval<int>(), declval<double>(), declval<ltea_pucch_estimator>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pucch_cqi_demodulator &>().make(declval<const ltea_cell &>(), declval<const std::vector<ltea_pucch_ue> &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pusch_modulator *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pusch_modulator::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pusch_modulator &>().make(declval<const ltea_cell &>(), declval<const gr::ltea::uplink_grant &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<uplink_dmrs_generator *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<uplink_dmrs_generator::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<uplink_dmrs_generator &>().make(declval<const ltea_cell &>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<uplink_dmrs_generator &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pusch_detector *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pusch_detector::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pusch_detector &>().make(declval<const ltea_cell &>(), declval<const std::vector<uplink_grant> &>(), declval<const std::vector<int> &>(), declval<bool>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pusch_detector &>().make(declval<const ltea_cell &>(), declval<const std::vector<uplink_grant> &>(), declval<const std::vector<int> &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pusch_decoder *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pusch_decoder::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pusch_decoder &>().make(declval<const ltea_cell &>(), declval<const gr::ltea::uplink_grant &>(), declval<int>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pusch_decoder &>().make(declval<const ltea_cell &>(), declval<const gr::ltea::uplink_grant &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pusch_decoder &>().statistics())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pdsch_mapper *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pdsch_mapper::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pdsch_mapper &>().make(declval<const ltea_cell &>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<pdsch_mapper &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<precoder *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<precoder::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<precoder &>().make(declval<const ltea_cell &>(), declval<int>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<precoder &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<cell_multiplexer *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<cell_multiplexer::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<cell_multiplexer &>().make(declval<const ltea_cell &>(), declval<int>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<cell_multiplexer &>().make(declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<scheduler *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<scheduler::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<scheduler &>().make(declval<const ltea_cell &>(), declval<const ltea_scheduler_config &>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<scheduler &>().make(declval<const ltea_cell &>(), declval<const ltea_scheduler_config &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<scheduler &>().set_mappings(declval<int>(), declval<int>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<synchroniser *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<synchroniser::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<synchroniser &>().make(declval<const ltea_cell &>(), declval<int>(), declval<double>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<cell_monitor *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<cell_monitor::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<cell_monitor &>().make(declval<double>(), declval<int>(), declval<const std::vector<ltea_ue_config> &>(), declval<const ltea_cell &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<uplink_mac *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<uplink_mac::sptr *>())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<uplink_mac &>().make(declval<const ltea_cell &>(), declval<const gr::ltea::uplink_grant &>(), declval<int64_t>(), declval<bool>(), declval<int>(), declval<double>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<uplink_mac &>().make(declval<const ltea_cell &>(), declval<const gr::ltea::uplink_grant &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<uplink_mac &>().send(declval<const std::vector<uint8_t> &>()))>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<uplink_mac &>().close())>));
static_assert(sizeof(std::add_pointer_t<decltype(declval<uplink_mac &>().statistics())>));
}
