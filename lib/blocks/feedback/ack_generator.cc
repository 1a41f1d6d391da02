#include <gnuradio/ltea/ack_generator.h>

#include "core/pdsch_block.h"

namespace gr::ltea
{
namespace
{

class ack_generator_impl final : public ack_generator
{
public:
    ack_generator_impl(const ltea_cell &cell, int codewords, int delay)
        : ack_generator("ack_generator", codeword_ports(cell, codewords, 1),
                        optional(field_port(1))),
          d_delay(in_range("delay", delay, 0, 100))
    {
    }

private:
    outcome process(subframe &s) override
    {
        const std::vector<bool> passed = crc_results_of(s);
        int ack = 0;
        for (const bool ok : passed)
            ack = 2 * ack + ok;
        *s.output<int16_t>(0) = static_cast<int16_t>(ack);
        s.tag = with(without(s.tag, {"channel", "grants", "oldest_open"}),
                     {{"tti", pmt::from_long(s.tti + d_delay)},
                      {"ack_bits", pmt::from_long(passed.size() == 2 ? 2 : 1)}});
        return passed.empty() ? outcome::idle : outcome::done;
    }

    const int d_delay;
};

} // namespace

ack_generator::sptr ack_generator::make(const ltea_cell &cell, int codewords, int delay)
{
    return gnuradio::make_block_sptr<ack_generator_impl>(cell, codewords, delay);
}

} // namespace gr::ltea
