#include <gnuradio/ltea/ack_generator.h>

#include "core/pdsch_block.h"

namespace gr::ltea
{
namespace
{

class ack_generator_impl final : public ack_generator
{
public:
    ack_generator_impl(const ltea_cell &cell, int codewords, std::optional<int> delay)
        : ack_generator("ack_generator", codeword_ports(cell, codewords, 1),
                        optional(field_port(1))),
          d_delay(in_range("delay", delay.value_or(ltea_frame_ack_tti(ltea_frame_of(&cell), 0)), 0,
                           100))
    {
    }

private:
    outcome process(subframe &s) override
    {
        const std::vector<bool> passed = crc_results_of(s);
        *s.output<int16_t>(0) = static_cast<int16_t>(ack_field(passed));
        s.tag = with(without(s.tag, {"channel", "grants", "oldest_open", "settled"}),
                     {{"tti", s.tti + d_delay}, {"ack_bits", passed.size() == 2 ? 2 : 1}});
        return passed.empty() ? outcome::idle : outcome::done;
    }

    const int d_delay;
};

} // namespace

ack_generator::sptr ack_generator::make(const ltea_cell &cell, int codewords,
                                        std::optional<int> delay)
{
    return gnuradio::make_block_sptr<ack_generator_impl>(cell, codewords, delay);
}

} // namespace gr::ltea
