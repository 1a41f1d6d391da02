#include "procedures/ul_power.h"

#include "base/base.h"

/* TS 36.213 tables 5.1.1.1-2 and 5.1.2.1-1. */
static const int ACCUMULATED_DB[] = {-1, 0, 1, 3};
static const int ABSOLUTE_DB[] = {-4, -1, 1, 4};

static float decibels(int count)
{
    return 10 * log10f((float)count);
}

float ltea_ul_path_loss(const ltea_cell *cell, const ltea_ul_common *common, float crs_power)
{
    const float rsrp =
        LTEA_RECEIVED_DBM + 10 * log10f(crs_power) - decibels(ltea_subcarriers(cell));
    return (float)common->reference_signal_power - rsrp;
}

float ltea_ul_limit_power(float dbm)
{
    return fmaxf(fminf(dbm, LTEA_P_CMAX_DBM), LTEA_P_MIN_DBM);
}

float ltea_ul_amplitude(const ltea_cell *cell, float dbm, int n_prb)
{
    return powf(10, (ltea_ul_limit_power(dbm) - LTEA_P_CMAX_DBM) / 20) *
           sqrtf((float)cell->n_prb / (float)n_prb);
}

int ltea_tpc_db(int field)
{
    return ACCUMULATED_DB[field & 3];
}

int ltea_tpc_field(int db)
{
    return min_int(db + 1, 3);
}

float ltea_ul_pucch_offset(const ltea_cell *cell, const ltea_ul_common *common,
                           const ltea_pucch_ue *pucch)
{
    int bits = 0;
    if (ltea_pucch_has_cqi(pucch->format))
        bits = pucch->cqi_bits + (cell->cp == LTEA_CP_EXTENDED ? pucch->format - LTEA_PUCCH_2 : 0);
    return (float)common->delta_f_pucch[pucch->format] + decibels(max_int(bits, 4)) - decibels(4);
}

float ltea_ul_srs_offset(const ltea_ul_dedicated *ue)
{
    return -10.5F + 1.5F * (float)ue->srs_offset;
}

float ltea_ul_preamble_dbm(const ltea_ul_power *p, const ltea_ul_common *common, int ramp_db)
{
    /* Formats 2 and 3 send the sequence twice, TS 36.321 table 7.6-1. */
    const int delta = ltea_prach_format(&common->prach) >= 2 ? -3 : 0;
    return (float)(common->preamble_target + delta + ramp_db) + p->path_loss_db;
}

float ltea_ul_msg3_dbm(const ltea_ul_power *p, const ltea_ul_common *common, int n_prb)
{
    return decibels(n_prb) + (float)(common->preamble_target + common->delta_preamble_msg3) +
           p->path_loss_db + p->pusch_db;
}

float ltea_ul_pusch_dbm(const ltea_ul_power *p, const ltea_ul_common *common,
                        const ltea_ul_dedicated *ue, int n_prb)
{
    return decibels(n_prb) + (float)(common->p0_pusch + ue->p0_pusch) +
           common->alpha * p->path_loss_db + p->pusch_db;
}

float ltea_ul_pucch_dbm(const ltea_ul_power *p, const ltea_ul_common *common,
                        const ltea_ul_dedicated *ue, float offset_db)
{
    return (float)(common->p0_pucch + ue->p0_pucch) + p->path_loss_db + offset_db + p->pucch_db;
}

/* The part of the ramp that a channel at `dbm` has room for. */
static float ramp_within(int ramp_db, float dbm)
{
    return fminf(fmaxf(LTEA_P_CMAX_DBM - dbm, 0), (float)ramp_db);
}

void ltea_ul_power_restart(ltea_ul_power *p, const ltea_ul_common *common,
                           const ltea_ul_dedicated *ue, int ramp_db, int tpc_db, int n_prb)
{
    p->pusch_db = (float)tpc_db;
    p->pusch_db += ramp_within(ramp_db, ltea_ul_msg3_dbm(p, common, n_prb));
    p->pucch_db = 0;
    p->pucch_db = (float)tpc_db + ramp_within(ramp_db, ltea_ul_pucch_dbm(p, common, ue, 0));
}

static float step_of(int field, float dbm)
{
    const int step = ltea_tpc_db(field);
    return (step > 0 ? dbm < LTEA_P_CMAX_DBM : dbm > LTEA_P_MIN_DBM) ? (float)step : 0;
}

void ltea_ul_command_pusch(ltea_ul_power *p, const ltea_ul_dedicated *ue, int field, float dbm)
{
    p->pusch_db =
        ue->absolute_tpc ? (float)ABSOLUTE_DB[field & 3] : p->pusch_db + step_of(field, dbm);
}

void ltea_ul_command_pucch(ltea_ul_power *p, int field, float dbm)
{
    p->pucch_db += step_of(field, dbm);
}
