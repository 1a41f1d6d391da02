/* IRC and SIC against theory, on flat channels, and the CSI that predicts them. */
#include "../support.h"

#include <ltea/cell_signals.h>
#include <ltea/codebook.h>
#include <ltea/pdsch.h>

#include "csi/csi_estimator.h"
#include "fec/soft_buffer.h"

enum { PRBS = 15, SUBCARRIERS = 12 * PRBS, GRID = 14 * SUBCARRIERS, TTI = 1, BYTES = 4096 };

typedef struct {
    ltea_cell cell;
    ltea_grant grant;
    int tx, rx;
    ltea_cf channel[4][4]; /* [rx][tx] */
    float noise_db;
    /* Another cell's layer, whose direction may turn by so much from each three PRBs to the next.
     */
    float interferer_db, turns;
    uint8_t *payloads[2];
    ltea_cf *grids, *symbols[4];
    ltea_pdsch_result result;
} link;

static float linear(float db)
{
    return powf(10, db / 10);
}

static ltea_cf gaussian(void)
{
    const double u = (random_below(1 << 20) + 1.0) / (1 << 20);
    return (ltea_cf)sqrt(-log(u)) * phasor(random_below(1 << 20) / (double)(1 << 20));
}

static link link_of(int mode, int tx, int rx, int layers)
{
    link l = {.cell = ltea_cell_default(), .tx = tx, .rx = rx, .interferer_db = -INFINITY};
    l.cell.n_prb = PRBS;
    l.cell.crs_ports = mode < 8 ? tx : 1;
    l.cell.csi_rs_ports = mode < 8 ? 0 : tx;
    l.cell.csi_rs_subframe_config = TTI;
    l.grant = ltea_grant_default(&l.cell);
    l.grant.mode = mode;
    l.grant.layers = layers;
    l.grant.codewords = min_int(layers, 2);
    l.grant.pmi = mode == 4 || (mode == 9 && tx > 1) ? 1 : LTEA_AUTO;
    l.grant.power_db = mode < 8 ? 0 : l.grant.power_db;
    for (int antenna = 0; antenna < rx; antenna++)
        l.channel[antenna][0] = 1;
    l.grids = buffer(rx * GRID, sizeof *l.grids);
    for (int i = 0; i < 4; i++)
        l.symbols[i] = buffer(GRID, sizeof *l.symbols[i]);
    l.payloads[0] = random_bytes(BYTES);
    l.payloads[1] = random_bytes(BYTES);
    return l;
}

static ltea_cf direction(const link *l, int antenna, int subcarrier)
{
    const int band = subcarrier / 36;
    return phasor(antenna * (0.6 / l->rx + l->turns * band / l->rx));
}

static ltea_pdsch_plan plan_of(const link *l)
{
    ltea_pdsch_plan plan;
    assert_works(ltea_pdsch_plan_make(&l->cell, &l->grant, TTI, &plan, &error));
    return plan;
}

static void send(link *l)
{
    const ltea_pdsch_plan plan = plan_of(l);
    ltea_cf *ports = buffer(4 * GRID, sizeof *ports);
    ltea_cf *sent = buffer(l->tx * GRID, sizeof *sent);
    ltea_cf matrices[PRBS * 4 * 4];
    ltea_pdsch_transmitter *t = ltea_pdsch_transmitter_create(&l->cell, &error);
    assert_works(
        ltea_pdsch_transmit(t, &l->grant, TTI, (const uint8_t **)l->payloads, ports, &error));
    ltea_pdsch_transmitter_destroy(t);
    assert_works(ltea_pdsch_choose_precoders(&plan, l->tx, matrices, &error));
    ltea_pdsch_precode(&plan, matrices, l->tx, ports, sent);
    ltea_crs_generate(&l->cell, TTI, sent);
    ltea_csi_rs_generate(&l->cell, TTI, sent);
    const float noise = sqrtf(linear(l->noise_db));
    const float strength = sqrtf(linear(l->interferer_db));
    for (int re = 0; re < GRID; re++) {
        const ltea_cf other = strength > 0 ? strength * gaussian() : 0;
        for (int antenna = 0; antenna < l->rx; antenna++) {
            ltea_cf *y = &l->grids[antenna * GRID + re];
            *y = noise * gaussian() + other * direction(l, antenna, re % SUBCARRIERS);
            for (int port = 0; port < l->tx; port++)
                *y += l->channel[antenna][port] * sent[port * GRID + re];
        }
    }
}

