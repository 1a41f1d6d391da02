/* Codeword-to-layer mappings: those of TS 36.211 6.3.3.2 and any other split. */
#ifndef LTEA_LAYER_MAP_H
#define LTEA_LAYER_MAP_H

#include <ltea/common.h>

/* A codeword's symbols go round-robin over its layers. Codeword 0 has the lowest layers. */
typedef struct {
    int codewords;
    int layers_of[LTEA_MAX_LAYERS];
    int rotation; /* with one layer each: codeword q is on layer (q + rotation) mod layers */
} ltea_layer_mapping;

/* The numbered mappings, each defined for every layer count. The first two can carry data. */
enum {
    LTEA_MAPPING_ONE_CODEWORD, /* up to four layers, and LTE's beyond */
    LTEA_MAPPING_LTE,
    LTEA_MAPPING_PER_LAYER,
};

/* A cell's own mappings, by layer count less one. An entry with no codewords keeps the usual one.
 */
typedef struct {
    ltea_layer_mapping data[LTEA_MAX_LAYERS];   /* in place of LTEA_MAPPING_LTE */
    ltea_layer_mapping report[LTEA_MAX_LAYERS]; /* in place of LTEA_MAPPING_PER_LAYER */
} ltea_layer_mappings;

LTEA_BEGIN_DECLS

bool ltea_layer_mapping_check(const ltea_layer_mapping *mapping, ltea_error *error);

/* `rotation` counts modulo `layers`, and only in LTEA_MAPPING_PER_LAYER. */
bool ltea_layer_mapping_numbered(int number, int layers, int rotation, ltea_layer_mapping *mapping,
                                 ltea_error *error);

/* Data have one or two codewords of up to four layers, and no codeword of a report has more layers
 * than one of the data. */
bool ltea_layer_mappings_check(const ltea_layer_mappings *own, ltea_error *error);

/* ltea_layer_mapping_numbered in a cell with these mappings. The arguments must be in range. */
ltea_layer_mapping ltea_layer_mapping_in(const ltea_layer_mappings *own, int number, int layers,
                                         int rotation);

/* Reads the layers of each codeword, written as "4", "1+2" or "1+1+1+1". */
bool ltea_layer_mapping_parse(const char *text, int rotation, ltea_layer_mapping *mapping,
                              ltea_error *error);

/* LTE's mapping of 1 or 2 codewords. */
bool ltea_layer_mapping_lte(int layers, int codewords, ltea_layer_mapping *mapping,
                            ltea_error *error);

int ltea_layer_count(const ltea_layer_mapping *mapping);

/* The layer that carries symbol `symbol` of `codeword`. */
int ltea_layer_of(const ltea_layer_mapping *mapping, int codeword, size_t symbol);

/* Moves `count` items per layer, so count * layers_of[q] of codeword q. Items may be of any size:
 * an SINR takes the same way as its symbol. */
void ltea_layer_map(const ltea_layer_mapping *mapping, const void *const *codewords, size_t count,
                    size_t item_size, void *const *layers);
void ltea_layer_demap(const ltea_layer_mapping *mapping, const void *const *layers, size_t count,
                      size_t item_size, void *const *codewords);

LTEA_END_DECLS
#endif
