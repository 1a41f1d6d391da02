/* The receiver's HARQ entity, for a UE that learns its cell's timing late. */
#pragma once

#include <ltea/harq.h>

void ltea_harq_rx_set_frame(ltea_harq_rx *harq, ltea_frame frame);
