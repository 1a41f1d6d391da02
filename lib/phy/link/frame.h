/* The timing that only a whole connection needs: random access, and the HARQ processes of a relaxed
 * timing. `frame` and `tti` are as in <ltea/frame.h>. */
#pragma once

#include <ltea/frame.h>

enum { LTEA_MAX_HARQ_BANKS = 8 };

/* The first subframe of the response window for a preamble that ends in `tti` (TS 36.321 5.1.4). */
int64_t ltea_frame_rar_tti(ltea_frame frame, int64_t tti);

/* The subframe of Msg3 for a response in `tti` whose UL delay bit is 0 (TS 36.213 6.1.1). */
int64_t ltea_frame_msg3_tti(ltea_frame frame, int64_t tti);

/* A DCI names one of eight downlink processes, which are too few for a longer round trip. So there
 * are 1, 2, 4, 5 or 8 banks of eight, and the subframes take the banks in turn. These numbers
 * divide the 10240 subframes of the cell's clock, and so both ends agree on the bank of `tti`. */
int ltea_frame_banks(ltea_frame frame);
int ltea_frame_bank(ltea_frame frame, int64_t tti);
