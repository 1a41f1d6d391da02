#include "stack/mac/rar.h"

#include "base/base.h"

enum { E_BIT = 0x80, T_BIT = 0x40, RAR_BYTES = 6, MAX_TIMING_ADVANCE = 1282, MAX_GRANT = 0xFFFFF };

/* A PDU cannot be without a subheader. */
static bool has_backoff(const ltea_rar_pdu *pdu)
{
    return pdu->backoff || pdu->count == 0;
}

int ltea_rar_pdu_size(const ltea_rar_pdu *pdu)
{
    return has_backoff(pdu) + pdu->count * (1 + RAR_BYTES);
}

static bool check_range(const char *name, int64_t value, int most, ltea_error *error)
{
    return (value >= 0 && value <= most) ||
           ltea_fail(error, "%s is %lld; a random access response has 0 to %d", name,
                     (long long)value, most);
}

static bool check_values(const ltea_rar_pdu *pdu, ltea_error *error)
{
    bool valid = check_range("backoff", pdu->backoff, 15, error) &&
                 check_range("count", pdu->count, LTEA_MAX_RARS, error);
    for (int i = 0; valid && i < pdu->count; i++) {
        const ltea_mac_rar *rar = &pdu->rars[i];
        valid = check_range("preamble", rar->preamble, 63, error) &&
                check_range("timing_advance", rar->timing_advance, MAX_TIMING_ADVANCE, error) &&
                check_range("grant", rar->grant, MAX_GRANT, error) &&
                check_range("rnti", rar->rnti, 0xFFFF, error);
    }
    return valid;
}

bool ltea_rar_pdu_write(const ltea_rar_pdu *pdu, uint8_t *block, int size, ltea_error *error)
{
    if (!check_values(pdu, error))
        return false;
    if (size < ltea_rar_pdu_size(pdu))
        return ltea_fail(error, "the block has %d bytes; the random access response needs %d", size,
                         ltea_rar_pdu_size(pdu));
    memset(block, 0, size);
    uint8_t *next = block;
    if (has_backoff(pdu))
        *next++ = E_BIT | pdu->backoff;
    for (int i = 0; i < pdu->count; i++)
        *next++ = E_BIT | T_BIT | pdu->rars[i].preamble;
    next[-1] &= ~E_BIT;
    for (int i = 0; i < pdu->count; i++) {
        const ltea_mac_rar *rar = &pdu->rars[i];
        const uint64_t bits =
            (uint64_t)rar->timing_advance << 36 | (uint64_t)rar->grant << 16 | (uint64_t)rar->rnti;
        for (int byte = RAR_BYTES - 1; byte >= 0; byte--)
            *next++ = bits >> 8 * byte & 0xFF;
    }
    return true;
}

static bool read_pdu(const uint8_t *block, int size, ltea_rar_pdu *pdu, ltea_error *error)
{
    int at = 0;
    do {
        if (at >= size)
            return ltea_fail(error, "the MAC header runs past the block's %d bytes", size);
        if (block[at] & T_BIT) {
            if (pdu->count == LTEA_MAX_RARS)
                return ltea_fail(error, "the block has more than %d RARs", LTEA_MAX_RARS);
            pdu->rars[pdu->count++].preamble = block[at] & 63;
        } else if (at == 0) {
            pdu->backoff = block[at] & 15;
        } else {
            return ltea_fail(error, "the backoff indicator is not the first subheader");
        }
    } while (block[at++] & E_BIT);

    if (size - at < pdu->count * RAR_BYTES)
        return ltea_fail(error, "a block of %d bytes cannot hold %d RARs", size, pdu->count);
    for (int i = 0; i < pdu->count; i++) {
        uint64_t bits = 0;
        for (int byte = 0; byte < RAR_BYTES; byte++)
            bits = bits << 8 | block[at++];
        pdu->rars[i].timing_advance = (int)(bits >> 36 & 0x7FF);
        pdu->rars[i].grant = bits >> 16 & MAX_GRANT;
        pdu->rars[i].rnti = (int)(bits & 0xFFFF);
    }
    return check_values(pdu, error);
}

bool ltea_rar_pdu_read(const uint8_t *block, int size, ltea_rar_pdu *pdu, ltea_error *error)
{
    memset(pdu, 0, sizeof *pdu);
    if (read_pdu(block, size, pdu, error))
        return true;
    memset(pdu, 0, sizeof *pdu);
    return false;
}

int ltea_backoff_ms(int indicator)
{
    /* The reserved values count as the largest. */
    static const int MS[] = {0, 10, 20, 30, 40, 60, 80, 120, 160, 240, 320, 480, 960};
    return MS[clamp_int(indicator, 0, LENGTH(MS) - 1)];
}