/* Returns the set of codewords that arrived whole. */
static unsigned receive(link *l, ltea_receiver_type type, ltea_soft_buffer *const *buffers)
{
    const ltea_pdsch_plan plan = plan_of(l);
    uint8_t *payloads[] = {buffer(BYTES, 1), buffer(BYTES, 1)};
    ltea_pdsch_receiver *r = ltea_pdsch_receiver_create(&l->cell, l->rx, 8, &error);
    assert_works(ltea_pdsch_receiver_set_type(r, type, &error));
    assert_works(ltea_pdsch_receive_with(r, &plan, l->grids,
                                         &(ltea_pdsch_extras){.symbols = l->symbols}, buffers,
                                         payloads, &l->result, &error));
    ltea_pdsch_receiver_destroy(r);
    unsigned whole = 0;
    for (int q = 0; q < l->grant.codewords; q++) {
        if (l->result.blocks[q].crc_ok)
            assert_memory_equal(payloads[q], l->payloads[q], plan.formats[q].tbs / 8);
        whole |= (unsigned)l->result.blocks[q].crc_ok << q;
    }
    return whole;
}

/* Of a layer after the detector, against the symbols of the same link without any disturbance. */
static float measured_sinr_db(link *l, ltea_receiver_type type, int layer)
{
    link clean = *l;
    clean.noise_db = -70;
    clean.interferer_db = -INFINITY;
    clean.grids = buffer(l->rx * GRID, sizeof *clean.grids);
    clean.symbols[layer] = buffer(GRID, sizeof *clean.grids);
    send(&clean);
    receive(&clean, LTEA_RECEIVER_MMSE, NULL);
    receive(l, type, NULL);
    const int count = plan_of(l).n_re;
    float wrong = 0;
    for (int i = 0; i < count; i++)
        wrong += power_of(l->symbols[layer][i] - clean.symbols[layer][i]);
    return -10 * log10f(wrong / (float)count);
}

/* h^H R^-1 h by the matrix inversion lemma, as a harmonic mean over the band. */
static float ideal_irc_db(const link *l)
{
    const float noise = linear(l->noise_db);
    float wrong = 0;
    for (int k = 0; k < SUBCARRIERS; k++) {
        ltea_cf along = 0;
        for (int antenna = 0; antenna < l->rx; antenna++)
            along += direction(l, antenna, k);
        wrong += noise / ((float)l->rx -
                          power_of(along) / ((float)l->rx + noise / linear(l->interferer_db)));
    }
    return -10 * log10f(wrong / SUBCARRIERS);
}

static ltea_csi_estimator *estimator_of(const link *l, ltea_receiver_type type)
{
    ltea_csi_config config = ltea_csi_config_default();
    config.use_crs = l->grant.mode < 8;
    config.mapping = LTEA_MAPPING_PER_LAYER;
    for (int i = 0; l->tx > 1 && i < LTEA_MAX_LAYERS * LTEA_MAX_PMI; i++)
        config.excluded[i / LTEA_MAX_PMI][i % LTEA_MAX_PMI] =
            i != (l->grant.layers - 1) * LTEA_MAX_PMI + l->grant.pmi;
    ltea_csi_estimator *e = ltea_csi_estimator_create(&l->cell, &config, l->rx, &error);
    assert_works(e && ltea_csi_estimator_set_receiver(e, type, &error));
    return e;
}

/* `noted` is a grant that the UE has had, or NULL. */
static float predicted_db(const link *l, ltea_receiver_type type, int layer,
                          const ltea_grant *noted)
{
    ltea_csi_estimator *e = estimator_of(l, type);
    ltea_csi csi;
    if (noted)
        ltea_csi_estimator_note_grant(e, noted);
    assert_works(ltea_csi_estimate(e, TTI, l->grids, &csi, &error));
    ltea_csi_estimator_destroy(e);
    return csi.of_rank[l->grant.layers - 1].snr_db[layer];
}

