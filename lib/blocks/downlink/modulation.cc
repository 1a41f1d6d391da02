#include <gnuradio/ltea/modulation.h>

#include "core/pdsch_block.h"

#include <ltea/sequence.h>

namespace gr::ltea
{
namespace
{

template <class Interface, class Bit>
typename Interface::sptr make_scrambling(const std::string &name, const ltea_cell &cell,
                                         int codewords,
                                         void (*apply)(uint32_t, const Bit *, size_t, Bit *))
{
    const auto process = [apply](subframe &s, const ltea_pdsch_plan &plan) {
        expect_ports("codewords", plan.grant.codewords, s.in.size());
        for (int q = 0; q < plan.grant.codewords; q++) {
            expect_length(s, q, plan.formats[q].coded_bits);
            s.out[q].length = s.in[q].length;
            apply(plan.scrambling[q], s.input<Bit>(q), s.in[q].length, s.output<Bit>(q));
        }
    };
    const ports bits = bit_ports<Bit>(cell, codewords);
    return make_pdsch_block<Interface>({name, bits, bits}, cell, process);
}

void map_qam(subframe &s, const ltea_pdsch_plan &plan)
{
    expect_ports("codewords", plan.grant.codewords, s.in.size());
    for (int q = 0; q < plan.grant.codewords; q++) {
        const ltea_sch_format &format = plan.formats[q];
        expect_length(s, q, format.coded_bits);
        s.out[q].length = format.coded_bits / format.q_m;
        checked(ltea_qam_map, format.q_m, s.input<uint8_t>(q), s.out[q].length,
                s.output<gr_complex>(q));
    }
}

void demap_qam(subframe &s, const ltea_pdsch_plan &plan)
{
    expect_ports("codewords", plan.grant.codewords, s.out.size());
    for (int q = 0; q < plan.grant.codewords; q++) {
        const ltea_sch_format &format = plan.formats[q];
        const size_t sinr = s.out.size() + q;
        expect_length(s, q, format.coded_bits / format.q_m);
        expect_length(s, sinr, s.in[q].length);
        s.out[q].length = format.coded_bits;
        checked(ltea_qam_demap, format.q_m, s.input<gr_complex>(q), s.input<float>(sinr),
                s.in[q].length, s.output<float>(q));
    }
}

} // namespace

scrambler::sptr scrambler::make(const ltea_cell &cell, int codewords)
{
    return make_scrambling<scrambler>("scrambler", cell, codewords, ltea_scramble);
}

descrambler::sptr descrambler::make(const ltea_cell &cell, int codewords)
{
    return make_scrambling<descrambler>("descrambler", cell, codewords, ltea_descramble);
}

qam_mapper::sptr qam_mapper::make(const ltea_cell &cell, int codewords)
{
    const ports symbols = codeword_ports(cell, codewords, sizeof(gr_complex));
    return make_pdsch_block<qam_mapper>(
        {"qam_mapper", bit_ports<uint8_t>(cell, codewords), symbols}, cell, map_qam);
}

qam_demapper::sptr qam_demapper::make(const ltea_cell &cell, int codewords)
{
    const ports symbols = codeword_ports(cell, codewords, sizeof(gr_complex));
    const ports sinr = codeword_ports(cell, codewords, sizeof(float));
    return make_pdsch_block<qam_demapper>(
        {"qam_demapper", symbols + sinr, bit_ports<float>(cell, codewords)}, cell, demap_qam);
}

} // namespace gr::ltea
