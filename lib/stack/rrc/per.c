#include "stack/rrc/per.h"

#include <stdarg.h>
#include <stdio.h>

void ltea_per_fail(per *c, const char *format, ...)
{
    if (c->failed)
        return;
    c->failed = true;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(c->cause.message, sizeof c->cause.message, format, arguments);
    va_end(arguments);
}

static bool has_room(per *c, int bits)
{
    if (bits > c->end - c->at) {
        if (c->writing)
            ltea_per_fail(c, "it does not fit into %d bytes", c->end / 8);
        else
            ltea_per_fail(c, "it ends early, after %d bits", c->end);
    }
    return !c->failed;
}

uint64_t ltea_per_bits(per *c, uint64_t value, int width)
{
    if (!has_room(c, width))
        return 0;
    uint64_t result = 0;
    for (int i = width - 1; i >= 0; i--, c->at++) {
        const int byte = c->at / 8, shift = 7 - c->at % 8;
        const unsigned bit = (c->writing ? value >> i : (unsigned)c->in[byte] >> shift) & 1;
        if (c->out) /* a new byte starts from zeros, which are then the padding */
            c->out[byte] = (shift == 7 ? 0 : c->out[byte]) | bit << shift;
        result = result << 1 | bit;
    }
    return result;
}

/* "p_b" for "sib->p_b". */
static const char *without_path(const char *name)
{
    for (const char *letter = name; *letter; letter++)
        if (*letter == '>' || *letter == '.')
            name = letter + 1;
    return name;
}

int ltea_per_integer(per *c, const char *name, int value, int low, int high, int step)
{
    const int width = bits_for((high - low) / step + 1);
    if (!c->writing)
        value = low + step * (int)ltea_per_bits(c, 0, width);
    if (value < low || value > high || (value - low) % step) {
        name = without_path(name);
        if (step > 1)
            ltea_per_fail(c, "%s is %d; it must be %d to %d in steps of %d", name, value, low, high,
                          step);
        else
            ltea_per_fail(c, "%s is %d; it must be %d to %d", name, value, low, high);
    } else if (c->writing) {
        ltea_per_bits(c, (value - low) / step, width);
    }
    return c->failed ? low : value;
}

/* Lists the values, or of a long table those around the one that was given. */
static void refuse_value(per *c, const char *name, double value, const float *values, int count)
{
    enum { SHOWN = 16, INFINITE = 1 << 20 };
    int first = 0;
    while (first + SHOWN < count && values[first + SHOWN / 2] < value)
        first++;
    char list[SHOWN * 12] = "";
    for (int i = first, used = 0; i < min_int(first + SHOWN, count); i++) {
        const double allowed = fabsf(values[i]) < INFINITE ? values[i] : values[i] * INFINITY;
        used += snprintf(list + used, sizeof list - used, "%s%g", i > first ? ", " : "", allowed);
    }
    ltea_per_fail(c, "%s is %g; it must be one of %s%s%s", name, value, first ? "..., " : "", list,
                  first + SHOWN < count ? ", ..." : "");
}

double ltea_per_enumerated(per *c, const char *name, double value, const float *values, int count)
{
    int index = 0;
    while (c->writing && index < count && !(fabs(values[index] - value) < 1e-3))
        index++;
    if (index == count)
        refuse_value(c, without_path(name), value, values, count);
    index = (int)ltea_per_bits(c, index, bits_for(count));
    if (index >= count)
        ltea_per_fail(c, "%s has the spare value number %d", without_path(name), index);
    return values[c->failed ? 0 : index];
}

/* The form of X.691 11.6 for numbers under 64. No type of TS 36.331 has more extensions. */
static int small_number(per *c, int value)
{
    if (per_unused(c))
        ltea_per_fail(c, "a type has more than 64 extensions");
    return (int)ltea_per_bits(c, value, 6);
}

int ltea_per_extensible(per *c, const char *name, int index, int root)
{
    if (per_bit(c, index >= root))
        return root + small_number(c, index - root);
    return ltea_per_integer(c, name, index, 0, root - 1, 1);
}

int ltea_per_length(per *c, int length)
{
    if (!per_bit(c, length >= 128))
        return (int)ltea_per_bits(c, length, 7);
    if (per_bit(c, length >= 16384))
        ltea_per_fail(c, "a string of 16384 or more is in fragments");
    return (int)ltea_per_bits(c, length, 14);
}

void ltea_per_open(per *c, per_part *part, void *value)
{
    /* The length comes first, so a writer runs through the part once to count. */
    per counter = {.writing = true, .end = INT32_MAX};
    if (c->writing && part)
        part(&counter, value);
    if (counter.failed)
        ltea_per_fail(c, "%s", counter.cause.message);
    const int bits = 8 * ltea_per_length(c, max_int(ceil_div(counter.at, 8), 1));
    if (!has_room(c, bits))
        return;
    const int outer_end = c->end;
    c->end = c->at + bits;
    if (part)
        part(c, value);
    per_skip(c, c->end - c->at);
    c->end = outer_end;
}

void ltea_per_additions(per *c, per_part *const *groups, int count, unsigned present, void *value)
{
    const int sent = 1 + small_number(c, count - 1);
    bool has_group[64];
    for (int i = 0; i < sent; i++)
        has_group[i] = per_bit(c, i < count && present >> i & 1);
    for (int i = 0; i < sent; i++)
        if (has_group[i])
            ltea_per_open(c, i < count ? groups[i] : NULL, value);
}