TEST(irc_comes_near_the_ideal_beside_a_strong_interferer_and_the_csi_foretells_it)
{
    for (int i = 0; i < 8; i++) {
        link l = link_of(i & 1 ? 9 : 1, 1, i & 2 ? 4 : 2, 1);
        l.noise_db = -15;
        l.interferer_db = 5;
        l.turns = i & 4 ? 0.2F : 0;
        send(&l);
        const float irc_db = measured_sinr_db(&l, LTEA_RECEIVER_IRC, 0);
        assert_float_equal(irc_db, ideal_irc_db(&l) - 0.5, 0.8);
        assert_true(measured_sinr_db(&l, LTEA_RECEIVER_MMSE, 0) < irc_db - 10);
        assert_float_equal(predicted_db(&l, LTEA_RECEIVER_IRC, 0, NULL), irc_db, 1);
        assert_true(predicted_db(&l, LTEA_RECEIVER_MMSE, 0, NULL) < irc_db - 10);
    }
}

TEST(irc_loses_nothing_in_white_noise)
{
    for (int i = 0; i < 8; i++) {
        link l = link_of(i & 1 ? 9 : 1, 1, i & 2 ? 4 : 2, 1);
        l.noise_db = i & 4 ? 3 : -20;
        send(&l);
        assert_float_equal(measured_sinr_db(&l, LTEA_RECEIVER_IRC, 0),
                           measured_sinr_db(&l, LTEA_RECEIVER_MMSE, 0), 0.05);
    }
}

/* A cell of shift 1 has two ports, so its CRS come from every direction. */
TEST(irc_discounts_the_res_under_another_cells_crs)
{
    link l = link_of(9, 1, 2, 1);
    l.noise_db = -12;
    l.grant.mcs[0] = 14;
    send(&l);
    ltea_cell other = l.cell;
    other.cell_id = 1;
    other.crs_ports = 2;
    ltea_cf *crs = buffer(2 * GRID, sizeof *crs);
    ltea_crs_generate(&other, TTI, crs);
    for (int i = 0; i < 2 * GRID; i++)
        l.grids[i] += 8 * crs[i];
    assert_int_equal(receive(&l, LTEA_RECEIVER_MMSE, NULL), 0);
    assert_int_equal(receive(&l, LTEA_RECEIVER_IRC, NULL), 1);
}

/* The antennas hear much the same, so the linear detector loses many dB to the other layers. */
static link correlated(int mode, int size)
{
    link l = link_of(mode, size, size, size);
    for (int i = 0; i < size * size; i++)
        l.channel[i / size][i % size] = i / size == i % size ? 1 : 0.6F;
    return l;
}

TEST(sic_leaves_the_second_layer_the_snr_that_it_has_alone_and_the_csi_foretells_it)
{
    for (int mode = 4; mode <= 9; mode += 5) {
        link l = correlated(mode, 2);
        l.grant.pmi = 2;
        l.noise_db = -22;
        l.grant.mcs[0] = 2;
        send(&l);
        /* The layer leaves the antennas as (1, -j) / 2. */
        const float alone_db = 10 * log10f((1 + 0.36F) / 2) - l.noise_db;
        const float sic_db = measured_sinr_db(&l, LTEA_RECEIVER_SIC, 1);
        const float mmse_db = measured_sinr_db(&l, LTEA_RECEIVER_MMSE, 1);
        assert_float_equal(sic_db, alone_db - 0.5, 0.6);
        assert_true(mmse_db < sic_db - 5);
        assert_float_equal(predicted_db(&l, LTEA_RECEIVER_SIC, 1, NULL), sic_db, 1);
        const float linear_db = predicted_db(&l, LTEA_RECEIVER_MMSE, 0, NULL);
        assert_float_equal(predicted_db(&l, LTEA_RECEIVER_SIC, 0, NULL), linear_db, 1e-3);

        ltea_grant one_codeword = l.grant;
        one_codeword.codewords = 1;
        assert_float_equal(predicted_db(&l, LTEA_RECEIVER_SIC, 1, &one_codeword),
                           predicted_db(&l, LTEA_RECEIVER_MMSE, 1, NULL), 1e-3);
    }
}

/* One codeword is robust. The noise rises until MMSE loses the other. */
static void check_sic_gains(link l, int robust)
{
    l.grant.mcs[robust] = 0;
    l.grant.mcs[!robust] = 20;
    unsigned whole = 3;
    for (l.noise_db = -30; whole == 3; l.noise_db += 1) {
        send(&l);
        whole = receive(&l, LTEA_RECEIVER_MMSE, NULL);
    }
    assert_int_equal(whole, 1U << robust);
    assert_int_equal(receive(&l, LTEA_RECEIVER_SIC, NULL), 3);
    assert_int_equal(receive(&l, LTEA_RECEIVER_IRC_SIC, NULL), 3);
}

