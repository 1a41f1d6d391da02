#include <gnuradio/ltea/modulation.h>

#include "core/pdsch_block.h"

#include <ltea/sequence.h>

namespace gr::ltea
{
namespace
{

template <class Interface, class Bit, void (*apply)(uint32_t, const Bit *, size_t, Bit *)>
class scrambling_impl final : public pdsch_block<Interface>
{
public:
    scrambling_impl(const std::string &name, const ltea_cell &cell, int codewords)
        : pdsch_block<Interface>(name, cell, bit_ports<Bit>(cell, codewords),
                                 bit_ports<Bit>(cell, codewords))
    {
    }

private:
    void process_grant(subframe_block::subframe &s, const ltea_pdsch_plan &plan) override
    {
        expect_ports("codewords", plan.grant.codewords, s.in.size());
        for (int q = 0; q < plan.grant.codewords; q++) {
            expect_length(s, q, plan.formats[q].coded_bits);
            s.out[q].length = s.in[q].length;
            apply(plan.scrambling[q], s.input<Bit>(q), s.in[q].length, s.output<Bit>(q));
        }
    }
};

class qam_mapper_impl final : public pdsch_block<qam_mapper>
{
public:
    qam_mapper_impl(const ltea_cell &cell, int codewords)
        : pdsch_block("qam_mapper", cell, bit_ports<uint8_t>(cell, codewords),
                      codeword_ports(cell, codewords, sizeof(gr_complex)))
    {
    }

private:
    void process_grant(subframe &s, const ltea_pdsch_plan &plan) override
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
};

class qam_demapper_impl final : public pdsch_block<qam_demapper>
{
public:
    qam_demapper_impl(const ltea_cell &cell, int codewords)
        : pdsch_block("qam_demapper", cell,
                      codeword_ports(cell, codewords, sizeof(gr_complex)) +
                          codeword_ports(cell, codewords, sizeof(float)),
                      bit_ports<float>(cell, codewords))
    {
    }

private:
    void process_grant(subframe &s, const ltea_pdsch_plan &plan) override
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
};

} // namespace

scrambler::sptr scrambler::make(const ltea_cell &cell, int codewords)
{
    using impl = scrambling_impl<scrambler, uint8_t, ltea_scramble>;
    return gnuradio::make_block_sptr<impl>("scrambler", cell, codewords);
}

descrambler::sptr descrambler::make(const ltea_cell &cell, int codewords)
{
    using impl = scrambling_impl<descrambler, float, ltea_descramble>;
    return gnuradio::make_block_sptr<impl>("descrambler", cell, codewords);
}

qam_mapper::sptr qam_mapper::make(const ltea_cell &cell, int codewords)
{
    return gnuradio::make_block_sptr<qam_mapper_impl>(cell, codewords);
}

qam_demapper::sptr qam_demapper::make(const ltea_cell &cell, int codewords)
{
    return gnuradio::make_block_sptr<qam_demapper_impl>(cell, codewords);
}

} // namespace gr::ltea
