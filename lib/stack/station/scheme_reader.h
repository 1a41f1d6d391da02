/* The scheme reader from within, for the monitor. */
#pragma once

#include "stack/station/overheard_ue.h"

struct ltea_scheme_reader {
    ltea_overheard_cell shared;
    rrc_schemes_tag announced, taken;
    rrc_cell_schemes description;
    bool has_news;
    bool has_sib1, has_sib2;
    rrc_sib1 sib1;
    rrc_sib2 sib2;
    int users;
    ltea_overheard_ue *ues;
};

/* The UE of `rnti`, or NULL. */
ltea_overheard_ue *ltea_scheme_reader_ue(ltea_scheme_reader *reader, int rnti);

/* Whether it has SIB1, SIB2 and the schemes that SIB1 announces. */
bool ltea_scheme_reader_knows_cell(const ltea_scheme_reader *reader);
