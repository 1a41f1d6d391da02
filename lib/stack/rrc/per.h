/* A cursor that either writes or reads the unaligned packed encoding rules of ITU-T X.691.
 *
 * Each function takes the value to write, which a reader ignores, and returns the value that was
 * written or read. So one function for each information element does both, and the two directions
 * cannot disagree. The first failure sticks: from then on nothing moves, and every function returns
 * its lowest value. Callers therefore check nothing, and may index arrays by what they get. */
#pragma once

#include "base/base.h"

typedef struct {
    bool writing;
    uint8_t *out;      /* NULL in a writer that only counts */
    const uint8_t *in; /* the reader's */
    int at, end;       /* in bits */
    bool failed;
    ltea_error cause;
} per;

/* Codes the `value` that a length precedes. */
typedef void per_part(per *c, void *value);

void ltea_per_fail(per *c, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Up to 64 bits, the highest first. */
uint64_t ltea_per_bits(per *c, uint64_t value, int width);

/* One of low, low + step, ... high. `name` is for errors, which leave out a path before it. */
int ltea_per_integer(per *c, const char *name, int value, int low, int high, int step);

/* An ENUMERATED, given as the `values` that it stands for. Spare ones need not be listed, unless
 * they widen the field. */
double ltea_per_enumerated(per *c, const char *name, double value, const float *values, int count);

/* The index of an ENUMERATED or a CHOICE that has an extension marker after `root` entries. */
int ltea_per_extensible(per *c, const char *name, int index, int root);

/* The length of a string or a list that has no bounds, up to 16383. */
int ltea_per_length(per *c, int length);

/* An open type, or an OCTET STRING that contains a type. A reader moves on to its end however much
 * `part` has read, and skips it whole if `part` is NULL. */
void ltea_per_open(per *c, per_part *part, void *value);

/* What follows the extension marker of a SEQUENCE whose first bit was set. We know the first
 * `count` of its `groups`, and write those whose bit is set in `present`. A reader skips all later
 * ones. */
void ltea_per_additions(per *c, per_part *const *groups, int count, unsigned present, void *value);

/* These take a field, name it in errors, and give it the value that was read. */
#define PER_BOOL(c, field) ((field) = per_bit(c, field))
#define PER_INT(c, field, low, high) PER_STEPS(c, field, low, high, 1)
#define PER_STEPS(c, field, low, high, step)                                                       \
    ((field) = ltea_per_integer(c, #field, (int)(field), low, high, step))
#define PER_BITS(c, field, width) PER_INT(c, field, 0, (1 << (width)) - 1)
#define PER_TABLE(c, field, table)                                                                 \
    ((field) = ltea_per_enumerated(c, #field, field, table, LENGTH(table)))
#define PER_ENUM(c, field, ...) PER_TABLE(c, field, ((const float[]){__VA_ARGS__}))

/* A BOOLEAN, a choice of two, or the bit that says whether an optional field is there. */
static inline bool per_bit(per *c, bool value)
{
    return ltea_per_bits(c, value, 1);
}

/* The bit of an optional field or of an extension marker that we never set. */
static inline bool per_unused(per *c)
{
    return per_bit(c, false);
}

/* Fields that we have no use for. A writer sends zeros. */
static inline void per_skip(per *c, int bits)
{
    for (; bits > 0 && !c->failed; bits -= 64)
        ltea_per_bits(c, 0, min_int(bits, 64));
}

/* The length of a list, 1 to `most`, that is being skipped. */
static inline int per_count(per *c, int most)
{
    return ltea_per_integer(c, "the length of a list", 1, 1, most, 1);
}

/* Such a list, whose entries all have so many `bits`. */
static inline void per_skip_list(per *c, int most, int bits)
{
    per_skip(c, per_count(c, most) * bits);
}

static inline void per_skip_octets(per *c)
{
    per_skip(c, 8 * ltea_per_length(c, 0));
}

/* Ends a SEQUENCE of which we know nothing past the extension marker. */
static inline void per_skip_additions(per *c, bool extended)
{
    if (extended)
        ltea_per_additions(c, NULL, 0, 0, NULL);
}

/* The presence bits of a SEQUENCE that is being skipped, which per_next hands out in order. */
typedef struct {
    uint64_t bits;
    int left;
} per_options;

static inline per_options per_take_options(per *c, int count)
{
    return (per_options){ltea_per_bits(c, 0, count), count};
}

static inline bool per_next(per_options *options)
{
    return options->bits >> --options->left & 1;
}
