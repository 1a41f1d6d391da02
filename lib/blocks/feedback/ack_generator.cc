#include <gnuradio/ltea/ack_generator.h>

#include "core/pdsch_block.h"

namespace gr::ltea
{

ack_generator::sptr ack_generator::make(const ltea_cell &cell, int codewords,
                                        std::optional<int> delay)
{
    const ports blocks = codeword_ports(cell, codewords, 1);
    if (!delay)
        checked(ltea_fdd_check, &cell, "the delay of an ACK");
    const int ahead =
        in_range("delay", delay.value_or(ltea_frame_ack_tti(ltea_frame_of(&cell), 0)), 0, 100);
    const auto process = [ahead](auto &, subframe &s) {
        const std::vector<bool> passed = crc_results_of(s);
        *s.output<int16_t>(0) = static_cast<int16_t>(ack_field(passed));
        s.tag = with(without(s.tag, {"channel", "grants", "oldest_open", "settled"}),
                     {{"tti", s.tti + ahead}, {"ack_bits", passed.size() == 2 ? 2 : 1}});
        return passed.empty() ? outcome::idle : outcome::done;
    };
    return make_block<ack_generator>({"ack_generator", blocks, optional(field_ports(1))}, process);
}

} // namespace gr::ltea
