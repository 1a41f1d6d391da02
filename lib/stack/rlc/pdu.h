/* The formats of RLC PDUs, with 11-bit LIs and, in AM, 10-bit SNs. TS 36.322 6.2.
 * Sizes are in bytes. */
#pragma once

#include <ltea/common.h>

enum {
    LTEA_RLC_MAX_LI = 2047,
    LTEA_RLC_AM_MODULUS = 1024,
    LTEA_RLC_AM_WINDOW = 512,
    LTEA_RLC_SO_END = 0x7FFF,    /* as SOend, it means the PDU's last byte */
    LTEA_RLC_MAX_AM_PDU = 32767, /* so that a 15-bit SO reaches each of its bytes */
    LTEA_RLC_MAX_NACKS = 1024,
};

typedef enum { LTEA_UMD_5_BIT, LTEA_UMD_10_BIT, LTEA_AMD, LTEA_AMD_SEGMENT } ltea_rlc_format;

typedef struct {
    ltea_rlc_format format;
    int sn;
    bool starts_sdu, ends_sdu; /* FI: at the data field's first byte, and at its last */
    int elements;              /* SDUs and SDU segments; all but the last have an LI */
    bool poll;                 /* AM only */
    int offset;                /* SO, in a segment */
    bool last_segment;         /* LSF, in a segment */
} ltea_rlc_header;

int ltea_rlc_header_size(ltea_rlc_format format, int elements);

/* Works out how many SDUs fit in a PDU. Set `format` and `room`, and leave the rest 0. */
typedef struct {
    ltea_rlc_format format;
    int room; /* for the whole PDU */
    int elements;
    int data_size;
    bool closed;   /* no element can follow the last */
    bool last_cut; /* the last element is shorter than was offered */
} ltea_rlc_packing;

/* Offers `size` bytes of the next SDU. Returns whether any were taken. */
bool ltea_rlc_pack(ltea_rlc_packing *packing, int size);

/* The size of the PDU; 0 if nothing was taken. */
int ltea_rlc_packed_size(const ltea_rlc_packing *packing);

/* Writes the fixed part of the header, and returns where the data field begins. Then give the size
 * of each element in turn; that of the last is not written. */
uint8_t *ltea_rlc_write_header(const ltea_rlc_header *header, uint8_t *pdu);
void ltea_rlc_write_li(const ltea_rlc_header *header, uint8_t *pdu, int element, int size);

/* A data PDU that has been read. Its pointers are into the PDU. */
typedef struct {
    ltea_rlc_header header;
    const uint8_t *lis;
    const uint8_t *data;
    int data_size;
    int last_size; /* of the last element */
} ltea_rlc_data;

/* `format` is the UM entity's, or LTEA_AMD for both kinds of AM data. Fails if the PDU is
 * malformed: each element has at least one byte. */
bool ltea_rlc_read_data(const uint8_t *pdu, int size, ltea_rlc_format format, ltea_rlc_data *data,
                        ltea_error *error);
int ltea_rlc_element_size(const ltea_rlc_data *data, int element);

typedef struct {
    int sn;
    int first, last; /* SOstart and SOend; 0 and LTEA_RLC_SO_END for the whole PDU */
} ltea_rlc_nack;

typedef struct {
    int ack_sn;
    int count;
    ltea_rlc_nack nacks[LTEA_RLC_MAX_NACKS];
} ltea_rlc_status;

/* The bits of a STATUS PDU's start, of each NACK, and of a NACK's SOstart and SOend. */
enum { LTEA_RLC_STATUS_BITS = 15, LTEA_RLC_NACK_BITS = 12, LTEA_RLC_RANGE_BITS = 30 };

/* For a PDU of an AM entity, with at least one byte. */
static inline bool ltea_rlc_is_control(const uint8_t *pdu)
{
    return pdu[0] >> 7 == 0;
}

int ltea_rlc_status_size(const ltea_rlc_status *status);
void ltea_rlc_write_status(const ltea_rlc_status *status, uint8_t *pdu);
bool ltea_rlc_read_status(const uint8_t *pdu, int size, ltea_rlc_status *status, ltea_error *error);
