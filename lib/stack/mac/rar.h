/* The MAC PDU of the random access response. TS 36.321 6.1.5, 6.2.2 and 6.2.3. */
#pragma once

#include <ltea/common.h>

enum { LTEA_MAX_RARS = 64 }; /* one for each preamble */

typedef struct {
    int preamble;       /* RAPID, 0 to 63 */
    int timing_advance; /* 0 to 1282, in 16 Ts */
    uint32_t grant;     /* the 20 bits of TS 36.213 6.2, with the hopping flag highest */
    int rnti;           /* the temporary C-RNTI */
} ltea_mac_rar;

typedef struct {
    int backoff; /* the backoff indicator, 0 to 15. With 0, it is sent only if there is no RAR. */
    int count;
    ltea_mac_rar rars[LTEA_MAX_RARS];
} ltea_rar_pdu;

/* The smallest block that holds the PDU, in bytes: 7 for each RAR, and 1 for a backoff. */
int ltea_rar_pdu_size(const ltea_rar_pdu *pdu);

/* Writes all `size` bytes of a block. Fails if the PDU does not fit or a value is out of range. */
bool ltea_rar_pdu_write(const ltea_rar_pdu *pdu, uint8_t *block, int size, ltea_error *error);

/* A malformed block fails and leaves `pdu` empty. */
bool ltea_rar_pdu_read(const uint8_t *block, int size, ltea_rar_pdu *pdu, ltea_error *error);

/* The longest backoff that an indicator stands for. Table 7.2-1. */
int ltea_backoff_ms(int indicator);
