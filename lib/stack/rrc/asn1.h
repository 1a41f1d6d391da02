/* ASN.1 types as tables, for messages that are shown whole or stepped over and never written.
 *
 * One reader walks a table with the cursor of per.h, and writes JSON with the standard's names: an
 * object for a SEQUENCE, the name of an ENUMERATED's value, ones and zeros for a BIT STRING, and
 * hexadecimal for an OCTET STRING. A CHOICE is an object with one key, or just that key if it is
 * NULL. */
#pragma once

#include "stack/rrc/per.h"

typedef enum {
    ASN1_END, /* of a list of fields */
    ASN1_MARKER,
    ASN1_NULL,
    ASN1_BOOLEAN,
    ASN1_INTEGER,
    ASN1_ENUMERATED,
    ASN1_BITS,
    ASN1_OCTETS,
    ASN1_CONTAINING,
    ASN1_SEQUENCE,
    ASN1_LIST,
    ASN1_CHOICE,
    ASN1_REFERENCE,
    ASN1_UNREAD,
} asn1_kind;

typedef struct asn1_type {
    asn1_kind kind;
    const char *name; /* as a field; the fields of one without a name join those around it */
    bool optional;
    int low, high;      /* of an integer, or of the size of a string or a list */
    const char *values; /* of an ENUMERATED, with spaces between; "..." is its extension marker */
    const struct asn1_type *parts;
} asn1_type;

/* Text that grows. One without a buffer stays empty. */
typedef struct {
    char *text;
    int capacity, length; /* the length goes on counting when the capacity is spent */
    char last;
} json_text;

void ltea_json_append(json_text *json, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Starts a member of an object with its `name`, or one of an array if that is NULL. */
void ltea_json_member(json_text *json, const char *name);

void ltea_asn1_read(per *c, const asn1_type *type, json_text *json);

/* clang-format off */
#define FIELD(field, ...) {.name = (field), __VA_ARGS__}
#define OPTIONAL(field, ...) {.name = (field), .optional = true, __VA_ARGS__}
#define EXTENSIBLE {.kind = ASN1_MARKER}
/* After the marker: fields in double brackets, and an addition that is stepped over. */
#define GROUP(...) {SEQUENCE(__VA_ARGS__)}
#define UNREAD {.kind = ASN1_UNREAD}
/* A nonCriticalExtension, and a lateNonCriticalExtension that contains a type. */
#define NEXT(...) {.optional = true, __VA_ARGS__}
#define LATE(type) {.optional = true, .kind = ASN1_CONTAINING, .parts = &(type)}

#define NOTHING .kind = ASN1_NULL
#define BOOLEAN .kind = ASN1_BOOLEAN
#define INTEGER(least, most) .kind = ASN1_INTEGER, .low = (least), .high = (most)
#define ENUMERATED(names) .kind = ASN1_ENUMERATED, .values = (names)
#define BITS(size) .kind = ASN1_BITS, .high = (size)
#define OCTETS(least, most) .kind = ASN1_OCTETS, .low = (least), .high = (most)
#define ANY_OCTETS .kind = ASN1_OCTETS
#define SEQUENCE(...) .kind = ASN1_SEQUENCE, .parts = (const asn1_type[]){__VA_ARGS__, {.kind = ASN1_END}}
#define CHOICE(...) .kind = ASN1_CHOICE, .parts = (const asn1_type[]){__VA_ARGS__, {.kind = ASN1_END}}
#define EMPTY .kind = ASN1_SEQUENCE, .parts = (const asn1_type[]){{.kind = ASN1_END}}
#define LIST(least, most, ...) .kind = ASN1_LIST, .low = (least), .high = (most), .parts = (const asn1_type[]){{__VA_ARGS__}}
#define TYPE(type) .kind = ASN1_REFERENCE, .parts = &(type)
/* clang-format on */
