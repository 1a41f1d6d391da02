#include <ltea/layer_map.h>

#include "base/base.h"

static bool read_counts(const char *text, ltea_layer_mapping *mapping)
{
    bool count_next = true;
    for (; *text; text++) {
        if (*text == ' ')
            continue;
        if (count_next && *text >= '1' && *text <= '8' && mapping->codewords < LTEA_MAX_LAYERS)
            mapping->layers_of[mapping->codewords++] = *text - '0';
        else if (count_next || *text != '+')
            return false;
        count_next = !count_next;
    }
    return !count_next && ltea_layer_count(mapping) <= LTEA_MAX_LAYERS;
}

bool ltea_layer_mapping_parse(const char *text, int rotation, ltea_layer_mapping *mapping,
                              ltea_error *error)
{
    *mapping = (ltea_layer_mapping){.rotation = rotation};
    if (!read_counts(text, mapping))
        return ltea_fail(error,
                         "mapping is '%s'; it must give each codeword's layers, as in 2 or 1+2, "
                         "and 1 to 8 in all",
                         text);
    return ltea_layer_mapping_check(mapping, error);
}

bool ltea_layer_mapping_check(const ltea_layer_mapping *mapping, ltea_error *error)
{
    if (!ltea_check_range(error, "codewords", mapping->codewords, 1, LTEA_MAX_LAYERS))
        return false;
    for (int q = 0; q < mapping->codewords; q++) {
        if (!ltea_check_range(error, "a codeword's layers", mapping->layers_of[q], 1,
                              LTEA_MAX_LAYERS))
            return false;
    }
    const int layers = ltea_layer_count(mapping);
    const int rotation = mapping->rotation;
    if (rotation != 0 && layers != mapping->codewords)
        return ltea_fail(error, "rotation is %d; it must be 0 unless each codeword has one layer",
                         rotation);
    return ltea_check_range(error, "layers", layers, 1, LTEA_MAX_LAYERS) &&
           ltea_check_range(error, "rotation", rotation, 0, layers - 1);
}

bool ltea_layer_mapping_numbered(int number, int layers, int rotation, ltea_layer_mapping *mapping,
                                 ltea_error *error)
{
    const int most_in_one = number == LTEA_MAPPING_ONE_CODEWORD ? 4 : 1;
    if (!ltea_check_range(error, "mapping", number, 0, LTEA_MAPPING_PER_LAYER) ||
        !ltea_layer_mapping_lte(layers, layers > most_in_one ? 2 : 1, mapping, error))
        return false;
    if (number == LTEA_MAPPING_PER_LAYER)
        *mapping = (ltea_layer_mapping){layers, {1, 1, 1, 1, 1, 1, 1, 1}, rotation % layers};
    return ltea_layer_mapping_check(mapping, error);
}

ltea_layer_mapping ltea_layer_mapping_in(const ltea_layer_mappings *own, int number, int layers,
                                         int rotation)
{
    ltea_layer_mapping mapping = (number == LTEA_MAPPING_LTE ? own->data : own->report)[layers - 1];
    if (number == LTEA_MAPPING_ONE_CODEWORD && layers > 4)
        mapping = own->data[layers - 1];
    if ((number == LTEA_MAPPING_ONE_CODEWORD && layers <= 4) || mapping.codewords == 0)
        ltea_layer_mapping_numbered(number, layers, rotation, &mapping, NULL);
    return mapping;
}

static int widest_codeword(const ltea_layer_mapping *mapping)
{
    int widest = 0;
    for (int q = 0; q < mapping->codewords; q++)
        widest = max_int(widest, mapping->layers_of[q]);
    return widest;
}

