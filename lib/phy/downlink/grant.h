#pragma once

#include <ltea/grant.h>

/* How the grant's layers are split between its codewords, by its first_layers. */
bool ltea_grant_mapping(const ltea_grant *grant, ltea_layer_mapping *mapping, ltea_error *error);

/* The pilot use that all grants of the cell must have, or NULL if any will do. */
const ltea_pilot_use *ltea_only_pilot_use(const ltea_cell *cell);
