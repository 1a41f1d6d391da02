/* The receiver's HARQ entity, for a UE that learns its cell's timing late, and for a monitor. */
#pragma once

#include <ltea/harq.h>

#include "fec/repeat_check.h"

void ltea_harq_rx_set_frame(ltea_harq_rx *harq, ltea_frame frame);

/* Takes back the last transmission, whose blocks were all new and failed, because its `grant` was
 * misread. `before` is the status from before it. */
void ltea_harq_rx_retract(ltea_harq_rx *harq, const ltea_grant *grant, ltea_harq_rx_status before);

/* From now on, a repeat of a decoded block that fails alone is `recalled` only if its LLRs do not
 * bear that block out either. `check` is borrowed. */
void ltea_harq_rx_confirm_repeats(ltea_harq_rx *harq, ltea_repeat_check *check);
