#pragma once

#include <ltea/layer_map.h>

/* The index that names mapping `number`, or -1. */
int ltea_mapping_index(const ltea_mapping_list *list, int number);

/* Whether both put the same codewords on the same layers. One of them must have been checked. */
bool ltea_layer_mappings_alike(const ltea_layer_mapping *a, const ltea_layer_mapping *b);
