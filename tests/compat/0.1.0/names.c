#include <ltea/broadcast.h>
#include <ltea/cell.h>
#include <ltea/cell_signals.h>
#include <ltea/codebook.h>
#include <ltea/common.h>
#include <ltea/control.h>
#include <ltea/convolutional.h>
#include <ltea/crc.h>
#include <ltea/crs_estimator.h>
#include <ltea/csi.h>
#include <ltea/csi_report.h>
#include <ltea/dci.h>
#include <ltea/dmrs.h>
#include <ltea/dmrs_estimator.h>
#include <ltea/fading.h>
#include <ltea/grant.h>
#include <ltea/layer_map.h>
#include <ltea/link_quality.h>
#include <ltea/mcs.h>
#include <ltea/mmse.h>
#include <ltea/ofdm.h>
#include <ltea/pdsch.h>
#include <ltea/pilot_allocator.h>
#include <ltea/pilot_scheme.h>
#include <ltea/pucch.h>
#include <ltea/pucch_scheme.h>
#include <ltea/pusch.h>
#include <ltea/qam.h>
#include <ltea/reed_muller.h>
#include <ltea/sch.h>
#include <ltea/scheduler.h>
#include <ltea/sequence.h>
#include <ltea/shift_allocator.h>
#include <ltea/simd.h>
#include <ltea/sync.h>
#include <ltea/turbo.h>
#include <ltea/uplink_grant.h>
#include <stddef.h>
void *anything;
#define A(...) (*(__typeof__(__VA_ARGS__) *)anything)
#define TYPE(name) name *uses_##name;
#define CONSTANT(name) int uses_##name = name;
#define ORDER(type, a, b) _Static_assert(offsetof(type, a) <= offsetof(type, b), #b);
TYPE(ltea_cf)
CONSTANT(LTEA_MAX_PRB)
CONSTANT(LTEA_PRB_SUBCARRIERS)
CONSTANT(LTEA_MAX_SYMBOLS)
CONSTANT(LTEA_MAX_ANTENNAS)
CONSTANT(LTEA_MAX_LAYERS)
CONSTANT(LTEA_MAX_CODEWORDS)
CONSTANT(LTEA_MAX_SUBBANDS)
CONSTANT(LTEA_TTI_PERIOD)
TYPE(ltea_error)
ORDER(ltea_error, message, message)
void uses_ltea_check_range(void) { A(_Bool) = ltea_check_range(A(ltea_error *), A(const char *), A(double), A(double), A(double)); }
TYPE(ltea_layer_mapping)
ORDER(ltea_layer_mapping, codewords, codewords)
ORDER(ltea_layer_mapping, codewords, layers_of)
ORDER(ltea_layer_mapping, layers_of, rotation)
CONSTANT(LTEA_MAPPING_ONE_CODEWORD)
CONSTANT(LTEA_MAPPING_LTE)
CONSTANT(LTEA_MAPPING_PER_LAYER)
TYPE(ltea_layer_mappings)
ORDER(ltea_layer_mappings, data, data)
ORDER(ltea_layer_mappings, data, report)
void uses_ltea_layer_mapping_check(void) { A(_Bool) = ltea_layer_mapping_check(A(const ltea_layer_mapping *), A(ltea_error *)); }
void uses_ltea_layer_mapping_numbered(void) { A(_Bool) = ltea_layer_mapping_numbered(A(int), A(int), A(int), A(ltea_layer_mapping *), A(ltea_error *)); }
void uses_ltea_layer_mappings_check(void) { A(_Bool) = ltea_layer_mappings_check(A(const ltea_layer_mappings *), A(ltea_error *)); }
void uses_ltea_layer_mapping_in(void) { A(ltea_layer_mapping) = ltea_layer_mapping_in(A(const ltea_layer_mappings *), A(int), A(int), A(int)); }
void uses_ltea_layer_mapping_parse(void) { A(_Bool) = ltea_layer_mapping_parse(A(const char *), A(int), A(ltea_layer_mapping *), A(ltea_error *)); }
void uses_ltea_layer_mapping_lte(void) { A(_Bool) = ltea_layer_mapping_lte(A(int), A(int), A(ltea_layer_mapping *), A(ltea_error *)); }
void uses_ltea_layer_count(void) { A(int) = ltea_layer_count(A(const ltea_layer_mapping *)); }
void uses_ltea_layer_of(void) { A(int) = ltea_layer_of(A(const ltea_layer_mapping *), A(int), A(size_t)); }
void uses_ltea_layer_map(void) { ltea_layer_map(A(const ltea_layer_mapping *), A(const void *const *), A(size_t), A(size_t), A(void *const *)); }
void uses_ltea_layer_demap(void) { ltea_layer_demap(A(const ltea_layer_mapping *), A(const void *const *), A(size_t), A(size_t), A(void *const *)); }
CONSTANT(LTEA_PILOTS)
CONSTANT(LTEA_PILOT_GROUPS)
CONSTANT(LTEA_MAX_PILOT_GROUPS)
CONSTANT(LTEA_GROUP_A)
CONSTANT(LTEA_GROUP_B)
CONSTANT(LTEA_PILOT_SUBCARRIERS)
CONSTANT(LTEA_PILOT_SYMBOLS)
CONSTANT(LTEA_MAX_PILOT_ROWS)
CONSTANT(LTEA_MAX_MU_USERS)
CONSTANT(LTEA_MAX_MU_LAYERS)
CONSTANT(LTEA_MAX_MU_LAYERS_PER_USER)
TYPE(ltea_pilot_layout)
ORDER(ltea_pilot_layout, subcarriers, subcarriers)
ORDER(ltea_pilot_layout, subcarriers, symbols)
ORDER(ltea_pilot_layout, symbols, group)
ORDER(ltea_pilot_layout, group, cover)
ORDER(ltea_pilot_layout, cover, alternate)
CONSTANT(LTEA_MODE_SU)
CONSTANT(LTEA_MODE_MU)
TYPE(ltea_pilot_row)
ORDER(ltea_pilot_row, layers, layers)
ORDER(ltea_pilot_row, layers, pilots)
ORDER(ltea_pilot_row, pilots, groups)
ORDER(ltea_pilot_row, groups, cover_length)
ORDER(ltea_pilot_row, cover_length, modes)
ORDER(ltea_pilot_row, modes, n_scid)
ORDER(ltea_pilot_row, n_scid, codewords)
CONSTANT(LTEA_SIGNAL_ROWS)
CONSTANT(LTEA_SIGNAL_FIRST_AND_COUNT)
CONSTANT(LTEA_SIGNAL_EACH_LAYER)
CONSTANT(LTEA_SIGNAL_FIRST_ONLY)
TYPE(ltea_signalling_form)
TYPE(ltea_pilot_fields)
ORDER(ltea_pilot_fields, form, form)
ORDER(ltea_pilot_fields, form, with_use)
ORDER(ltea_pilot_fields, with_use, with_cover)
ORDER(ltea_pilot_fields, with_cover, groups)
ORDER(ltea_pilot_fields, groups, cover_length)
ORDER(ltea_pilot_fields, cover_length, layers)
TYPE(ltea_pilot_table)
ORDER(ltea_pilot_table, name, name)
ORDER(ltea_pilot_table, name, size)
ORDER(ltea_pilot_table, size, rows)
ORDER(ltea_pilot_table, rows, fields)
ORDER(ltea_pilot_table, fields, layout)
void uses_ltea_pilot_layout_preset(void) { A(_Bool) = ltea_pilot_layout_preset(A(const char *), A(ltea_pilot_layout *), A(ltea_error *)); }
void uses_ltea_pilot_layout_check(void) { A(_Bool) = ltea_pilot_layout_check(A(const ltea_pilot_layout *), A(ltea_error *)); }
void uses_ltea_pilot_table_preset(void) { A(_Bool) = ltea_pilot_table_preset(A(const char *), A(ltea_pilot_table *), A(ltea_error *)); }
void uses_ltea_pilot_table_check(void) { A(_Bool) = ltea_pilot_table_check(A(const ltea_pilot_table *), A(ltea_error *)); }
void uses_ltea_pilot_table_fit(void) { ltea_pilot_table_fit(A(const ltea_pilot_layout *), A(ltea_pilot_table *)); }
void uses_ltea_pilot_table_explicit(void) { A(_Bool) = ltea_pilot_table_explicit(A(const ltea_pilot_layout *), A(const ltea_pilot_fields *), A(ltea_pilot_table *), A(ltea_error *)); }
void uses_ltea_pilot_scheme_check(void) { A(_Bool) = ltea_pilot_scheme_check(A(const ltea_pilot_layout *), A(const ltea_pilot_table *), A(ltea_error *)); }
void uses_ltea_pilot_encode(void) { A(int) = ltea_pilot_encode(A(const ltea_pilot_table *), A(const ltea_pilot_row *), A(ltea_error *)); }
void uses_ltea_pilot_groups_mark(void) { ltea_pilot_groups_mark(A(const ltea_pilot_layout *), A(int), A(uint16_t *)); }
void uses_ltea_pilot_decode(void) { A(_Bool) = ltea_pilot_decode(A(const ltea_pilot_table *), A(int), A(ltea_pilot_row *), A(unsigned int *), A(ltea_error *)); }
void uses_ltea_pilot_row_set(void) { A(unsigned int) = ltea_pilot_row_set(A(const ltea_pilot_row *)); }
void uses_ltea_pilot_port(void) { A(int) = ltea_pilot_port(A(int)); }
void uses_ltea_port_pilot(void) { A(int) = ltea_port_pilot(A(int)); }
CONSTANT(LTEA_SLOT_SYMBOLS)
TYPE(ltea_pucch_structure)
ORDER(ltea_pucch_structure, symbols, symbols)
ORDER(ltea_pucch_structure, symbols, pilots)
ORDER(ltea_pucch_structure, pilots, pilot_cover)
ORDER(ltea_pucch_structure, pilot_cover, data_cover)
CONSTANT(LTEA_SHIFT_BY_SYMBOL)
CONSTANT(LTEA_SHIFT_BY_SLOT)
CONSTANT(LTEA_SHIFT_FIXED)
TYPE(ltea_shift_hopping)
TYPE(ltea_pucch_scheme)
ORDER(ltea_pucch_scheme, ack, ack)
ORDER(ltea_pucch_scheme, ack, cqi)
ORDER(ltea_pucch_scheme, cqi, shifts)
ORDER(ltea_pucch_scheme, shifts, hopping)
ORDER(ltea_pucch_scheme, hopping, base)
ORDER(ltea_pucch_scheme, base, joint)
ORDER(ltea_pucch_scheme, joint, dft_spread)
void uses_ltea_pucch_scheme_preset(void) { A(_Bool) = ltea_pucch_scheme_preset(A(const char *), A(ltea_pucch_scheme *), A(ltea_error *)); }
void uses_ltea_pucch_cover(void) { A(_Bool) = ltea_pucch_cover(A(const char *), A(int), A(ltea_cf (*)[7]), A(ltea_error *)); }
void uses_ltea_pucch_zadoff_chu(void) { A(_Bool) = ltea_pucch_zadoff_chu(A(int), A(ltea_cf *), A(ltea_error *)); }
void uses_ltea_pucch_scheme_check(void) { A(_Bool) = ltea_pucch_scheme_check(A(const ltea_pucch_scheme *), A(int), A(_Bool), A(ltea_error *)); }
CONSTANT(LTEA_CP_NORMAL)
CONSTANT(LTEA_CP_EXTENDED)
TYPE(ltea_cp)
CONSTANT(LTEA_DOWNLINK)
CONSTANT(LTEA_UPLINK)
TYPE(ltea_direction)
TYPE(ltea_cell)
ORDER(ltea_cell, n_prb, n_prb)
ORDER(ltea_cell, n_prb, cell_id)
ORDER(ltea_cell, cell_id, cp)
ORDER(ltea_cell, cp, crs_ports)
ORDER(ltea_cell, crs_ports, phich_extended)
ORDER(ltea_cell, phich_extended, phich_ng)
ORDER(ltea_cell, phich_ng, p_b)
ORDER(ltea_cell, p_b, csi_rs_ports)
ORDER(ltea_cell, csi_rs_ports, csi_rs_config)
ORDER(ltea_cell, csi_rs_config, csi_rs_subframe_config)
ORDER(ltea_cell, csi_rs_subframe_config, zp_csi_rs_bitmap)
ORDER(ltea_cell, zp_csi_rs_bitmap, zp_csi_rs_subframe_config)
ORDER(ltea_cell, zp_csi_rs_subframe_config, prb_bundling)
ORDER(ltea_cell, prb_bundling, pilot_table)
ORDER(ltea_cell, pilot_table, pilot_layout)
ORDER(ltea_cell, pilot_layout, pucch_delta_shift)
ORDER(ltea_cell, pucch_delta_shift, pucch_n_cs1)
ORDER(ltea_cell, pucch_n_cs1, pucch_n_rb2)
ORDER(ltea_cell, pucch_n_rb2, group_hopping)
ORDER(ltea_cell, group_hopping, sequence_hopping)
ORDER(ltea_cell, sequence_hopping, delta_ss)
ORDER(ltea_cell, delta_ss, cyclic_shift)
ORDER(ltea_cell, cyclic_shift, pusch_hopping_offset)
ORDER(ltea_cell, pusch_hopping_offset, pusch_subbands)
ORDER(ltea_cell, pusch_subbands, shortened_subframes)
ORDER(ltea_cell, shortened_subframes, pucch_scheme)
ORDER(ltea_cell, pucch_scheme, layer_mappings)
void uses_ltea_cell_default(void) { A(ltea_cell) = ltea_cell_default(); }
void uses_ltea_cell_check(void) { A(_Bool) = ltea_cell_check(A(const ltea_cell *), A(ltea_error *)); }
void uses_ltea_bandwidth_prbs(void) { A(int) = ltea_bandwidth_prbs(A(int)); }
void uses_ltea_fft_size(void) { A(int) = ltea_fft_size(A(const ltea_cell *)); }
void uses_ltea_subframe_samples(void) { A(int) = ltea_subframe_samples(A(const ltea_cell *)); }
void uses_ltea_symbols(void) { A(int) = ltea_symbols(A(const ltea_cell *)); }
void uses_ltea_subcarriers(void) { A(int) = ltea_subcarriers(A(const ltea_cell *)); }
void uses_ltea_grid_size(void) { A(int) = ltea_grid_size(A(const ltea_cell *)); }
void uses_ltea_cp_samples(void) { A(int) = ltea_cp_samples(A(const ltea_cell *), A(int)); }
void uses_ltea_control_symbols(void) { A(int) = ltea_control_symbols(A(const ltea_cell *), A(int)); }
void uses_ltea_prg_size(void) { A(int) = ltea_prg_size(A(const ltea_cell *)); }
void uses_ltea_prg_count(void) { A(int) = ltea_prg_count(A(const ltea_cell *)); }
void uses_ltea_rbg_size(void) { A(int) = ltea_rbg_size(A(const ltea_cell *)); }
void uses_ltea_subband_size(void) { A(int) = ltea_subband_size(A(const ltea_cell *)); }
TYPE(ltea_estimate_info)
ORDER(ltea_estimate_info, layers, layers)
ORDER(ltea_estimate_info, layers, partners)
ORDER(ltea_estimate_info, partners, time_points)
ORDER(ltea_estimate_info, time_points, time_weights)
ORDER(ltea_estimate_info, time_weights, noise_power)
ORDER(ltea_estimate_info, noise_power, error_power)
TYPE(ltea_true_channel)
ORDER(ltea_true_channel, gains, gains)
ORDER(ltea_true_channel, gains, streams)
ORDER(ltea_true_channel, streams, noise_power)
void uses_ltea_mmse_check(void) { A(_Bool) = ltea_mmse_check(A(int), A(int), A(int), A(ltea_error *)); }
void uses_ltea_mmse_detect(void) { A(_Bool) = ltea_mmse_detect(A(int), A(int), A(int), A(const ltea_cf *), A(const ltea_cf *), A(float), A(size_t), A(ltea_cf *), A(float *), A(ltea_error *)); }
void uses_ltea_mmse_detect_grid(void) { A(_Bool) = ltea_mmse_detect_grid(A(const ltea_cell *), A(const _Bool *), A(int), A(int), A(const ltea_cf *), A(const ltea_estimate_info *), A(const ltea_cf *), A(ltea_cf *), A(float *), A(ltea_error *)); }
CONSTANT(LTEA_MAX_CRS_PORTS)
CONSTANT(LTEA_CRS_TIME_POINTS)
TYPE(ltea_crs_channel)
ORDER(ltea_crs_channel, cell, cell)
ORDER(ltea_crs_channel, cell, tti)
ORDER(ltea_crs_channel, tti, antennas)
ORDER(ltea_crs_channel, antennas, grids)
ORDER(ltea_crs_channel, grids, points)
ORDER(ltea_crs_channel, points, time_weights)
ORDER(ltea_crs_channel, time_weights, power)
ORDER(ltea_crs_channel, power, noise_power)
ORDER(ltea_crs_channel, noise_power, error_power)
TYPE(ltea_crs_estimator)
void uses_ltea_crs_estimator_create(void) { A(ltea_crs_estimator *) = ltea_crs_estimator_create(A(const ltea_cell *), A(int), A(ltea_error *)); }
void uses_ltea_crs_estimator_destroy(void) { ltea_crs_estimator_destroy(A(ltea_crs_estimator *)); }
void uses_ltea_crs_estimate(void) { A(const ltea_crs_channel *) = ltea_crs_estimate(A(ltea_crs_estimator *), A(int), A(const ltea_cf *)); }
void uses_ltea_crs_assume(void) { A(const ltea_crs_channel *) = ltea_crs_assume(A(ltea_crs_estimator *), A(int), A(const ltea_cf *), A(const ltea_true_channel *)); }
CONSTANT(LTEA_SYNC_LENGTH)
CONSTANT(LTEA_MIB_BITS)
TYPE(ltea_mib)
ORDER(ltea_mib, n_prb, n_prb)
ORDER(ltea_mib, n_prb, crs_ports)
ORDER(ltea_mib, crs_ports, phich_extended)
ORDER(ltea_mib, phich_extended, phich_ng)
ORDER(ltea_mib, phich_ng, frame)
ORDER(ltea_mib, frame, bits)
TYPE(ltea_pbch_decoder)
void uses_ltea_pss(void) { ltea_pss(A(int), A(ltea_cf *)); }
void uses_ltea_sss(void) { ltea_sss(A(int), A(_Bool), A(float *)); }
void uses_ltea_broadcast_generate(void) { ltea_broadcast_generate(A(const ltea_cell *), A(int), A(ltea_cf *)); }
void uses_ltea_pbch_decoder_create(void) { A(ltea_pbch_decoder *) = ltea_pbch_decoder_create(A(const ltea_cell *), A(int), A(ltea_error *)); }
void uses_ltea_pbch_decoder_destroy(void) { ltea_pbch_decoder_destroy(A(ltea_pbch_decoder *)); }
void uses_ltea_pbch_decode(void) { A(_Bool) = ltea_pbch_decode(A(ltea_pbch_decoder *), A(const ltea_cf *), A(ltea_mib *)); }
void uses_ltea_csi_rs_check(void) { A(_Bool) = ltea_csi_rs_check(A(const ltea_cell *), A(ltea_error *)); }
void uses_ltea_csi_rs_present(void) { A(_Bool) = ltea_csi_rs_present(A(const ltea_cell *), A(int)); }
void uses_ltea_crs_generate(void) { ltea_crs_generate(A(const ltea_cell *), A(int), A(ltea_cf *)); }
void uses_ltea_csi_rs_generate(void) { ltea_csi_rs_generate(A(const ltea_cell *), A(int), A(ltea_cf *)); }
void uses_ltea_cell_signals_check(void) { A(_Bool) = ltea_cell_signals_check(A(const ltea_cell *), A(int), A(ltea_error *)); }
void uses_ltea_cell_signals_mark(void) { ltea_cell_signals_mark(A(const ltea_cell *), A(int), A(uint16_t *)); }
void uses_ltea_cell_signals_mark_ever(void) { ltea_cell_signals_mark_ever(A(const ltea_cell *), A(uint16_t *)); }
void uses_ltea_codebook_size(void) { A(int) = ltea_codebook_size(A(int), A(int), A(ltea_error *)); }
void uses_ltea_codebook_matrix(void) { A(_Bool) = ltea_codebook_matrix(A(int), A(int), A(int), A(ltea_cf *), A(ltea_error *)); }
void uses_ltea_cycled_pmi(void) { A(int) = ltea_cycled_pmi(A(int), A(int), A(int)); }
void uses_ltea_uplink_codebook_size(void) { A(int) = ltea_uplink_codebook_size(A(int), A(int), A(ltea_error *)); }
void uses_ltea_uplink_codebook_matrix(void) { A(_Bool) = ltea_uplink_codebook_matrix(A(int), A(int), A(int), A(ltea_cf *), A(ltea_error *)); }
TYPE(ltea_pilot_request)
ORDER(ltea_pilot_request, layers, layers)
ORDER(ltea_pilot_request, layers, codewords)
ORDER(ltea_pilot_request, codewords, multi_user)
TYPE(ltea_pilot_rules)
ORDER(ltea_pilot_rules, non_orthogonal, non_orthogonal)
ORDER(ltea_pilot_rules, non_orthogonal, same_overhead)
ORDER(ltea_pilot_rules, same_overhead, su_group)
ORDER(ltea_pilot_rules, su_group, mu_group)
ORDER(ltea_pilot_rules, mu_group, keep_use)
TYPE(ltea_pilot_use)
ORDER(ltea_pilot_use, groups, groups)
ORDER(ltea_pilot_use, groups, cover_length)
void uses_ltea_pilot_allocate(void) { A(_Bool) = ltea_pilot_allocate(A(const ltea_pilot_table *), A(const ltea_pilot_request *), A(int), A(_Bool), A(int *), A(ltea_error *)); }
void uses_ltea_pilot_allocate_with(void) { A(_Bool) = ltea_pilot_allocate_with(A(const ltea_pilot_layout *), A(const ltea_pilot_table *), A(const ltea_pilot_rules *), A(const ltea_pilot_use *), A(const ltea_pilot_request *), A(int), A(int *), A(ltea_error *)); }
void uses_ltea_pilot_rows_compatible(void) { A(_Bool) = ltea_pilot_rows_compatible(A(const ltea_pilot_row *), A(const ltea_pilot_row *), A(_Bool)); }
CONSTANT(LTEA_MAX_TBS)
CONSTANT(LTEA_DEFAULT_ITERATIONS)
TYPE(ltea_sch_format)
ORDER(ltea_sch_format, tbs, tbs)
ORDER(ltea_sch_format, tbs, coded_bits)
ORDER(ltea_sch_format, coded_bits, q_m)
ORDER(ltea_sch_format, q_m, layers)
ORDER(ltea_sch_format, layers, rv)
ORDER(ltea_sch_format, rv, soft_buffer_bits)
TYPE(ltea_sch_result)
ORDER(ltea_sch_result, crc_ok, crc_ok)
ORDER(ltea_sch_result, crc_ok, iterations)
TYPE(ltea_sch_encoder)
TYPE(ltea_sch_decoder)
TYPE(ltea_soft_buffer)
void uses_ltea_redundancy_version(void) { A(int) = ltea_redundancy_version(A(int)); }
void uses_ltea_sch_format_check(void) { A(_Bool) = ltea_sch_format_check(A(const ltea_sch_format *), A(ltea_error *)); }
void uses_ltea_soft_buffer_bits(void) { A(int) = ltea_soft_buffer_bits(A(int), A(int), A(int), A(ltea_error *)); }
void uses_ltea_sch_encoder_create(void) { A(ltea_sch_encoder *) = ltea_sch_encoder_create(A(ltea_error *)); }
void uses_ltea_sch_encoder_destroy(void) { ltea_sch_encoder_destroy(A(ltea_sch_encoder *)); }
void uses_ltea_sch_encode(void) { A(_Bool) = ltea_sch_encode(A(ltea_sch_encoder *), A(const ltea_sch_format *), A(const uint8_t *), A(uint8_t *), A(ltea_error *)); }
void uses_ltea_soft_buffer_create(void) { A(ltea_soft_buffer *) = ltea_soft_buffer_create(A(int), A(ltea_error *)); }
void uses_ltea_soft_buffer_destroy(void) { ltea_soft_buffer_destroy(A(ltea_soft_buffer *)); }
void uses_ltea_soft_buffer_clear(void) { ltea_soft_buffer_clear(A(ltea_soft_buffer *)); }
void uses_ltea_sch_decoder_create(void) { A(ltea_sch_decoder *) = ltea_sch_decoder_create(A(int), A(ltea_error *)); }
void uses_ltea_sch_decoder_destroy(void) { ltea_sch_decoder_destroy(A(ltea_sch_decoder *)); }
void uses_ltea_sch_decoder_set_threads(void) { A(_Bool) = ltea_sch_decoder_set_threads(A(ltea_sch_decoder *), A(int), A(ltea_error *)); }
void uses_ltea_sch_decode(void) { A(_Bool) = ltea_sch_decode(A(ltea_sch_decoder *), A(const ltea_sch_format *), A(const float *), A(ltea_soft_buffer *), A(uint8_t *), A(ltea_sch_result *), A(ltea_error *)); }
CONSTANT(LTEA_AUTO)
CONSTANT(LTEA_MAX_GRANTS)
CONSTANT(LTEA_HARQ_PROCESSES)
TYPE(ltea_grant)
ORDER(ltea_grant, rnti, rnti)
ORDER(ltea_grant, rnti, prbs)
ORDER(ltea_grant, prbs, cfi)
ORDER(ltea_grant, cfi, layers)
ORDER(ltea_grant, layers, codewords)
ORDER(ltea_grant, codewords, mcs)
ORDER(ltea_grant, mcs, rv)
ORDER(ltea_grant, rv, tbs)
ORDER(ltea_grant, tbs, qam256)
ORDER(ltea_grant, qam256, soft_buffer_bits)
ORDER(ltea_grant, soft_buffer_bits, pilot_index)
ORDER(ltea_grant, pilot_index, multi_user)
ORDER(ltea_grant, multi_user, cycled_ports)
ORDER(ltea_grant, cycled_ports, harq_process)
ORDER(ltea_grant, harq_process, first_block)
ORDER(ltea_grant, first_block, ndi)
ORDER(ltea_grant, ndi, report_mapping)
ORDER(ltea_grant, report_mapping, mode)
ORDER(ltea_grant, mode, distributed)
ORDER(ltea_grant, distributed, power_db)
ORDER(ltea_grant, power_db, pmi)
ORDER(ltea_grant, pmi, shared_layers)
ORDER(ltea_grant, shared_layers, beam)
ORDER(ltea_grant, beam, first_layers)
ORDER(ltea_grant, first_layers, subbands)
ORDER(ltea_grant, subbands, subband_pmi)
TYPE(ltea_pilot_memory)
ORDER(ltea_pilot_memory, ues, ues)
ORDER(ltea_pilot_memory, ues, next)
TYPE(ltea_pdsch_plan)
ORDER(ltea_pdsch_plan, cell, cell)
ORDER(ltea_pdsch_plan, cell, grant)
ORDER(ltea_pdsch_plan, grant, tti)
ORDER(ltea_pdsch_plan, tti, pilots)
ORDER(ltea_pdsch_plan, pilots, partners)
ORDER(ltea_pdsch_plan, partners, mapping)
ORDER(ltea_pdsch_plan, mapping, first_symbol)
ORDER(ltea_pdsch_plan, first_symbol, data_mask)
ORDER(ltea_pdsch_plan, data_mask, elements)
ORDER(ltea_pdsch_plan, elements, formats)
ORDER(ltea_pdsch_plan, formats, scrambling)
void uses_ltea_grant_default(void) { A(ltea_grant) = ltea_grant_default(A(const ltea_cell *)); }
void uses_ltea_grant_follow_cell(void) { ltea_grant_follow_cell(A(const ltea_cell *), A(ltea_grant *)); }
void uses_ltea_grant_check_fields(void) { A(_Bool) = ltea_grant_check_fields(A(const ltea_grant *), A(ltea_error *)); }
void uses_ltea_grant_check(void) { A(_Bool) = ltea_grant_check(A(const ltea_cell *), A(const ltea_grant *), A(ltea_error *)); }
void uses_ltea_grant_uses_crs(void) { A(_Bool) = ltea_grant_uses_crs(A(const ltea_grant *)); }
void uses_ltea_grant_prb_count(void) { A(int) = ltea_grant_prb_count(A(const ltea_grant *)); }
void uses_ltea_grant_ports(void) { A(int) = ltea_grant_ports(A(const ltea_grant *)); }
void uses_ltea_grant_pilot_request(void) { A(ltea_pilot_request) = ltea_grant_pilot_request(A(const ltea_grant *)); }
void uses_ltea_grants_overlap(void) { A(_Bool) = ltea_grants_overlap(A(const ltea_grant *), A(const ltea_grant *)); }
void uses_ltea_grant_tbs(void) { A(int) = ltea_grant_tbs(A(const ltea_grant *), A(int), A(ltea_error *)); }
void uses_ltea_grant_avoid_broadcast(void) { ltea_grant_avoid_broadcast(A(const ltea_cell *), A(int), A(ltea_grant *)); }
void uses_ltea_grants_allocate_pilots(void) { A(_Bool) = ltea_grants_allocate_pilots(A(const ltea_cell *), A(ltea_grant *), A(int), A(_Bool), A(ltea_error *)); }
void uses_ltea_grants_allocate_pilots_with(void) { A(_Bool) = ltea_grants_allocate_pilots_with(A(const ltea_cell *), A(ltea_grant *), A(int), A(const ltea_pilot_rules *), A(ltea_pilot_memory *), A(ltea_error *)); }
void uses_ltea_pdsch_plan_make(void) { A(_Bool) = ltea_pdsch_plan_make(A(const ltea_cell *), A(const ltea_grant *), A(int), A(ltea_pdsch_plan *), A(ltea_error *)); }
CONSTANT(LTEA_SI_RNTI)
CONSTANT(LTEA_P_RNTI)
CONSTANT(LTEA_MAX_DCI_BITS)
CONSTANT(LTEA_DCI_0)
CONSTANT(LTEA_DCI_1)
CONSTANT(LTEA_DCI_1A)
CONSTANT(LTEA_DCI_1C)
CONSTANT(LTEA_DCI_2)
CONSTANT(LTEA_DCI_2A)
CONSTANT(LTEA_DCI_2B)
CONSTANT(LTEA_DCI_2C)
CONSTANT(LTEA_DCI_4)
TYPE(ltea_dci_format)
TYPE(ltea_ue_config)
ORDER(ltea_ue_config, rnti, rnti)
ORDER(ltea_ue_config, rnti, mode)
ORDER(ltea_ue_config, mode, uplink_ports)
ORDER(ltea_ue_config, uplink_ports, qam256)
ORDER(ltea_ue_config, qam256, soft_buffer_bits)
TYPE(ltea_dci)
ORDER(ltea_dci, format, format)
ORDER(ltea_dci, format, rnti)
ORDER(ltea_dci, rnti, aggregation)
ORDER(ltea_dci, aggregation, first_cce)
ORDER(ltea_dci, first_cce, allocation_type)
ORDER(ltea_dci, allocation_type, allocation)
ORDER(ltea_dci, allocation, distributed)
ORDER(ltea_dci, distributed, gap)
ORDER(ltea_dci, gap, harq_process)
ORDER(ltea_dci, harq_process, tpc)
ORDER(ltea_dci, tpc, swap)
ORDER(ltea_dci, swap, mcs)
ORDER(ltea_dci, mcs, ndi)
ORDER(ltea_dci, ndi, rv)
ORDER(ltea_dci, rv, precoding)
ORDER(ltea_dci, precoding, cyclic_shift)
ORDER(ltea_dci, cyclic_shift, csi_request)
ORDER(ltea_dci, csi_request, srs_request)
TYPE(ltea_dci_memory)
ORDER(ltea_dci_memory, tbs, tbs)
ORDER(ltea_dci_memory, tbs, ndi)
void uses_ltea_rnti_is_common(void) { A(_Bool) = ltea_rnti_is_common(A(int)); }
void uses_ltea_dci_format_of(void) { A(ltea_dci_format) = ltea_dci_format_of(A(int)); }
void uses_ltea_dci_size(void) { A(int) = ltea_dci_size(A(const ltea_cell *), A(const ltea_ue_config *), A(int), A(ltea_error *)); }
void uses_ltea_dci_pack(void) { A(int) = ltea_dci_pack(A(const ltea_cell *), A(const ltea_ue_config *), A(const ltea_dci *), A(uint8_t *), A(ltea_error *)); }
void uses_ltea_dci_unpack(void) { A(_Bool) = ltea_dci_unpack(A(const ltea_cell *), A(const ltea_ue_config *), A(int), A(const uint8_t *), A(ltea_dci *), A(ltea_error *)); }
void uses_ltea_dci_from_grant(void) { A(_Bool) = ltea_dci_from_grant(A(const ltea_cell *), A(const ltea_grant *), A(int), A(ltea_dci *), A(ltea_error *)); }
void uses_ltea_dci_to_grant(void) { A(_Bool) = ltea_dci_to_grant(A(const ltea_cell *), A(const ltea_ue_config *), A(const ltea_dci *), A(int), A(int), A(ltea_dci_memory *), A(ltea_grant *), A(ltea_error *)); }
CONSTANT(LTEA_MAX_DCIS)
TYPE(ltea_phich)
ORDER(ltea_phich, group, group)
ORDER(ltea_phich, group, sequence)
ORDER(ltea_phich, sequence, ack)
TYPE(ltea_control)
void uses_ltea_control_create(void) { A(ltea_control *) = ltea_control_create(A(const ltea_cell *), A(ltea_error *)); }
void uses_ltea_control_destroy(void) { ltea_control_destroy(A(ltea_control *)); }
void uses_ltea_control_cces(void) { A(int) = ltea_control_cces(A(const ltea_control *), A(int), A(ltea_error *)); }
void uses_ltea_phich_groups(void) { A(int) = ltea_phich_groups(A(const ltea_cell *)); }
void uses_ltea_phich_for(void) { A(ltea_phich) = ltea_phich_for(A(const ltea_cell *), A(int), A(int), A(_Bool)); }
void uses_ltea_pcfich_generate(void) { A(_Bool) = ltea_pcfich_generate(A(const ltea_control *), A(int), A(int), A(ltea_cf *), A(ltea_error *)); }
void uses_ltea_phich_generate(void) { A(_Bool) = ltea_phich_generate(A(const ltea_control *), A(int), A(const ltea_phich *), A(ltea_cf *), A(ltea_error *)); }
void uses_ltea_pdcch_generate(void) { A(_Bool) = ltea_pdcch_generate(A(ltea_control *), A(int), A(int), A(const ltea_ue_config *), A(ltea_dci *), A(int), A(ltea_cf *), A(ltea_error *)); }
void uses_ltea_control_receive(void) { A(int) = ltea_control_receive(A(ltea_control *), A(const ltea_crs_channel *)); }
void uses_ltea_pdcch_search(void) { A(int) = ltea_pdcch_search(A(const ltea_control *), A(const ltea_ue_config *), A(ltea_dci *), A(int)); }
void uses_ltea_phich_receive(void) { A(_Bool) = ltea_phich_receive(A(const ltea_control *), A(const ltea_crs_channel *), A(const ltea_phich *), A(float *), A(ltea_error *)); }
CONSTANT(LTEA_CONVOLUTIONAL_MAX_BITS)
void uses_ltea_convolutional_encode(void) { A(_Bool) = ltea_convolutional_encode(A(const uint8_t *), A(int), A(int), A(uint8_t *), A(ltea_error *)); }
void uses_ltea_convolutional_decode(void) { A(_Bool) = ltea_convolutional_decode(A(const float *), A(int), A(int), A(uint8_t *), A(ltea_error *)); }
CONSTANT(LTEA_CRC24A)
CONSTANT(LTEA_CRC24B)
CONSTANT(LTEA_CRC16)
CONSTANT(LTEA_CRC8)
CONSTANT(LTEA_CRC_NONE)
TYPE(ltea_crc_kind)
void uses_ltea_crc(void) { A(uint32_t) = ltea_crc(A(ltea_crc_kind), A(const uint8_t *), A(size_t)); }
void uses_ltea_crc_bits(void) { A(uint32_t) = ltea_crc_bits(A(ltea_crc_kind), A(const uint8_t *), A(size_t)); }
CONSTANT(LTEA_MAX_CQI)
CONSTANT(LTEA_CQI_LTE)
CONSTANT(LTEA_CQI_LTE256)
CONSTANT(LTEA_CQI_LINEAR)
TYPE(ltea_cqi_scale)
void uses_ltea_mutual_information(void) { A(float) = ltea_mutual_information(A(int), A(const float *), A(size_t)); }
void uses_ltea_effective_snr_for(void) { A(float) = ltea_effective_snr_for(A(int), A(float), A(const float *), A(size_t)); }
void uses_ltea_effective_snr(void) { A(float) = ltea_effective_snr(A(const float *), A(size_t), A(_Bool)); }
void uses_ltea_bler(void) { A(float) = ltea_bler(A(int), A(int), A(int), A(float)); }
void uses_ltea_efficiency(void) { A(float) = ltea_efficiency(A(float), A(_Bool)); }
void uses_ltea_cqi_edge(void) { A(float) = ltea_cqi_edge(A(ltea_cqi_scale), A(int)); }
void uses_ltea_cqi_of(void) { A(int) = ltea_cqi_of(A(ltea_cqi_scale), A(float)); }
void uses_ltea_cqi_snr(void) { A(float) = ltea_cqi_snr(A(ltea_cqi_scale), A(int)); }
void uses_ltea_mcs_by_thresholds(void) { A(int) = ltea_mcs_by_thresholds(A(float)); }
CONSTANT(LTEA_MAX_PMI)
CONSTANT(LTEA_NO_PMI)
CONSTANT(LTEA_RANK_BY_THROUGHPUT)
CONSTANT(LTEA_RANK_BY_CAPACITY)
CONSTANT(LTEA_RANK_BY_INFORMATION)
TYPE(ltea_rank_criterion)
TYPE(ltea_csi_config)
ORDER(ltea_csi_config, use_crs, use_crs)
ORDER(ltea_csi_config, use_crs, max_rank)
ORDER(ltea_csi_config, max_rank, criterion)
ORDER(ltea_csi_config, criterion, cycling)
ORDER(ltea_csi_config, cycling, excluded)
ORDER(ltea_csi_config, excluded, scale)
ORDER(ltea_csi_config, scale, mapping)
ORDER(ltea_csi_config, mapping, rotation)
ORDER(ltea_csi_config, rotation, differential)
ORDER(ltea_csi_config, differential, joint_rank)
ORDER(ltea_csi_config, joint_rank, subbands)
ORDER(ltea_csi_config, subbands, period)
ORDER(ltea_csi_config, period, offset)
ORDER(ltea_csi_config, offset, rank_interval)
TYPE(ltea_csi_report)
ORDER(ltea_csi_report, rank, rank)
ORDER(ltea_csi_report, rank, pmi)
ORDER(ltea_csi_report, pmi, mapping)
ORDER(ltea_csi_report, mapping, cqi)
ORDER(ltea_csi_report, cqi, snr_db)
ORDER(ltea_csi_report, snr_db, subbands)
ORDER(ltea_csi_report, subbands, subband_cqi)
TYPE(ltea_csi)
ORDER(ltea_csi, rank, rank)
ORDER(ltea_csi, rank, of_rank)
ORDER(ltea_csi, of_rank, noise_power)
TYPE(ltea_csi_estimator)
void uses_ltea_csi_config_default(void) { A(ltea_csi_config) = ltea_csi_config_default(); }
void uses_ltea_csi_config_check_fields(void) { A(_Bool) = ltea_csi_config_check_fields(A(const ltea_csi_config *), A(ltea_error *)); }
void uses_ltea_csi_config_check(void) { A(_Bool) = ltea_csi_config_check(A(const ltea_cell *), A(const ltea_csi_config *), A(ltea_error *)); }
void uses_ltea_csi_ports(void) { A(int) = ltea_csi_ports(A(const ltea_cell *), A(const ltea_csi_config *)); }
void uses_ltea_csi_estimator_create(void) { A(ltea_csi_estimator *) = ltea_csi_estimator_create(A(const ltea_cell *), A(const ltea_csi_config *), A(int), A(ltea_error *)); }
void uses_ltea_csi_estimator_destroy(void) { ltea_csi_estimator_destroy(A(ltea_csi_estimator *)); }
void uses_ltea_csi_estimator_set_mapping(void) { A(_Bool) = ltea_csi_estimator_set_mapping(A(ltea_csi_estimator *), A(int), A(ltea_error *)); }
void uses_ltea_csi_estimate(void) { A(_Bool) = ltea_csi_estimate(A(ltea_csi_estimator *), A(int), A(const ltea_cf *), A(ltea_csi *), A(ltea_error *)); }
void uses_ltea_csi_evaluate(void) { ltea_csi_evaluate(A(ltea_csi_estimator *), A(const ltea_cf *), A(float), A(ltea_csi *)); }
void uses_ltea_csi_channel(void) { A(const ltea_cf *) = ltea_csi_channel(A(const ltea_csi_estimator *)); }
void uses_ltea_csi_sinr(void) { A(const float *) = ltea_csi_sinr(A(const ltea_csi_estimator *)); }
CONSTANT(LTEA_DTX)
CONSTANT(LTEA_PUCCH_1)
CONSTANT(LTEA_PUCCH_1A)
CONSTANT(LTEA_PUCCH_1B)
CONSTANT(LTEA_PUCCH_2)
CONSTANT(LTEA_PUCCH_2A)
CONSTANT(LTEA_PUCCH_2B)
TYPE(ltea_pucch_format)
TYPE(ltea_pucch_ue)
ORDER(ltea_pucch_ue, format, format)
ORDER(ltea_pucch_ue, format, resource)
ORDER(ltea_pucch_ue, resource, rnti)
ORDER(ltea_pucch_ue, rnti, cqi_bits)
TYPE(ltea_pucch_result)
ORDER(ltea_pucch_result, ack, ack)
ORDER(ltea_pucch_result, ack, cqi)
ORDER(ltea_pucch_result, cqi, power)
ORDER(ltea_pucch_result, power, noise_power)
TYPE(ltea_pucch_place)
ORDER(ltea_pucch_place, block, block)
ORDER(ltea_pucch_place, block, symbols)
ORDER(ltea_pucch_place, symbols, pilots)
ORDER(ltea_pucch_place, pilots, shift)
ORDER(ltea_pucch_place, shift, pilot_cover)
ORDER(ltea_pucch_place, pilot_cover, data_cover)
TYPE(ltea_pucch_usage)
ORDER(ltea_pucch_usage, shifts, shifts)
ORDER(ltea_pucch_usage, shifts, ack_resources)
ORDER(ltea_pucch_usage, ack_resources, first_ack_resource)
ORDER(ltea_pucch_usage, first_ack_resource, power)
CONSTANT(LTEA_PUCCH_JOINT)
CONSTANT(LTEA_PUCCH_AVERAGE)
CONSTANT(LTEA_PUCCH_INTERPOLATE)
TYPE(ltea_pucch_estimator)
TYPE(ltea_pucch_receiver)
void uses_ltea_pucch_has_ack(void) { A(_Bool) = ltea_pucch_has_ack(A(ltea_pucch_format)); }
void uses_ltea_pucch_has_cqi(void) { A(_Bool) = ltea_pucch_has_cqi(A(ltea_pucch_format)); }
void uses_ltea_pucch_check_fields(void) { A(_Bool) = ltea_pucch_check_fields(A(const ltea_pucch_ue *), A(ltea_error *)); }
void uses_ltea_pucch_check(void) { A(_Bool) = ltea_pucch_check(A(const ltea_cell *), A(const ltea_pucch_ue *), A(int), A(ltea_error *)); }
void uses_ltea_pucch_place_of(void) { A(_Bool) = ltea_pucch_place_of(A(const ltea_cell *), A(const ltea_pucch_ue *), A(int), A(ltea_pucch_place *), A(ltea_error *)); }
void uses_ltea_pucch_allocate(void) { A(_Bool) = ltea_pucch_allocate(A(const ltea_cell *), A(ltea_pucch_ue *), A(int), A(_Bool), A(ltea_error *)); }
void uses_ltea_pucch_prbs(void) { A(_Bool) = ltea_pucch_prbs(A(const ltea_cell *), A(const ltea_pucch_ue *), A(int *), A(ltea_error *)); }
void uses_ltea_pucch_modulate(void) { A(_Bool) = ltea_pucch_modulate(A(const ltea_cell *), A(const ltea_pucch_ue *), A(int), A(int), A(int), A(ltea_cf *), A(ltea_error *)); }
void uses_ltea_pucch_receiver_create(void) { A(ltea_pucch_receiver *) = ltea_pucch_receiver_create(A(const ltea_cell *), A(int), A(double), A(ltea_error *)); }
void uses_ltea_pucch_receiver_destroy(void) { ltea_pucch_receiver_destroy(A(ltea_pucch_receiver *)); }
void uses_ltea_pucch_receiver_set_estimator(void) { A(_Bool) = ltea_pucch_receiver_set_estimator(A(ltea_pucch_receiver *), A(ltea_pucch_estimator), A(ltea_error *)); }
void uses_ltea_pucch_search(void) { A(_Bool) = ltea_pucch_search(A(ltea_pucch_receiver *), A(int), A(int), A(const ltea_cf *), A(ltea_pucch_usage *), A(ltea_error *)); }
void uses_ltea_pucch_receive(void) { A(_Bool) = ltea_pucch_receive(A(ltea_pucch_receiver *), A(const ltea_pucch_ue *), A(int), A(int), A(const ltea_cf *), A(ltea_pucch_result *), A(ltea_error *)); }
void uses_ltea_pucch_receive_known(void) { A(_Bool) = ltea_pucch_receive_known(A(const ltea_cell *), A(const ltea_pucch_ue *), A(int), A(int), A(const ltea_cf *), A(const ltea_true_channel *), A(double), A(ltea_pucch_result *), A(ltea_error *)); }
CONSTANT(LTEA_MAX_REPORT_BITS)
TYPE(ltea_csi_reporting)
ORDER(ltea_csi_reporting, ports, ports)
ORDER(ltea_csi_reporting, ports, subbands)
ORDER(ltea_csi_reporting, subbands, config)
ORDER(ltea_csi_reporting, config, rank)
ORDER(ltea_csi_reporting, rank, next_part)
ORDER(ltea_csi_reporting, next_part, bits)
ORDER(ltea_csi_reporting, bits, mappings)
void uses_ltea_csi_reporting_init(void) { ltea_csi_reporting_init(A(ltea_csi_reporting *), A(const ltea_cell *), A(const ltea_csi_config *)); }
void uses_ltea_csi_reporting_set_mapping(void) { A(_Bool) = ltea_csi_reporting_set_mapping(A(ltea_csi_reporting *), A(int), A(ltea_error *)); }
void uses_ltea_csi_reportable(void) { A(_Bool) = ltea_csi_reportable(A(int), A(const ltea_csi_config *), A(int), A(int)); }
void uses_ltea_csi_rank_bits(void) { A(int) = ltea_csi_rank_bits(A(const ltea_csi_reporting *)); }
void uses_ltea_csi_report_bits(void) { A(int) = ltea_csi_report_bits(A(const ltea_csi_reporting *), A(int)); }
void uses_ltea_csi_pack(void) { A(_Bool) = ltea_csi_pack(A(const ltea_csi_reporting *), A(const ltea_csi_report *), A(uint8_t *), A(ltea_error *)); }
void uses_ltea_csi_unpack(void) { A(_Bool) = ltea_csi_unpack(A(const ltea_csi_reporting *), A(int), A(const uint8_t *), A(ltea_csi_report *), A(ltea_error *)); }
void uses_ltea_csi_pack_best(void) { A(int) = ltea_csi_pack_best(A(const ltea_csi_reporting *), A(const ltea_csi *), A(uint8_t *)); }
void uses_ltea_csi_field_bits(void) { A(int) = ltea_csi_field_bits(A(const ltea_csi_reporting *), A(int)); }
void uses_ltea_csi_send(void) { A(int) = ltea_csi_send(A(ltea_csi_reporting *), A(int), A(const ltea_csi *)); }
void uses_ltea_csi_receive(void) { A(_Bool) = ltea_csi_receive(A(ltea_csi_reporting *), A(int), A(int), A(ltea_csi_report *)); }
void uses_ltea_dmrs_generate(void) { A(_Bool) = ltea_dmrs_generate(A(const ltea_cell *), A(int), A(const _Bool *), A(int), A(int), A(ltea_cf *), A(ltea_error *)); }
void uses_ltea_dmrs_observable(void) { A(unsigned int) = ltea_dmrs_observable(A(const ltea_cell *), A(const ltea_pilot_row *), A(unsigned int)); }
void uses_ltea_despread_size(void) { A(size_t) = ltea_despread_size(A(const ltea_cell *), A(int)); }
void uses_ltea_dmrs_despread(void) { A(_Bool) = ltea_dmrs_despread(A(const ltea_cell *), A(int), A(const _Bool *), A(unsigned int), A(int), A(int), A(int), A(const ltea_cf *), A(ltea_cf *), A(ltea_error *)); }
CONSTANT(LTEA_DMRS_TIME_POINTS)
TYPE(ltea_dmrs_estimator)
TYPE(ltea_dmrs_measurement)
ORDER(ltea_dmrs_measurement, signal_power, signal_power)
ORDER(ltea_dmrs_measurement, signal_power, delay)
ORDER(ltea_dmrs_measurement, delay, partners_present)
ORDER(ltea_dmrs_measurement, partners_present, strangers_present)
void uses_ltea_dmrs_estimator_create(void) { A(ltea_dmrs_estimator *) = ltea_dmrs_estimator_create(A(const ltea_cell *), A(int), A(ltea_error *)); }
void uses_ltea_dmrs_estimator_destroy(void) { ltea_dmrs_estimator_destroy(A(ltea_dmrs_estimator *)); }
void uses_ltea_estimate_size(void) { A(size_t) = ltea_estimate_size(A(const ltea_cell *), A(int), A(int)); }
void uses_ltea_dmrs_estimate(void) { A(_Bool) = ltea_dmrs_estimate(A(ltea_dmrs_estimator *), A(const _Bool *), A(int), A(const ltea_cf *), A(ltea_cf *), A(ltea_estimate_info *), A(ltea_dmrs_measurement *), A(ltea_error *)); }
void uses_ltea_dmrs_estimate_at(void) { A(_Bool) = ltea_dmrs_estimate_at(A(ltea_dmrs_estimator *), A(int), A(const _Bool *), A(int), A(const ltea_cf *), A(ltea_cf *), A(ltea_estimate_info *), A(ltea_dmrs_measurement *), A(ltea_error *)); }
void uses_ltea_dmrs_estimator_ignore_partners(void) { ltea_dmrs_estimator_ignore_partners(A(ltea_dmrs_estimator *), A(_Bool)); }
void uses_ltea_data_amplitude(void) { A(float) = ltea_data_amplitude(A(const ltea_pilot_row *)); }
CONSTANT(LTEA_PROFILE_AWGN)
CONSTANT(LTEA_PROFILE_FLAT)
CONSTANT(LTEA_PROFILE_EPA)
CONSTANT(LTEA_PROFILE_EVA)
CONSTANT(LTEA_PROFILE_ETU)
TYPE(ltea_profile)
CONSTANT(LTEA_CORRELATION_LOW)
CONSTANT(LTEA_CORRELATION_MEDIUM)
CONSTANT(LTEA_CORRELATION_HIGH)
CONSTANT(LTEA_CORRELATION_XPOL_HIGH)
TYPE(ltea_correlation)
TYPE(ltea_fading_config)
ORDER(ltea_fading_config, tx_antennas, tx_antennas)
ORDER(ltea_fading_config, tx_antennas, rx_antennas)
ORDER(ltea_fading_config, rx_antennas, profile)
ORDER(ltea_fading_config, profile, doppler_hz)
ORDER(ltea_fading_config, doppler_hz, correlation)
ORDER(ltea_fading_config, correlation, direction)
ORDER(ltea_fading_config, direction, snr_db)
ORDER(ltea_fading_config, snr_db, seed)
TYPE(ltea_fading)
void uses_ltea_fading_parse(void) { A(_Bool) = ltea_fading_parse(A(const char *), A(ltea_fading_config *), A(ltea_error *)); }
void uses_ltea_fading_create(void) { A(ltea_fading *) = ltea_fading_create(A(const ltea_cell *), A(const ltea_fading_config *), A(ltea_error *)); }
void uses_ltea_fading_destroy(void) { ltea_fading_destroy(A(ltea_fading *)); }
void uses_ltea_fading_set_snr(void) { A(_Bool) = ltea_fading_set_snr(A(ltea_fading *), A(double), A(ltea_error *)); }
void uses_ltea_fading_execute(void) { ltea_fading_execute(A(ltea_fading *), A(const ltea_cf *const *), A(ltea_cf *const *)); }
void uses_ltea_fading_skip(void) { ltea_fading_skip(A(ltea_fading *), A(int)); }
void uses_ltea_fading_response(void) { ltea_fading_response(A(const ltea_fading *), A(ltea_cf *)); }
void uses_ltea_downlink_mcs(void) { A(_Bool) = ltea_downlink_mcs(A(int), A(_Bool), A(int *), A(int *), A(ltea_error *)); }
void uses_ltea_uplink_mcs(void) { A(_Bool) = ltea_uplink_mcs(A(int), A(_Bool), A(int *), A(int *), A(ltea_error *)); }
void uses_ltea_transport_block_size(void) { A(int) = ltea_transport_block_size(A(int), A(int), A(int), A(ltea_error *)); }
CONSTANT(LTEA_DEFAULT_ADVANCE)
TYPE(ltea_ofdm)
void uses_ltea_ofdm_create(void) { A(ltea_ofdm *) = ltea_ofdm_create(A(const ltea_cell *), A(ltea_direction), A(int), A(ltea_error *)); }
void uses_ltea_ofdm_destroy(void) { ltea_ofdm_destroy(A(ltea_ofdm *)); }
void uses_ltea_ofdm_modulate(void) { ltea_ofdm_modulate(A(ltea_ofdm *), A(const ltea_cf *), A(ltea_cf *)); }
void uses_ltea_ofdm_demodulate(void) { ltea_ofdm_demodulate(A(ltea_ofdm *), A(const ltea_cf *), A(ltea_cf *)); }
TYPE(ltea_pdsch_transmitter)
TYPE(ltea_pdsch_receiver)
TYPE(ltea_pdsch_result)
ORDER(ltea_pdsch_result, blocks, blocks)
ORDER(ltea_pdsch_result, blocks, noise_power)
ORDER(ltea_pdsch_result, noise_power, measurement)
TYPE(ltea_pdsch_extras)
ORDER(ltea_pdsch_extras, crs, crs)
ORDER(ltea_pdsch_extras, crs, symbols)
ORDER(ltea_pdsch_extras, symbols, truth)
void uses_ltea_pdsch_map(void) { ltea_pdsch_map(A(const ltea_pdsch_plan *), A(const ltea_cf *const *), A(ltea_cf *)); }
void uses_ltea_pdsch_add_pilots(void) { ltea_pdsch_add_pilots(A(const ltea_pdsch_plan *), A(ltea_cf *)); }
void uses_ltea_pdsch_choose_precoders(void) { A(_Bool) = ltea_pdsch_choose_precoders(A(const ltea_pdsch_plan *), A(int), A(ltea_cf *), A(ltea_error *)); }
void uses_ltea_pdsch_precode(void) { ltea_pdsch_precode(A(const ltea_pdsch_plan *), A(const ltea_cf *), A(int), A(const ltea_cf *), A(ltea_cf *)); }
void uses_ltea_pdsch_despread(void) { A(_Bool) = ltea_pdsch_despread(A(const ltea_pdsch_plan *), A(int), A(const ltea_cf *), A(ltea_cf *), A(ltea_error *)); }
void uses_ltea_pdsch_detect(void) { A(_Bool) = ltea_pdsch_detect(A(const ltea_pdsch_plan *), A(int), A(const ltea_cf *), A(const ltea_estimate_info *), A(const ltea_cf *), A(ltea_cf *), A(float *), A(ltea_cf *const *), A(float *const *), A(ltea_error *)); }
void uses_ltea_pdsch_detect_crs(void) { A(_Bool) = ltea_pdsch_detect_crs(A(const ltea_pdsch_plan *), A(const ltea_crs_channel *), A(ltea_cf *const *), A(float *const *), A(ltea_error *)); }
void uses_ltea_pdsch_transmitter_create(void) { A(ltea_pdsch_transmitter *) = ltea_pdsch_transmitter_create(A(const ltea_cell *), A(ltea_error *)); }
void uses_ltea_pdsch_transmitter_destroy(void) { ltea_pdsch_transmitter_destroy(A(ltea_pdsch_transmitter *)); }
void uses_ltea_pdsch_transmit(void) { A(_Bool) = ltea_pdsch_transmit(A(ltea_pdsch_transmitter *), A(const ltea_grant *), A(int), A(const uint8_t *const *), A(ltea_cf *), A(ltea_error *)); }
void uses_ltea_pdsch_receiver_create(void) { A(ltea_pdsch_receiver *) = ltea_pdsch_receiver_create(A(const ltea_cell *), A(int), A(int), A(ltea_error *)); }
void uses_ltea_pdsch_receiver_destroy(void) { ltea_pdsch_receiver_destroy(A(ltea_pdsch_receiver *)); }
void uses_ltea_pdsch_receive(void) { A(_Bool) = ltea_pdsch_receive(A(ltea_pdsch_receiver *), A(const ltea_grant *), A(int), A(const ltea_cf *), A(ltea_soft_buffer *const *), A(uint8_t *const *), A(ltea_pdsch_result *), A(ltea_error *)); }
void uses_ltea_pdsch_receive_with(void) { A(_Bool) = ltea_pdsch_receive_with(A(ltea_pdsch_receiver *), A(const ltea_pdsch_plan *), A(const ltea_cf *), A(const ltea_pdsch_extras *), A(ltea_soft_buffer *const *), A(uint8_t *const *), A(ltea_pdsch_result *), A(ltea_error *)); }
void uses_ltea_pdsch_receiver_estimator(void) { A(ltea_dmrs_estimator *) = ltea_pdsch_receiver_estimator(A(ltea_pdsch_receiver *)); }
void uses_ltea_pdsch_receiver_decoder(void) { A(ltea_sch_decoder *) = ltea_pdsch_receiver_decoder(A(ltea_pdsch_receiver *)); }
void uses_ltea_pdsch_receiver_info(void) { A(const ltea_estimate_info *) = ltea_pdsch_receiver_info(A(const ltea_pdsch_receiver *)); }
void uses_ltea_pdsch_receiver_channel(void) { A(int) = ltea_pdsch_receiver_channel(A(const ltea_pdsch_receiver *), A(ltea_cf *)); }
CONSTANT(LTEA_MAX_UPLINK_LAYERS)
CONSTANT(LTEA_CYCLIC_SHIFTS)
CONSTANT(LTEA_MAX_UCI_BITS)
CONSTANT(LTEA_MAX_PUSCH_CQI_BITS)
CONSTANT(LTEA_SHIFTS_LTE)
CONSTANT(LTEA_SHIFTS_SHIFT)
CONSTANT(LTEA_SHIFTS_COVER_FIRST)
CONSTANT(LTEA_SHIFTS_AND_COVER)
CONSTANT(LTEA_SHIFTS_AND_PAIRS)
TYPE(ltea_shift_mode)
CONSTANT(LTEA_HOP_NONE)
CONSTANT(LTEA_HOP_HALF)
CONSTANT(LTEA_HOP_QUARTER)
CONSTANT(LTEA_HOP_MINUS_QUARTER)
CONSTANT(LTEA_HOP_PATTERN)
TYPE(ltea_hopping)
TYPE(ltea_uplink_grant)
ORDER(ltea_uplink_grant, rnti, rnti)
ORDER(ltea_uplink_grant, rnti, serving_cell)
ORDER(ltea_uplink_grant, serving_cell, prb_start)
ORDER(ltea_uplink_grant, prb_start, n_prb)
ORDER(ltea_uplink_grant, n_prb, hopping)
ORDER(ltea_uplink_grant, hopping, layers)
ORDER(ltea_uplink_grant, layers, codewords)
ORDER(ltea_uplink_grant, codewords, ports)
ORDER(ltea_uplink_grant, ports, pmi)
ORDER(ltea_uplink_grant, pmi, data)
ORDER(ltea_uplink_grant, data, mcs)
ORDER(ltea_uplink_grant, mcs, rv)
ORDER(ltea_uplink_grant, rv, tbs)
ORDER(ltea_uplink_grant, tbs, qam64)
ORDER(ltea_uplink_grant, qam64, harq_process)
ORDER(ltea_uplink_grant, harq_process, first_block)
ORDER(ltea_uplink_grant, first_block, ndi)
ORDER(ltea_uplink_grant, ndi, shift_mode)
ORDER(ltea_uplink_grant, shift_mode, cs_field)
ORDER(ltea_uplink_grant, cs_field, occ)
ORDER(ltea_uplink_grant, occ, first_shift)
ORDER(ltea_uplink_grant, first_shift, delta)
ORDER(ltea_uplink_grant, delta, comb)
ORDER(ltea_uplink_grant, comb, per_antenna)
ORDER(ltea_uplink_grant, per_antenna, ack_bits)
ORDER(ltea_uplink_grant, ack_bits, ri_bits)
ORDER(ltea_uplink_grant, ri_bits, cqi_bits)
ORDER(ltea_uplink_grant, cqi_bits, ack_offset)
ORDER(ltea_uplink_grant, ack_offset, ri_offset)
ORDER(ltea_uplink_grant, ri_offset, cqi_offset)
ORDER(ltea_uplink_grant, cqi_offset, least_cqi_bits)
ORDER(ltea_uplink_grant, least_cqi_bits, initial_prb)
ORDER(ltea_uplink_grant, initial_prb, initial_symbols)
TYPE(ltea_uplink_pilots)
ORDER(ltea_uplink_pilots, count, count)
ORDER(ltea_uplink_pilots, count, shift)
ORDER(ltea_uplink_pilots, shift, cover)
TYPE(ltea_pusch_plan)
ORDER(ltea_pusch_plan, cell, cell)
ORDER(ltea_pusch_plan, cell, grant)
ORDER(ltea_pusch_plan, grant, tti)
ORDER(ltea_pusch_plan, tti, first_prb)
ORDER(ltea_pusch_plan, first_prb, subcarriers)
ORDER(ltea_pusch_plan, subcarriers, symbols)
ORDER(ltea_pusch_plan, symbols, symbol)
ORDER(ltea_pusch_plan, symbol, pilot_symbol)
ORDER(ltea_pusch_plan, pilot_symbol, pilots)
ORDER(ltea_pusch_plan, pilots, precoder)
ORDER(ltea_pusch_plan, precoder, mapping)
ORDER(ltea_pusch_plan, mapping, formats)
ORDER(ltea_pusch_plan, formats, scrambling)
ORDER(ltea_pusch_plan, scrambling, ack_symbols)
ORDER(ltea_pusch_plan, ack_symbols, ri_symbols)
ORDER(ltea_pusch_plan, ri_symbols, cqi_symbols)
ORDER(ltea_pusch_plan, cqi_symbols, cqi_codeword)
void uses_ltea_uplink_grant_default(void) { A(ltea_uplink_grant) = ltea_uplink_grant_default(); }
void uses_ltea_uplink_grant_check_fields(void) { A(_Bool) = ltea_uplink_grant_check_fields(A(const ltea_uplink_grant *), A(ltea_error *)); }
void uses_ltea_uplink_grant_tbs(void) { A(int) = ltea_uplink_grant_tbs(A(const ltea_uplink_grant *), A(int), A(ltea_error *)); }
void uses_ltea_uplink_pilots_of(void) { A(ltea_uplink_pilots) = ltea_uplink_pilots_of(A(const ltea_uplink_grant *)); }
void uses_ltea_pusch_plan_make(void) { A(_Bool) = ltea_pusch_plan_make(A(const ltea_cell *), A(const ltea_uplink_grant *), A(int), A(ltea_pusch_plan *), A(ltea_error *)); }
void uses_ltea_pusch_plans_overlap(void) { A(_Bool) = ltea_pusch_plans_overlap(A(const ltea_pusch_plan *), A(const ltea_pusch_plan *)); }
TYPE(ltea_uci)
ORDER(ltea_uci, ack, ack)
ORDER(ltea_uci, ack, ri)
ORDER(ltea_uci, ri, cqi)
ORDER(ltea_uci, cqi, ack_present)
ORDER(ltea_uci, ack_present, cqi_ok)
TYPE(ltea_pusch_detection)
ORDER(ltea_pusch_detection, symbols, symbols)
ORDER(ltea_pusch_detection, symbols, sinr)
ORDER(ltea_pusch_detection, sinr, power)
ORDER(ltea_pusch_detection, power, noise_power)
ORDER(ltea_pusch_detection, noise_power, delay)
ORDER(ltea_pusch_detection, delay, frequency)
TYPE(ltea_pusch_modulator)
TYPE(ltea_pusch_detector)
TYPE(ltea_pusch_decoder)
void uses_ltea_uplink_dmrs(void) { ltea_uplink_dmrs(A(const ltea_pusch_plan *), A(int), A(int), A(ltea_cf *)); }
void uses_ltea_uplink_dmrs_generate(void) { ltea_uplink_dmrs_generate(A(const ltea_pusch_plan *), A(ltea_cf *)); }
void uses_ltea_pusch_modulator_create(void) { A(ltea_pusch_modulator *) = ltea_pusch_modulator_create(A(ltea_error *)); }
void uses_ltea_pusch_modulator_destroy(void) { ltea_pusch_modulator_destroy(A(ltea_pusch_modulator *)); }
void uses_ltea_pusch_modulate(void) { A(_Bool) = ltea_pusch_modulate(A(ltea_pusch_modulator *), A(const ltea_pusch_plan *), A(const uint8_t *const *), A(const ltea_uci *), A(ltea_cf *), A(ltea_error *)); }
void uses_ltea_pusch_detector_create(void) { A(ltea_pusch_detector *) = ltea_pusch_detector_create(A(const ltea_cell *), A(int), A(ltea_error *)); }
void uses_ltea_pusch_detector_destroy(void) { ltea_pusch_detector_destroy(A(ltea_pusch_detector *)); }
void uses_ltea_pusch_detect(void) { A(_Bool) = ltea_pusch_detect(A(ltea_pusch_detector *), A(const ltea_pusch_plan *), A(int), A(const ltea_cf *), A(ltea_pusch_detection *), A(ltea_error *)); }
void uses_ltea_pusch_detect_known(void) { A(_Bool) = ltea_pusch_detect_known(A(ltea_pusch_detector *), A(const ltea_pusch_plan *), A(int), A(const ltea_cf *), A(const ltea_true_channel *), A(ltea_pusch_detection *), A(ltea_error *)); }
void uses_ltea_pusch_detector_channel(void) { ltea_pusch_detector_channel(A(const ltea_pusch_detector *), A(const ltea_pusch_plan *), A(int), A(ltea_cf *)); }
void uses_ltea_pusch_decoder_create(void) { A(ltea_pusch_decoder *) = ltea_pusch_decoder_create(A(int), A(ltea_error *)); }
void uses_ltea_pusch_decoder_destroy(void) { ltea_pusch_decoder_destroy(A(ltea_pusch_decoder *)); }
void uses_ltea_pusch_decoder_set_threads(void) { A(_Bool) = ltea_pusch_decoder_set_threads(A(ltea_pusch_decoder *), A(int), A(ltea_error *)); }
void uses_ltea_pusch_decode(void) { A(_Bool) = ltea_pusch_decode(A(ltea_pusch_decoder *), A(const ltea_pusch_plan *), A(const ltea_pusch_detection *), A(ltea_soft_buffer *const *), A(uint8_t *const *), A(ltea_sch_result *), A(ltea_uci *), A(ltea_error *)); }
CONSTANT(LTEA_MAX_Q_M)
void uses_ltea_qam_check(void) { A(_Bool) = ltea_qam_check(A(int), A(ltea_error *)); }
void uses_ltea_qam_map(void) { A(_Bool) = ltea_qam_map(A(int), A(const uint8_t *), A(size_t), A(ltea_cf *), A(ltea_error *)); }
void uses_ltea_qam_demap(void) { A(_Bool) = ltea_qam_demap(A(int), A(const ltea_cf *), A(const float *), A(size_t), A(float *), A(ltea_error *)); }
CONSTANT(LTEA_MAX_CQI_BITS)
CONSTANT(LTEA_REED_MULLER_32_BITS)
void uses_ltea_reed_muller_20(void) { A(uint32_t) = ltea_reed_muller_20(A(unsigned int), A(int)); }
void uses_ltea_reed_muller_32_encode(void) { ltea_reed_muller_32_encode(A(const uint8_t *), A(int), A(int), A(uint8_t *)); }
void uses_ltea_reed_muller_32_decode(void) { A(float) = ltea_reed_muller_32_decode(A(const float *), A(int), A(int), A(uint8_t *)); }
TYPE(ltea_scheduler_config)
ORDER(ltea_scheduler_config, antennas, antennas)
ORDER(ltea_scheduler_config, antennas, ue_antennas)
ORDER(ltea_scheduler_config, ue_antennas, mcs)
ORDER(ltea_scheduler_config, mcs, by_thresholds)
ORDER(ltea_scheduler_config, by_thresholds, bler_target)
ORDER(ltea_scheduler_config, bler_target, outer_loop)
ORDER(ltea_scheduler_config, outer_loop, multi_user)
ORDER(ltea_scheduler_config, multi_user, keep_rank)
ORDER(ltea_scheduler_config, keep_rank, one_mcs)
ORDER(ltea_scheduler_config, one_mcs, data_mapping)
TYPE(ltea_decision)
ORDER(ltea_decision, grant, grant)
ORDER(ltea_decision, grant, user)
ORDER(ltea_decision, user, has_precoder)
ORDER(ltea_decision, has_precoder, precoder)
TYPE(ltea_scheduler)
void uses_ltea_scheduler_config_default(void) { A(ltea_scheduler_config) = ltea_scheduler_config_default(); }
void uses_ltea_scheduler_create(void) { A(ltea_scheduler *) = ltea_scheduler_create(A(const ltea_cell *), A(const ltea_scheduler_config *), A(ltea_error *)); }
void uses_ltea_scheduler_destroy(void) { ltea_scheduler_destroy(A(ltea_scheduler *)); }
void uses_ltea_scheduler_set_data_mapping(void) { A(_Bool) = ltea_scheduler_set_data_mapping(A(ltea_scheduler *), A(int), A(ltea_error *)); }
void uses_ltea_scheduler_report(void) { A(_Bool) = ltea_scheduler_report(A(ltea_scheduler *), A(int), A(const ltea_csi_report *), A(ltea_error *)); }
void uses_ltea_scheduler_result(void) { A(_Bool) = ltea_scheduler_result(A(ltea_scheduler *), A(int), A(_Bool), A(_Bool), A(ltea_error *)); }
void uses_ltea_scheduler_decide(void) { A(int) = ltea_scheduler_decide(A(ltea_scheduler *), A(int), A(const ltea_grant *), A(int), A(unsigned int), A(ltea_decision *), A(ltea_error *)); }
void uses_ltea_csi_best_layers(void) { A(_Bool) = ltea_csi_best_layers(A(const ltea_csi_report *), A(int), A(int *), A(float *), A(ltea_error *)); }
void uses_ltea_joint_index(void) { A(int) = ltea_joint_index(A(int), A(int), A(ltea_error *)); }
void uses_ltea_joint_index_split(void) { A(_Bool) = ltea_joint_index_split(A(int), A(int *), A(int *), A(ltea_error *)); }
void uses_ltea_gold_bits(void) { ltea_gold_bits(A(uint32_t), A(size_t), A(size_t), A(uint8_t *)); }
void uses_ltea_gold_qpsk(void) { ltea_gold_qpsk(A(uint32_t), A(size_t), A(size_t), A(ltea_cf *)); }
void uses_ltea_scramble(void) { ltea_scramble(A(uint32_t), A(const uint8_t *), A(size_t), A(uint8_t *)); }
void uses_ltea_descramble(void) { ltea_descramble(A(uint32_t), A(const float *), A(size_t), A(float *)); }
void uses_ltea_gold_bytes(void) { ltea_gold_bytes(A(uint32_t), A(size_t), A(size_t), A(int *)); }
void uses_ltea_base_sequence(void) { ltea_base_sequence(A(unsigned int), A(_Bool), A(int), A(ltea_cf *)); }
CONSTANT(LTEA_INCREMENT_PER_AREA)
CONSTANT(LTEA_INCREMENT_PER_UE)
CONSTANT(LTEA_INCREMENT_PER_CELL)
TYPE(ltea_increment_scope)
TYPE(ltea_shift_config)
ORDER(ltea_shift_config, mode, mode)
ORDER(ltea_shift_config, mode, layers_first)
ORDER(ltea_shift_config, layers_first, cs_min)
ORDER(ltea_shift_config, cs_min, scope)
ORDER(ltea_shift_config, scope, comb)
void uses_ltea_shifts_allocate(void) { A(_Bool) = ltea_shifts_allocate(A(const ltea_cell *), A(const ltea_shift_config *), A(ltea_uplink_grant *), A(int), A(ltea_error *)); }
void uses_ltea_shifts_check(void) { A(_Bool) = ltea_shifts_check(A(const ltea_pusch_plan *), A(int), A(ltea_error *)); }
void uses_ltea_simd_name(void) { A(const char *) = ltea_simd_name(); }
void uses_ltea_simd_select(void) { A(_Bool) = ltea_simd_select(A(const char *), A(ltea_error *)); }
CONSTANT(LTEA_MAX_FOUND_CELLS)
CONSTANT(LTEA_MAX_SEARCH_MS)
TYPE(ltea_recording)
ORDER(ltea_recording, antenna, antenna)
ORDER(ltea_recording, antenna, first)
ORDER(ltea_recording, first, count)
TYPE(ltea_timing)
ORDER(ltea_timing, start, start)
ORDER(ltea_timing, start, subframe)
ORDER(ltea_timing, subframe, frequency)
ORDER(ltea_timing, frequency, clock_error)
ORDER(ltea_timing, clock_error, clock_spread)
ORDER(ltea_timing, clock_spread, dc)
TYPE(ltea_found_cell)
ORDER(ltea_found_cell, cell_id, cell_id)
ORDER(ltea_found_cell, cell_id, cp)
ORDER(ltea_found_cell, cp, tdd)
ORDER(ltea_found_cell, tdd, timing)
ORDER(ltea_found_cell, timing, power)
ORDER(ltea_found_cell, power, sinr)
ORDER(ltea_found_cell, sinr, has_mib)
ORDER(ltea_found_cell, has_mib, mib)
TYPE(ltea_cell_search)
TYPE(ltea_tracker)
void uses_ltea_check_sample_rate(void) { A(_Bool) = ltea_check_sample_rate(A(double), A(ltea_error *)); }
void uses_ltea_rate_covers(void) { A(_Bool) = ltea_rate_covers(A(double), A(int)); }
void uses_ltea_samples_clean(void) { A(int) = ltea_samples_clean(A(const ltea_cf *), A(int), A(ltea_cf *)); }
void uses_ltea_cell_search_create(void) { A(ltea_cell_search *) = ltea_cell_search_create(A(double), A(int), A(ltea_error *)); }
void uses_ltea_cell_search_destroy(void) { ltea_cell_search_destroy(A(ltea_cell_search *)); }
void uses_ltea_cell_search_run(void) { A(int) = ltea_cell_search_run(A(ltea_cell_search *), A(const ltea_recording *), A(int64_t), A(int64_t), A(ltea_found_cell *), A(ltea_error *)); }
void uses_ltea_tracker_create(void) { A(ltea_tracker *) = ltea_tracker_create(A(const ltea_cell *), A(double), A(int), A(const ltea_timing *), A(ltea_error *)); }
void uses_ltea_tracker_destroy(void) { ltea_tracker_destroy(A(ltea_tracker *)); }
void uses_ltea_tracker_timing(void) { A(const ltea_timing *) = ltea_tracker_timing(A(const ltea_tracker *)); }
void uses_ltea_tracker_next(void) { A(_Bool) = ltea_tracker_next(A(ltea_tracker *), A(const ltea_recording *), A(ltea_cf *)); }
void uses_ltea_tracker_quality(void) { ltea_tracker_quality(A(const ltea_tracker *), A(float *), A(float *)); }
void uses_ltea_crs_survey(void) { ltea_crs_survey(A(ltea_cell *), A(int), A(int), A(const ltea_cf *)); }
CONSTANT(LTEA_TURBO_MAX_K)
CONSTANT(LTEA_TURBO_MAX_ITERATIONS)
TYPE(ltea_turbo_decoder)
TYPE(ltea_turbo_result)
ORDER(ltea_turbo_result, crc_ok, crc_ok)
ORDER(ltea_turbo_result, crc_ok, half_iterations)
void uses_ltea_turbo_size(void) { A(int) = ltea_turbo_size(A(int)); }
void uses_ltea_turbo_check_size(void) { A(_Bool) = ltea_turbo_check_size(A(int), A(ltea_error *)); }
void uses_ltea_turbo_encode(void) { A(_Bool) = ltea_turbo_encode(A(const uint8_t *), A(int), A(uint8_t *), A(ltea_error *)); }
void uses_ltea_turbo_decoder_create(void) { A(ltea_turbo_decoder *) = ltea_turbo_decoder_create(A(int), A(ltea_error *)); }
void uses_ltea_turbo_decoder_destroy(void) { ltea_turbo_decoder_destroy(A(ltea_turbo_decoder *)); }
void uses_ltea_turbo_decode(void) { A(_Bool) = ltea_turbo_decode(A(ltea_turbo_decoder *), A(const float *), A(int), A(ltea_crc_kind), A(uint8_t *), A(ltea_turbo_result *), A(ltea_error *)); }
int main(void) { return 0; }
