/* Transport block coding, TS 36.212 5.3.2: CRC, segmentation, turbo code, rate matching.
 *
 * format   the sizes of one transmission
 * payload  the transport block, tbs / 8 bytes with the highest bit first */
#ifndef LTEA_SCH_H
#define LTEA_SCH_H

#include <ltea/common.h>

enum { LTEA_MAX_TBS = 391656, LTEA_DEFAULT_ITERATIONS = 8 };

typedef struct {
    int tbs;              /* payload bits, a multiple of 8 */
    int coded_bits;       /* G, a multiple of q_m * layers */
    int q_m;              /* bits per symbol: 2, 4, 6 or 8 */
    int layers;           /* N_L, 1 to 4 */
    int rv;               /* redundancy version, 0 to 3 */
    int soft_buffer_bits; /* N_IR; 0 is unlimited */
} ltea_sch_format;

typedef struct {
    bool crc_ok;      /* the transport block passed its CRC */
    float iterations; /* mean over the code blocks that were decoded */
} ltea_sch_result;

typedef struct ltea_sch_encoder ltea_sch_encoder;
typedef struct ltea_sch_decoder ltea_sch_decoder;
typedef struct ltea_soft_buffer ltea_soft_buffer;

LTEA_BEGIN_DECLS

/* 0, 2, 3, 1 and so on: TS 36.321 5.3.1 and 5.4.2.2.
 * transmission  0 for the first */
int ltea_redundancy_version(int transmission);

/* Checks the ranges above, and that the soft buffer can hold the transport block. */
bool ltea_sch_format_check(const ltea_sch_format *format, ltea_error *error);

/* N_IR of 5.1.4.1.2 with 8 HARQ processes, or -1.
 * category    of the UE, 1 to 8 (TS 36.306 table 4.1-1)
 * max_layers  the most that it supports, 1 to 8
 * k_mimo      2 in the transmission modes with two codewords, and otherwise 1 */
int ltea_soft_buffer_bits(int category, int max_layers, int k_mimo, ltea_error *error);

/* An encoder for transport blocks of any size. */
ltea_sch_encoder *ltea_sch_encoder_create(ltea_error *error);
void ltea_sch_encoder_destroy(ltea_sch_encoder *encoder);

/* bits  receives format->coded_bits unpacked bits */
bool ltea_sch_encode(ltea_sch_encoder *encoder, const ltea_sch_format *format,
                     const uint8_t *payload, uint8_t *bits, ltea_error *error);

/* A soft buffer keeps the LLRs of one transport block between its transmissions.
 * max_tbs  the largest block in bits, 8 to LTEA_MAX_TBS */
ltea_soft_buffer *ltea_soft_buffer_create(int max_tbs, ltea_error *error);
void ltea_soft_buffer_destroy(ltea_soft_buffer *buffer);

/* Call before each new transport block. */
void ltea_soft_buffer_clear(ltea_soft_buffer *buffer);

/* max_iterations  of the turbo decoder, 1 to 64 */
ltea_sch_decoder *ltea_sch_decoder_create(int max_iterations, ltea_error *error);
void ltea_sch_decoder_destroy(ltea_sch_decoder *decoder);

/* Shares the code blocks among a thread pool, which changes no decoded bit. This allocates.
 * threads  1 to 16, with the caller's */
bool ltea_sch_decoder_set_threads(ltea_sch_decoder *decoder, int threads, ltea_error *error);

/* Decodes one transmission. A failed CRC is a result, not an error, and leaves a payload of zeros.
 * llr     format->coded_bits values in their true scale, see ltea_turbo_decode
 * buffer  the earlier transmissions, which this one is added to, or NULL. One that is too small, or
 *         holds a block of another size, is refused.
 * result  receives the CRC's verdict */
bool ltea_sch_decode(ltea_sch_decoder *decoder, const ltea_sch_format *format, const float *llr,
                     ltea_soft_buffer *buffer, uint8_t *payload, ltea_sch_result *result,
                     ltea_error *error);

LTEA_END_DECLS
#endif
