#include "fec/soft_buffer.h"

#include "base/base.h"
#include "fec/segmentation.h"

#include <sys/mman.h>

static size_t bytes_for(int max_tbs)
{
    return sizeof(ltea_soft_buffer) + ltea_code_block_count(max_tbs) * sizeof(ltea_stored_block);
}

/* A HARQ entity has many buffers for the largest block, and writes little of them. Mapped pages are
 * zero, and take no memory until they are written. */
ltea_soft_buffer *ltea_soft_buffer_create(int max_tbs, ltea_error *error)
{
    if (!ltea_check_range(error, "max_tbs", max_tbs, 8, LTEA_MAX_TBS))
        return NULL;
    ltea_soft_buffer *buffer =
        mmap(NULL, bytes_for(max_tbs), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (buffer == MAP_FAILED) {
        ltea_fail_memory(error);
        return NULL;
    }
#ifdef MADV_NOHUGEPAGE /* one write would bring in 2 MB */
    madvise(buffer, bytes_for(max_tbs), MADV_NOHUGEPAGE);
#endif
    buffer->max_tbs = max_tbs;
    return buffer;
}

void ltea_soft_buffer_destroy(ltea_soft_buffer *buffer)
{
    if (buffer)
        munmap(buffer, bytes_for(buffer->max_tbs));
}

void ltea_soft_buffer_clear(ltea_soft_buffer *buffer)
{
    for (int i = 0; i < ltea_code_block_count(buffer->tbs); i++)
        buffer->blocks[i].used = buffer->blocks[i].decoded = false;
    buffer->tbs = 0;
}

bool ltea_soft_buffer_claim(ltea_soft_buffer *buffer, const ltea_sch_format *format,
                            ltea_error *error)
{
    if (format->tbs > buffer->max_tbs)
        return ltea_fail(error, "tbs is %d; the soft buffer was made for at most %d", format->tbs,
                         buffer->max_tbs);
    if (buffer->tbs != 0 &&
        (buffer->tbs != format->tbs || buffer->soft_buffer_bits != format->soft_buffer_bits))
        return ltea_fail(error,
                         "tbs is %d and soft_buffer_bits %d, but the soft buffer holds a block "
                         "with %d and %d; clear it for a new block",
                         format->tbs, format->soft_buffer_bits, buffer->tbs,
                         buffer->soft_buffer_bits);
    buffer->tbs = format->tbs;
    buffer->soft_buffer_bits = format->soft_buffer_bits;
    return true;
}

static void copy_llrs(const ltea_stored_block *from, ltea_stored_block *to)
{
    to->used = from->used;
    if (from->used)
        memcpy(to->llr, from->llr, sizeof to->llr);
}

void ltea_soft_buffer_keep(const ltea_soft_buffer *buffer, ltea_soft_buffer *kept)
{
    ltea_soft_buffer_clear(kept);
    kept->tbs = buffer->tbs;
    for (int i = 0; i < ltea_code_block_count(buffer->tbs); i++)
        copy_llrs(&buffer->blocks[i], &kept->blocks[i]);
}

void ltea_soft_buffer_restore(ltea_soft_buffer *buffer, const ltea_soft_buffer *kept)
{
    for (int i = 0; i < ltea_code_block_count(buffer->tbs); i++) {
        if (!buffer->blocks[i].decoded)
            copy_llrs(&kept->blocks[i], &buffer->blocks[i]);
    }
}
