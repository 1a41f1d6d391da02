/* Transport block coding, TS 36.212 5.3.2: CRC, segmentation, turbo code, rate matching. */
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
    bool crc_ok;
    float iterations; /* mean over the code blocks that were decoded */
} ltea_sch_result;

typedef struct ltea_sch_encoder ltea_sch_encoder;
typedef struct ltea_sch_decoder ltea_sch_decoder;
typedef struct ltea_soft_buffer ltea_soft_buffer;

LTEA_BEGIN_DECLS

/* 0, 2, 3, 1 and so on, for transmission 0 and those after it: TS 36.321 5.3.1 and 5.4.2.2. */
int ltea_redundancy_version(int transmission);

bool ltea_sch_format_check(const ltea_sch_format *format, ltea_error *error);

/* N_IR of 5.1.4.1.2 with 8 HARQ processes, for a UE of category 1 to 8 that supports `max_layers`.
 * `k_mimo` is 2 in the transmission modes with two codewords, else 1. Returns -1 on failure. */
int ltea_soft_buffer_bits(int category, int max_layers, int k_mimo, ltea_error *error);

ltea_sch_encoder *ltea_sch_encoder_create(ltea_error *error);
void ltea_sch_encoder_destroy(ltea_sch_encoder *encoder);

/* tbs / 8 bytes, highest bit first, become coded_bits unpacked bits. */
bool ltea_sch_encode(ltea_sch_encoder *encoder, const ltea_sch_format *format,
                     const uint8_t *payload, uint8_t *bits, ltea_error *error);

/* Keeps the soft bits of one transport block between its transmissions. */
ltea_soft_buffer *ltea_soft_buffer_create(int max_tbs, ltea_error *error);
void ltea_soft_buffer_destroy(ltea_soft_buffer *buffer);
/* Call before each new transport block. */
void ltea_soft_buffer_clear(ltea_soft_buffer *buffer);

ltea_sch_decoder *ltea_sch_decoder_create(int max_iterations, ltea_error *error);
void ltea_sch_decoder_destroy(ltea_sch_decoder *decoder);

/* Shares the code blocks among 1 to 16 threads, which changes no decoded bit. This allocates. */
bool ltea_sch_decoder_set_threads(ltea_sch_decoder *decoder, int threads, ltea_error *error);

/* Decodes coded_bits soft bits, combined with those in `buffer` unless it is NULL. The payload is
 * all zero unless result->crc_ok. A failed CRC is a result, not an error. */
bool ltea_sch_decode(ltea_sch_decoder *decoder, const ltea_sch_format *format, const float *llr,
                     ltea_soft_buffer *buffer, uint8_t *payload, ltea_sch_result *result,
                     ltea_error *error);

LTEA_END_DECLS
#endif