TEST(sic_decodes_what_mmse_cannot_in_every_mode_and_either_order)
{
    static const int MODES[] = {3, 4, 9, 9};
    for (int i = 0; i < 2 * COUNT(MODES); i++) {
        link l = correlated(MODES[i / 2], i % 2 ? 4 : 2);
        l.cell.p_b = 3;
        l.grant.power_db = ltea_grant_uses_crs(&l.grant) ? -2 : l.grant.power_db;
        for (int antenna = 0; antenna < l.rx; antenna++) /* lest a precoder suit the channel */
            l.channel[antenna][0] *= phasor(0.15);
        l.grant.pmi = l.grant.mode == 3 || i / 2 == 3 ? LTEA_AUTO : 2;
        l.grant.cycled_ports = i / 2 == 3 ? l.tx : 0;
        check_sic_gains(l, (i + i / 2) % 2);
    }
}

/* Codeword 0 has no systematic bits, so it fails before and after codeword 1 is cancelled. Each
 * time the buffer must gain one LLR of QPSK, which is twice the SNR, in sixteenths. */
TEST(a_codeword_that_is_tried_twice_is_combined_once)
{
    link l = correlated(9, 2);
    l.grant.pmi = 2;
    l.grant.mcs[0] = 9;
    l.grant.mcs[1] = 0;
    l.grant.tbs[0] = 5992;
    l.grant.rv[0] = 2;
    l.noise_db = -9;
    ltea_soft_buffer *buffers[] = {ltea_soft_buffer_create(5992, &error), NULL};
    for (int transmissions = 1; transmissions <= 2; transmissions++) {
        send(&l);
        assert_int_equal(receive(&l, LTEA_RECEIVER_SIC, buffers), 2);
        float sum = 0;
        for (int i = 0; i < TURBO_MAX_CODED; i++)
            sum += (float)abs(buffers[0]->blocks->llr[i]);
        const float each =
            16 * 2 * 0.68F / linear(l.noise_db) * (float)plan_of(&l).formats[0].coded_bits;
        assert_float_equal(sum / each / (float)transmissions, 0.9, 0.15);
    }
    ltea_soft_buffer_destroy(buffers[0]);
}

TEST(silence_and_numbers_that_are_not_finite_decode_nothing)
{
    static const float VALUES[] = {0, 1e-25F, 1e25F, INFINITY, NAN};
    for (int i = 0; i < 2 * COUNT(VALUES); i++) {
        link l = correlated(i % 2 ? 9 : 4, 2);
        for (int re = 0; re < 2 * GRID; re++)
            l.grids[re] = VALUES[i / 2] * gaussian();
        assert_int_equal(receive(&l, LTEA_RECEIVER_IRC_SIC, NULL), 0);
        assert_true(predicted_db(&l, LTEA_RECEIVER_IRC_SIC, 0, NULL) < -5);
    }
}

TEST(an_unknown_receiver_is_refused)
{
    const link l = link_of(1, 1, 1, 1);
    ltea_pdsch_receiver *r = ltea_pdsch_receiver_create(&l.cell, 1, 1, &error);
    ltea_csi_estimator *e = estimator_of(&l, LTEA_RECEIVER_MMSE);
    assert_refused(ltea_pdsch_receiver_set_type(r, 4, &error), "receiver is 4; it must be 0 to 3");
    assert_refused(ltea_csi_estimator_set_receiver(e, 4, &error),
                   "receiver is 4; it must be 0 to 3");
    ltea_pdsch_receiver_destroy(r);
    ltea_csi_estimator_destroy(e);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(irc_comes_near_the_ideal_beside_a_strong_interferer_and_the_csi_foretells_it),
        CASE(irc_loses_nothing_in_white_noise),
        CASE(irc_discounts_the_res_under_another_cells_crs),
        CASE(sic_leaves_the_second_layer_the_snr_that_it_has_alone_and_the_csi_foretells_it),
        CASE(sic_decodes_what_mmse_cannot_in_every_mode_and_either_order),
        CASE(a_codeword_that_is_tried_twice_is_combined_once),
        CASE(silence_and_numbers_that_are_not_finite_decode_nothing),
        CASE(an_unknown_receiver_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
