/* What an estimator measures: its ports, and the precoders that it tries. */
#include "csi/csi_estimator.h"

#include <ltea/codebook.h>
#include <ltea/csi_report.h>

#include "downlink/crs_pdsch.h"
#include "mimo/channel_checks.h"

ltea_csi_estimator *ltea_csi_estimator_create_for(const ltea_cell *cell, int ports, int antennas,
                                                  ltea_error *error)
{
    ltea_csi_estimator *e = NULL;
    if (!ltea_check_antennas(antennas, error) || !(e = ltea_create(sizeof *e, error)))
        return NULL;
    e->cell = *cell;
    e->antennas = antennas;
    e->noise = LTEA_WHITE_NOISE;
    const size_t size = (size_t)ports * antennas * ltea_subcarriers(cell);
    ADD_PART(e, port_estimator, ltea_port_estimator_create(antennas, error));
    ADD_ARRAY(e, channel, size, error);
    ADD_ARRAY(e, coarse, size, error);
    ADD_ARRAY(e, effective, size, error);
    ADD_ARRAY(e, signal, 2 * size, error);
    const int ranks = min_int(ports, antennas);
    ADD_ARRAY(e, rank_sinrs, ranks * (ranks + 1) / 2 * ltea_subcarriers(cell), error);
    for (int rank = 1; rank <= ranks; rank++)
        ADD_ARRAY(e, codebook[rank - 1], ltea_codebook_size(ports, rank, NULL), error);
    return ltea_finish(e);
}

static void take_codebook(ltea_csi_estimator *e, int rank)
{
    e->codebook_size[rank - 1] = ltea_codebook_size(e->ports, rank, NULL);
    e->cycle_length[rank - 1] = 0;
    for (int pmi = 0; pmi < e->codebook_size[rank - 1]; pmi++) {
        ltea_codebook_matrix(e->ports, rank, pmi, e->codebook[rank - 1][pmi], NULL);
        if (e->allowed[rank - 1][pmi])
            e->cycle[rank - 1][e->cycle_length[rank - 1]++] = (uint8_t)pmi;
    }
}

static void take_cdd_cycle(ltea_csi_estimator *e, int rank)
{
    const ltea_crs_cycle cycle = ltea_crs_precoders(
        &(ltea_pdsch_plan){.cell = &e->cell, .grant = {.mode = 3, .layers = rank}});
    e->codebook_size[rank - 1] = cycle.period;
    for (int i = 0; i < cycle.period; i++)
        memcpy(e->codebook[rank - 1][i], cycle.matrix[i], sizeof cycle.matrix[i]);
}

bool ltea_csi_estimator_configure(ltea_csi_estimator *e, const ltea_cell *cell,
                                  const ltea_csi_config *config, int mode, float power_db,
                                  ltea_error *error)
{
    const int ports = ltea_csi_ports(cell, config);
    const int top_rank = min_int(min_int(ports, e->antennas), config->max_rank);
    bool allowed[LTEA_MAX_LAYERS][LTEA_MAX_PMI] = {0};
    for (int rank = 1; rank <= top_rank; rank++) {
        for (int pmi = 0; pmi < ltea_codebook_size(ports, rank, NULL); pmi++)
            allowed[rank - 1][pmi] =
                !config->excluded[rank - 1][pmi] && ltea_csi_reportable(ports, config, rank, pmi);
    }
    if (!memchr(allowed, true, sizeof allowed))
        return ltea_fail(error, "antennas is %d, too few for every rank in the codebook subset",
                         e->antennas);
    memcpy(e->allowed, allowed, sizeof allowed);
    e->ageing = (ltea_ageing){.qam256 = config->scale == LTEA_CQI_LTE256};
    e->cell = *cell;
    e->config = *config;
    e->data_mapping = LTEA_AUTO;
    e->ports = ports;
    e->top_rank = top_rank;
    e->with_dmrs = mode > 6;
    e->open_loop = mode == 2 || mode == 3 || (mode == 7 && ports > 1);
    e->data_power = powf(10, power_db / 10);
    ltea_port_estimator_configure(e->port_estimator, cell, config->use_crs);
    for (int rank = 1; rank <= top_rank; rank++)
        (e->open_loop && rank > 1 ? take_cdd_cycle : take_codebook)(e, rank);
    return true;
}

ltea_csi_estimator *ltea_csi_estimator_create(const ltea_cell *cell, const ltea_csi_config *config,
                                              int antennas, ltea_error *error)
{
    if (!ltea_csi_config_check(cell, config, error))
        return NULL;
    ltea_csi_estimator *e =
        ltea_csi_estimator_create_for(cell, ltea_csi_ports(cell, config), antennas, error);
    if (e && ltea_csi_estimator_configure(e, cell, config, 9, 0, error))
        return e;
    ltea_free(e);
    return NULL;
}

void ltea_csi_estimator_destroy(ltea_csi_estimator *estimator)
{
    ltea_free(estimator);
}

bool ltea_csi_estimator_set_mapping(ltea_csi_estimator *estimator, int mapping, ltea_error *error)
{
    if (!ltea_check_range(error, "mapping", mapping, 0, LTEA_MAPPING_LAST))
        return false;
    estimator->config.mapping = mapping;
    return true;
}

bool ltea_csi_estimator_set_receiver(ltea_csi_estimator *e, ltea_receiver_type type,
                                     ltea_error *error)
{
    if (!ltea_check_receiver_type(type, error))
        return false;
    if (type & LTEA_RECEIVER_IRC &&
        ((!e->crs_estimator &&
          !ADD_PART(e, crs_estimator, ltea_crs_estimator_create(&e->cell, e->antennas, error))) ||
         (!e->irc && !ADD_PART(e, irc, ltea_irc_create(&e->cell, e->antennas, error)))))
        return false;
    e->receiver = type;
    return true;
}

/* A lone codeword may also be repeated on two layers, but mostly with another version than 0. */
void ltea_csi_estimator_note_grant(ltea_csi_estimator *e, const ltea_grant *grant)
{
    if (grant->layers > 1 && (grant->codewords == 2 || grant->rv[0] == 0))
        e->data_mapping = grant->codewords == 1                     ? LTEA_MAPPING_ONE_CODEWORD
                          : grant->data_mapping >= LTEA_MAPPING_OWN ? grant->data_mapping
                                                                    : LTEA_MAPPING_LTE;
}
