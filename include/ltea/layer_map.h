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

/* The numbered mappings, each defined for every layer count. The first two can carry data, and so
 * can any of a cell's further tables that has no more than two codewords. */
enum {
    LTEA_MAPPING_ONE_CODEWORD, /* up to four layers, and LTE's beyond */
    LTEA_MAPPING_LTE,
    LTEA_MAPPING_PER_LAYER,
    LTEA_MAPPING_OWN, /* the first of the further tables */
    LTEA_MAPPING_TABLES = 8,
    LTEA_MAPPING_LAST = LTEA_MAPPING_OWN + LTEA_MAPPING_TABLES - 1,
};

/* The mappings that an index of 1 to 3 bits can name. */
typedef struct {
    int count;                        /* 2 to 8, or 0 for no index */
    int numbers[LTEA_MAPPING_TABLES]; /* by index */
} ltea_mapping_list;

/* A cell's own mappings, by layer count less one. An entry with no codewords keeps the usual
 * one. */
typedef struct {
    ltea_layer_mapping data[LTEA_MAX_LAYERS];   /* in place of LTEA_MAPPING_LTE */
    ltea_layer_mapping report[LTEA_MAX_LAYERS]; /* in place of LTEA_MAPPING_PER_LAYER */
    /* The numbers from LTEA_MAPPING_OWN on. Their usual entry is that of LTEA_MAPPING_LTE. */
    ltea_layer_mapping tables[LTEA_MAPPING_TABLES][LTEA_MAX_LAYERS];
    /* Each DCI 2C names one of these for its data, and one for the UE's reports. Every report then
     * says which it has and is as long as the longest, so a missed DCI cannot change its size. */
    ltea_mapping_list data_in_dci, report_in_dci;
} ltea_layer_mappings;

LTEA_BEGIN_DECLS

/* Checks the counts, and that only a mapping with one layer for each codeword is rotated. */
bool ltea_layer_mapping_check(const ltea_layer_mapping *mapping, ltea_error *error);

/* One of the first three numbered mappings. The rotation counts modulo `layers`, and only in
 * LTEA_MAPPING_PER_LAYER.
 * number  0 to LTEA_MAPPING_PER_LAYER
 * layers  1 to 8 */
bool ltea_layer_mapping_numbered(int number, int layers, int rotation, ltea_layer_mapping *mapping,
                                 ltea_error *error);

/* Checks that data have one or two codewords of up to four layers, and that no codeword of a report
 * has more layers than one of the data. */
bool ltea_layer_mappings_check(const ltea_layer_mappings *own, ltea_error *error);

/* Checks that mapping number `data` can carry data, and that at no layer count number `report` has
 * more layers in a codeword than it. A `report` of -1 is not checked. */
bool ltea_layer_mappings_check_pair(const ltea_layer_mappings *own, int data, int report,
                                    ltea_error *error);

/* ltea_layer_mapping_numbered in a cell with these mappings. `number`, up to LTEA_MAPPING_LAST, and
 * `layers` must be in range. */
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
