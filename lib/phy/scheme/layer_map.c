#include "scheme/layer_map.h"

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
    if (number >= LTEA_MAPPING_OWN) {
        const ltea_layer_mapping *entry = &own->tables[number - LTEA_MAPPING_OWN][layers - 1];
        return entry->codewords ? *entry : ltea_layer_mapping_in(own, LTEA_MAPPING_LTE, layers, 0);
    }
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

static bool check_entry(const ltea_layer_mapping *mapping, const char *sum, int layers,
                        ltea_error *error)
{
    return mapping->codewords == 0 ||
           (ltea_layer_mapping_check(mapping, error) &&
            ltea_check_range(error, sum, ltea_layer_count(mapping), layers, layers));
}

static bool check_pair(const ltea_layer_mappings *own, int for_data, int for_reports, int layers,
                       ltea_error *error)
{
    const ltea_layer_mapping data = ltea_layer_mapping_in(own, for_data, layers, 0);
    const ltea_layer_mapping report =
        for_reports < 0 ? data : ltea_layer_mapping_in(own, for_reports, layers, 0);
    return ltea_check_range(error, "the number of data codewords", data.codewords, 1,
                            LTEA_MAX_CODEWORDS) &&
           ltea_check_range(error, "the rotation of data", data.rotation, 0, 0) &&
           ltea_check_range(error, "a data codeword's layers", widest_codeword(&data), 1, 4) &&
           ltea_check_range(error, "a reported codeword's layers", widest_codeword(&report), 1,
                            widest_codeword(&data));
}

bool ltea_layer_mappings_check_pair(const ltea_layer_mappings *own, int data, int report,
                                    ltea_error *error)
{
    if (!ltea_check_range(error, "data_mapping", data, 0, LTEA_MAPPING_LAST) ||
        !ltea_check_range(error, "report_mapping", report, -1, LTEA_MAPPING_LAST))
        return false;
    for (int layers = 1; layers <= LTEA_MAX_LAYERS; layers++) {
        ltea_error cause;
        if (!check_pair(own, data, -1, layers, &cause))
            return ltea_fail(error, "data_mapping is %d; at %d layers, %s", data, layers,
                             cause.message);
        if (!check_pair(own, data, report, layers, NULL))
            return ltea_fail(error,
                             "report_mapping is %d, which puts more of %d layers in one codeword "
                             "than data_mapping %d does",
                             report, layers, data);
    }
    return true;
}

static bool check_own(const ltea_layer_mappings *own, int layers, ltea_error *error)
{
    const ltea_layer_mapping *data = &own->data[layers - 1], *report = &own->report[layers - 1];
    for (int table = 0; table < LTEA_MAPPING_TABLES; table++) {
        if (!check_entry(&own->tables[table][layers - 1], "the sum in a table", layers, error))
            return false;
    }
    return (!data->codewords && !report->codewords) ||
           (check_entry(data, "the sum for data", layers, error) &&
            check_entry(report, "the sum for reports", layers, error) &&
            check_pair(own, LTEA_MAPPING_LTE, LTEA_MAPPING_PER_LAYER, layers, error));
}

static bool check_list(const ltea_mapping_list *list, const char *of, ltea_error *error)
{
    if (list->count != 0 && (list->count < 2 || list->count > LTEA_MAPPING_TABLES))
        return ltea_fail(error,
                         "the DCI names one of %d mappings for %s; it must be one of 2 to %d",
                         list->count, of, LTEA_MAPPING_TABLES);
    for (int i = 0; i < list->count; i++) {
        if (!ltea_check_range(error, "a mapping's number", list->numbers[i], 0, LTEA_MAPPING_LAST))
            return false;
        if (ltea_mapping_index(list, list->numbers[i]) != i)
            return ltea_fail(error, "mapping %d is twice among those that the DCI names for %s",
                             list->numbers[i], of);
    }
    return true;
}

bool ltea_layer_mappings_check(const ltea_layer_mappings *own, ltea_error *error)
{
    for (int layers = 1; layers <= LTEA_MAX_LAYERS; layers++) {
        ltea_error cause;
        if (!check_own(own, layers, &cause))
            return ltea_fail(error, "the mapping of %d layers: %s", layers, cause.message);
    }
    if (!check_list(&own->data_in_dci, "data", error) ||
        !check_list(&own->report_in_dci, "reports", error))
        return false;
    for (int i = 0; i < own->data_in_dci.count; i++) {
        if (!ltea_layer_mappings_check_pair(own, own->data_in_dci.numbers[i], -1, error))
            return false;
    }
    return true;
}

int ltea_mapping_index(const ltea_mapping_list *list, int number)
{
    for (int i = 0; i < list->count; i++) {
        if (list->numbers[i] == number)
            return i;
    }
    return -1;
}

bool ltea_layer_mappings_alike(const ltea_layer_mapping *a, const ltea_layer_mapping *b)
{
    return a->codewords == b->codewords && a->rotation == b->rotation &&
           memcmp(a->layers_of, b->layers_of, a->codewords * sizeof *a->layers_of) == 0;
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
