#pragma once

#include <ltea/pilot_allocator.h>

/* Whether a row meets the rules and `use`, where all UEs together have so many layers. */
bool ltea_pilot_rules_allow(const ltea_pilot_layout *layout, const ltea_pilot_rules *rules,
                            const ltea_pilot_use *use, const ltea_pilot_row *row, bool multi_user,
                            int layers);
