/* Codeword-to-layer mappings: those of TS 36.211 6.3.3.2 and any other split.
 *
 * mapping   the layers of each codeword; the functions that make one write it here
 * own       a cell's mappings
 * rotation  as in ltea_layer_mapping */
#ifndef LTEA_LAYER_MAP_H
#define LTEA_LAYER_MAP_H

#include <ltea/common.h>

/* A codeword's symbols go round-robin over its layers. Codeword 0 has the lowest layers. */
typedef struct {
    int codewords;                  /* 1 or 2 for data, and up to 8 in a CSI report */
    int layers_of[LTEA_MAX_LAYERS]; /* each codeword's, 8 at most in all */
    int rotation; /* with one layer each: codeword q is on layer (q + rotation) mod layers */
} ltea_layer_mapping;

/* The numbered mappings, each defined for every layer count. The first two can carry data. */
enum {
    LTEA_MAPPING_ONE_CODEWORD, /* up to four layers, and LTE's beyond */
    LTEA_MAPPING_LTE,
    LTEA_MAPPING_PER_LAYER,
};

/* A cell's own mappings, by layer count less one. An entry with no codewords keeps the usual
 * one. */
typedef struct {
    ltea_layer_mapping data[LTEA_MAX_LAYERS];   /* in place of LTEA_MAPPING_LTE */
    ltea_layer_mapping report[LTEA_MAX_LAYERS]; /* in place of LTEA_MAPPING_PER_LAYER */
} ltea_layer_mappings;

LTEA_BEGIN_DECLS

/* Checks the counts, and that only a mapping with one layer for each codeword is rotated. */
bool ltea_layer_mapping_check(const ltea_layer_mapping *mapping, ltea_error *error);

/* One of the numbered mappings. The rotation counts modulo `layers`, and only in
 * LTEA_MAPPING_PER_LAYER.
 * number  an LTEA_MAPPING_ value
 * layers  1 to 8 */
bool ltea_layer_mapping_numbered(int number, int layers, int rotation, ltea_layer_mapping *mapping,
                                 ltea_error *error);

/* Checks that data have one or two codewords of up to four layers, and that no codeword of a report
 * has more layers than one of the data. */
bool ltea_layer_mappings_check(const ltea_layer_mappings *own, ltea_error *error);

/* ltea_layer_mapping_numbered in a cell with these mappings. `number` and `layers` must be in
 * range. */
ltea_layer_mapping ltea_layer_mapping_in(const ltea_layer_mappings *own, int number, int layers,
                                         int rotation);

/* text  the layers of each codeword, written as "4", "1+2" or "1+1+1+1" */
bool ltea_layer_mapping_parse(const char *text, int rotation, ltea_layer_mapping *mapping,
                              ltea_error *error);

/* LTE's mapping, table 6.3.3.2-1.
 * layers     1 to 8
 * codewords  1 for up to four layers, or 2 for two or more */
bool ltea_layer_mapping_lte(int layers, int codewords, ltea_layer_mapping *mapping,
                            ltea_error *error);

/* The layers of all codewords together. */
int ltea_layer_count(const ltea_layer_mapping *mapping);

/* The layer that carries symbol number `symbol` of `codeword`, both counted from 0. */
int ltea_layer_of(const ltea_layer_mapping *mapping, int codeword, size_t symbol);

/* Move items from codewords to layers, and back.
 * codewords  an array for each, of count * layers_of[q] items
 * layers     an array for each, of `count` items
 * count      items on each layer
 * item_size  in bytes, so that an SINR can take the same way as its symbol */
void ltea_layer_map(const ltea_layer_mapping *mapping, const void *const *codewords, size_t count,
                    size_t item_size, void *const *layers);
void ltea_layer_demap(const ltea_layer_mapping *mapping, const void *const *layers, size_t count,
                      size_t item_size, void *const *codewords);

LTEA_END_DECLS
#endif
