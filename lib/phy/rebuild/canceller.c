#include "rebuild/canceller.h"

#include "base/base.h"
#include "base/parts.h"
#include "sync/demodulator.h"

/* The parts that depend on the cell. */
typedef struct {
    ltea_rebuilder *rebuilder;
    ltea_demodulator *modulator;
} cell_parts;

struct ltea_canceller {
    double rate;
    int antennas;
    ltea_symbol_sink *sink;
    void *context;
    cell_parts *parts;
    ltea_rebuilt rebuilt;
};

ltea_canceller *ltea_canceller_create(double rate, int antennas, ltea_symbol_sink *sink,
                                      void *context, ltea_error *error)
{
    ltea_canceller *c = ltea_create(sizeof *c, error);
    if (!c)
        return NULL;
    *c = (ltea_canceller){.rate = rate, .antennas = antennas, .sink = sink, .context = context};
    ADD_ARRAY(c, parts, 1, error);
    return ltea_finish(c);
}

static cell_parts *make_parts(const ltea_canceller *c, const ltea_cell *cell, ltea_error *error)
{
    cell_parts *p = ltea_create(sizeof *p, error);
    if (!p)
        return NULL;
    ADD_PART(p, rebuilder, ltea_rebuilder_create(cell, c->antennas, c->sink, c->context, error));
    ADD_PART(p, modulator, ltea_demodulator_create(ltea_subcarriers(cell), c->rate, error));
    return ltea_finish(p);
}

bool ltea_canceller_rebuild(ltea_canceller *c, const ltea_rebuild_input *input,
                            ltea_rebuilt *rebuilt, ltea_error *error)
{
    if (!c->parts->rebuilder || !ltea_rebuilder_serves(c->parts->rebuilder, input->cell)) {
        cell_parts *parts = make_parts(c, input->cell, error);
        if (!parts)
            return false;
        REPLACE_PART(c, parts, parts);
    }
    const bool whole = ltea_rebuild(c->parts->rebuilder, input, &c->rebuilt, error);
    *rebuilt = c->rebuilt;
    return whole;
}

void ltea_canceller_subtract(ltea_canceller *c, const ltea_timing *timing,
                             const ltea_writable_recording *samples)
{
    if (c->rebuilt.symbols > 0)
        ltea_subtract_subframe(c->parts->modulator, c->rebuilt.crs->cell, c->antennas,
                               c->rebuilt.grids, c->rebuilt.symbols, timing, samples->antenna,
                               samples->first, samples->count);
}
