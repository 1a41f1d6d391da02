/* The (20, A) block code of TS 36.212 5.2.3.3. */
#ifndef LTEA_REED_MULLER_H
#define LTEA_REED_MULLER_H

#include <ltea/common.h>

enum { LTEA_MAX_CQI_BITS = 13 };

LTEA_BEGIN_DECLS

/* a(0) is the highest of the `count` lowest bits of `message`; b(i) is bit i of the result. */
uint32_t ltea_reed_muller_20(unsigned message, int count);

LTEA_END_DECLS
#endif
