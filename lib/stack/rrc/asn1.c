#include "stack/rrc/asn1.h"

#include <stdarg.h>
#include <stdio.h>

void ltea_json_append(json_text *json, const char *format, ...)
{
    if (!json->text)
        return;
    const int used = min_int(json->length, json->capacity - 1);
    va_list arguments;
    va_start(arguments, format);
    json->length += vsnprintf(json->text + used, json->capacity - used, format, arguments);
    va_end(arguments);
    json->last = format[strlen(format) - 1];
}

void ltea_json_member(json_text *json, const char *name)
{
    if (json->last != '{' && json->last != '[')
        ltea_json_append(json, ", ");
    if (name)
        ltea_json_append(json, "\"%s\": ", name);
}

static const char *name_of(const asn1_type *type)
{
    return type->name ? type->name : "a value";
}

/* The fields before the extension marker, or all of them. */
static int count_fields(const asn1_type *fields)
{
    int count = 0;
    while (fields[count].kind != ASN1_END && fields[count].kind != ASN1_MARKER)
        count++;
    return count;
}

static const char *next_word(const char *word)
{
    word += strcspn(word, " ");
    return word + strspn(word, " ");
}

/* A value of a later release than the table's is null. */
static void read_enumerated(per *c, const asn1_type *type, json_text *json)
{
    int root = 0;
    const char *word = type->values;
    for (; *word && *word != '.'; word = next_word(word))
        root++;
    const int index = *word ? ltea_per_extensible(c, name_of(type), 0, root)
                            : ltea_per_integer(c, name_of(type), 0, 0, root - 1, 1);
    word = type->values;
    for (int i = 0; i < index + (index >= root); i++)
        word = next_word(word);
    if (*word)
        ltea_json_append(json, "\"%.*s\"", (int)strcspn(word, " "), word);
    else
        ltea_json_append(json, "null");
}

static int read_size(per *c, const asn1_type *type)
{
    return type->high ? ltea_per_integer(c, name_of(type), 0, type->low, type->high, 1)
                      : ltea_per_length(c, 0);
}

static void read_string(per *c, int digits, int bits_each, json_text *json)
{
    ltea_json_append(json, "\"");
    for (int i = 0; i < digits && !c->failed; i++)
        ltea_json_append(json, "%x", (unsigned)ltea_per_bits(c, 0, bits_each));
    ltea_json_append(json, "\"");
}

static void read_field(per *c, const asn1_type *field, json_text *json);

/* What a length precedes: the additions of a SEQUENCE in turn, or a contained type. */
typedef struct {
    const asn1_type *field;
    json_text *json;
} enclosed;

static void read_enclosed(per *c, void *value)
{
    const enclosed *part = value;
    read_field(c, part->field, part->json);
}

/* The bits that tell which additions follow, after their number (X.691 19.8). */
static per_options take_additions(per *c)
{
    if (per_unused(c))
        ltea_per_fail(c, "a type has more than 64 extensions");
    return per_take_options(c, 1 + (int)ltea_per_bits(c, 0, 6));
}

static void read_additions(per *c, const asn1_type *known, json_text *json)
{
    const int count = count_fields(known);
    per_options sent = take_additions(c);
    for (int i = 0; sent.left > 0; i++) {
        const bool is_read = i < count && known[i].kind != ASN1_UNREAD;
        if (per_next(&sent))
            ltea_per_open(c, is_read ? read_enclosed : NULL,
                          &(enclosed){is_read ? &known[i] : NULL, json});
    }
}

static void read_members(per *c, const asn1_type *fields, json_text *json)
{
    const int count = count_fields(fields);
    const bool extended = fields[count].kind == ASN1_MARKER && per_unused(c);
    int optional = 0;
    for (int i = 0; i < count; i++)
        optional += fields[i].optional;
    per_options present = per_take_options(c, optional);
    for (int i = 0; i < count; i++)
        if (!fields[i].optional || per_next(&present))
            read_field(c, &fields[i], json);
    if (extended)
        read_additions(c, &fields[count + 1], json);
}

static void read_field(per *c, const asn1_type *field, json_text *json)
{
    if (field->name) {
        ltea_json_member(json, field->name);
        ltea_asn1_read(c, field, json);
    } else if (field->kind == ASN1_CONTAINING) {
        ltea_per_open(c, read_enclosed, &(enclosed){field->parts, json});
    } else if (field->kind == ASN1_REFERENCE) {
        read_field(c, field->parts, json);
    } else {
        read_members(c, field->parts, json);
    }
}

static void read_choice(per *c, const asn1_type *type, json_text *json)
{
    const int last = count_fields(type->parts) - 1;
    const asn1_type *chosen = &type->parts[ltea_per_integer(c, name_of(type), 0, 0, last, 1)];
    if (chosen->kind == ASN1_NULL) {
        ltea_json_append(json, "\"%s\"", chosen->name);
        return;
    }
    ltea_json_append(json, "{");
    read_field(c, chosen, json);
    ltea_json_append(json, "}");
}

static void read_list(per *c, const asn1_type *type, json_text *json)
{
    ltea_json_append(json, "[");
    for (int left = read_size(c, type); left > 0 && !c->failed; left--) {
        ltea_json_member(json, NULL);
        ltea_asn1_read(c, type->parts, json);
    }
    ltea_json_append(json, "]");
}

void ltea_asn1_read(per *c, const asn1_type *type, json_text *json)
{
    switch (type->kind) {
    case ASN1_BOOLEAN:
        ltea_json_append(json, "%s", per_unused(c) ? "true" : "false");
        break;
    case ASN1_INTEGER:
        ltea_json_append(json, "%d",
                         ltea_per_integer(c, name_of(type), 0, type->low, type->high, 1));
        break;
    case ASN1_ENUMERATED:
        read_enumerated(c, type, json);
        break;
    case ASN1_BITS:
        read_string(c, type->high, 1, json);
        break;
    case ASN1_OCTETS:
        read_string(c, 2 * read_size(c, type), 4, json);
        break;
    case ASN1_SEQUENCE:
        ltea_json_append(json, "{");
        read_members(c, type->parts, json);
        ltea_json_append(json, "}");
        break;
    case ASN1_LIST:
        read_list(c, type, json);
        break;
    case ASN1_CHOICE:
        read_choice(c, type, json);
        break;
    case ASN1_REFERENCE:
        ltea_asn1_read(c, type->parts, json);
        break;
    default: /* the others stand only among fields */
        break;
    }
}
