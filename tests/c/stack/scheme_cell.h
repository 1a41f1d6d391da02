/* A cell of 6 PRB with some schemes, and UEs that are told nothing. */
#pragma once

#include "../support.h"
#include "network.h"
#include "procedures/dl_state.h"
#include "stack/enb/state.h"

enum { CONNECT_MS = 1000, WARM_UP_MS = 40, DATA_MS = 20 };

static inline network *cell_with(const ltea_enb_schemes *schemes, int down, int up, int ues)
{
    ltea_air_config air = {.snr_db = 30, .ues = ues};
    for (int i = 0; i < ues; i++)
        air.ue[i] = (ltea_air_ue){.tx_antennas = up, .rx_antennas = down};
    const ltea_enb_config config = {6, .tx_antennas = down, .rx_antennas = up,
                                    .mode = down > 1 ? 9 : 1, .schemes = schemes};
    return network_create(config, (ltea_ue_settings){0}, air);
}

static inline network *connected(const ltea_enb_schemes *schemes, int down, int up, int ues)
{
    network *n = cell_with(schemes, down, up, ues);
    assert_in_range(await_connections(n, ues, CONNECT_MS), 0, CONNECT_MS);
    run_ms(n, WARM_UP_MS);
    return n;
}

/* What the first UE has been told. Its cell lives as long as it does. */
static inline const ltea_event *told(const network *n)
{
    return &n->stations[1].last[LTEA_EVENT_CONFIG];
}

/* Fills one direction. Returns what that added to the base station's totals. */
static inline ltea_traffic load(network *n, ltea_direction direction)
{
    const ltea_traffic before = ltea_enb_status(n->enb).traffic[direction];
    for (int ue = 0; ue < n->air_config.ues; ue++)
        n->flows[ue][direction].interval = -1;
    run_ms(n, direction == LTEA_UPLINK ? 2 * DATA_MS : DATA_MS);
    set_flows(n, 0);
    const ltea_traffic now = ltea_enb_status(n->enb).traffic[direction];
    return (ltea_traffic){.grants = now.grants - before.grants,
                          .layers = now.layers - before.layers,
                          .block_bits = now.block_bits - before.block_bits,
                          .mu_grants = now.mu_grants - before.mu_grants,
                          .blocks = now.blocks - before.blocks,
                          .block_errors = now.block_errors - before.block_errors};
}

/* DCI 1A and the first uplink grant have one layer, so the mean may be lower by a quarter. */
static inline void assert_flows(network *n, ltea_direction direction, int layers)
{
    const ltea_traffic t = load(n, direction);
    assert_in_range(t.blocks, DATA_MS / 3, INT32_MAX);
    assert_in_range(t.block_errors, 0, t.blocks / 5);
    assert_in_range(4 * t.layers, 3 * layers * t.grants, 4 * layers * t.grants);
    assert_true(n->flows[0][direction].delivered > 0);
    assert_int_equal(n->flows[0][direction].wrong, 0);
}

/* The base station's next grant on DM-RS, of a queue that `load` has filled. */
static inline ltea_grant next_grant(network *n)
{
    const ltea_dl_scheduler *s = n->enb->dl;
    for (int ms = 0; ms < 10 && (s->count != 1 || s->assignments->grant.mode != 9); ms++)
        run_ms(n, 1);
    assert_int_equal(s->assignments->grant.mode, 9);
    return s->assignments->grant;
}

static inline ltea_enb_schemes with_pilots(const char *table, const char *layout)
{
    ltea_enb_schemes s = ltea_enb_schemes_default();
    assert_works(ltea_pilot_layout_preset(layout, &s.pilot_layout, &error));
    assert_works(ltea_pilot_table_preset(table, &s.pilot_table, &error));
    ltea_pilot_table_fit(&s.pilot_layout, &s.pilot_table);
    return s;
}

static inline ltea_enb_schemes with_pucch(const char *preset)
{
    ltea_enb_schemes s = ltea_enb_schemes_default();
    assert_works(ltea_pucch_scheme_preset(preset, &s.pucch_scheme, &error));
    return s;
}

static inline const ltea_csi_report *last_report(const network *n)
{
    return &n->enb->dl->ues->link.report;
}