static bool check_own(const ltea_layer_mappings *own, int layers, ltea_error *error)
{
    const ltea_layer_mapping data = ltea_layer_mapping_in(own, LTEA_MAPPING_LTE, layers, 0);
    const ltea_layer_mapping report = ltea_layer_mapping_in(own, LTEA_MAPPING_PER_LAYER, layers, 0);
    return ltea_layer_mapping_check(&data, error) && ltea_layer_mapping_check(&report, error) &&
           ltea_check_range(error, "the sum for data", ltea_layer_count(&data), layers, layers) &&
           ltea_check_range(error, "the sum for reports", ltea_layer_count(&report), layers,
                            layers) &&
           ltea_check_range(error, "the number of data codewords", data.codewords, 1,
                            LTEA_MAX_CODEWORDS) &&
           ltea_check_range(error, "the rotation of data", data.rotation, 0, 0) &&
           ltea_check_range(error, "a data codeword's layers", widest_codeword(&data), 1, 4) &&
           ltea_check_range(error, "a reported codeword's layers", widest_codeword(&report), 1,
                            widest_codeword(&data));
}

bool ltea_layer_mappings_check(const ltea_layer_mappings *own, ltea_error *error)
{
    for (int layers = 1; layers <= LTEA_MAX_LAYERS; layers++) {
        ltea_error cause;
        if ((own->data[layers - 1].codewords || own->report[layers - 1].codewords) &&
            !check_own(own, layers, &cause))
            return ltea_fail(error, "the mapping of %d layers: %s", layers, cause.message);
    }
    return true;
}

bool ltea_layer_mapping_lte(int layers, int codewords, ltea_layer_mapping *mapping,
                            ltea_error *error)
{
    if (!ltea_check_range(error, "layers", layers, 1, LTEA_MAX_LAYERS) ||
        !ltea_check_range(error, "codewords", codewords, 1, LTEA_MAX_CODEWORDS))
        return false;
    if (codewords > layers || layers > 4 * codewords)
        return ltea_fail(error, "codewords is %d; with layers = %d it must be %d", codewords,
                         layers, 3 - codewords);
    *mapping = (ltea_layer_mapping){.codewords = codewords,
                                    .layers_of = {layers / codewords, layers - layers / codewords}};
    return true;
}

int ltea_layer_count(const ltea_layer_mapping *mapping)
{
    int layers = 0;
    for (int q = 0; q < mapping->codewords; q++)
        layers += mapping->layers_of[q];
    return layers;
}

int ltea_layer_of(const ltea_layer_mapping *mapping, int codeword, size_t symbol)
{
    int layer = mapping->rotation + (int)(symbol % mapping->layers_of[codeword]);
    for (int q = 0; q < codeword; q++)
        layer += mapping->layers_of[q];
    const int layers = ltea_layer_count(mapping);
    return layer < layers ? layer : layer - layers;
}

static inline void copy_items(const size_t size, const char *from, size_t from_step, size_t count,
                              char *to, size_t to_step)
{
    for (size_t i = 0; i < count; i++)
        memcpy(to + i * to_step * size, from + i * from_step * size, size);
}

static void copy_strided(size_t size, const char *from, size_t from_step, size_t count, char *to,
                         size_t to_step)
{
    if (from_step == 1 && to_step == 1)
        memcpy(to, from, count * size);
    else if (size == sizeof(ltea_cf))
        copy_items(sizeof(ltea_cf), from, from_step, count, to, to_step);
    else if (size == sizeof(float))
        copy_items(sizeof(float), from, from_step, count, to, to_step);
    else
        copy_items(size, from, from_step, count, to, to_step);
}

void ltea_layer_map(const ltea_layer_mapping *mapping, const void *const *codewords, size_t count,
                    size_t item_size, void *const *layers)
{
    for (int q = 0; q < mapping->codewords; q++) {
        for (int i = 0; i < mapping->layers_of[q]; i++)
            copy_strided(item_size, (const char *)codewords[q] + i * item_size,
                         mapping->layers_of[q], count, layers[ltea_layer_of(mapping, q, i)], 1);
    }
}

void ltea_layer_demap(const ltea_layer_mapping *mapping, const void *const *layers, size_t count,
                      size_t item_size, void *const *codewords)
{
    for (int q = 0; q < mapping->codewords; q++) {
        for (int i = 0; i < mapping->layers_of[q]; i++)
            copy_strided(item_size, layers[ltea_layer_of(mapping, q, i)], 1, count,
                         (char *)codewords[q] + i * item_size, mapping->layers_of[q]);
    }
}
