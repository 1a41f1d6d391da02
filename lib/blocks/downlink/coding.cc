#include <gnuradio/ltea/coding.h>

#include "core/decoder_output.h"
#include "core/pdsch_block.h"

namespace gr::ltea
{
namespace
{

class dlsch_encoder_impl final : public pdsch_block<dlsch_encoder>
{
public:
    dlsch_encoder_impl(const ltea_cell &cell, int rnti, int codewords)
        : pdsch_block("dlsch_encoder", cell, schedule_port(cell),
                      bit_ports<uint8_t>(cell, codewords)),
          d_rnti(valid_rnti(rnti)), d_schedule_length(schedule_length(cell)),
          d_encoder(make_owned(ltea_sch_encoder_create, ltea_sch_encoder_destroy))
    {
    }

private:
    outcome process(subframe &s) override
    {
        const std::vector<grant> grants = grants_of(s.tag, cell());
        const std::vector<ltea_assignment> all = assignments_in(s, grants, d_schedule_length);
        s.tag = without(s.tag, {"grant"});
        for (size_t i = 0; i < all.size(); i++) {
            if (grants[i].rnti == d_rnti) {
                s.tag = with(s.tag, {{"grant", grants[i].to_pmt()}});
                d_own = all[i];
            }
        }
        return pdsch_block::process(s);
    }

    void process_grant(subframe &s, const ltea_pdsch_plan &plan) override
    {
        expect_ports("codewords", plan.grant.codewords, s.out.size());
        for (int q = 0; q < plan.grant.codewords; q++) {
            checked(ltea_sch_encode, d_encoder.get(), &plan.formats[q], d_own.payloads[q],
                    s.output<uint8_t>(q));
            s.out[q].length = plan.formats[q].coded_bits;
        }
    }

    const int d_rnti;
    const size_t d_schedule_length;
    const owner<ltea_sch_encoder> d_encoder;
    ltea_assignment d_own{};
};

class dlsch_decoder_impl final : public pdsch_block<dlsch_decoder>
{
public:
    dlsch_decoder_impl(const ltea_cell &cell, int codewords, int max_iterations,
                       int max_transmissions)
        : pdsch_block("dlsch_decoder", cell, bit_ports<float>(cell, codewords),
                      optional(codeword_ports(cell, codewords, 1))),
          d_decoder(make_owned(ltea_sch_decoder_create, ltea_sch_decoder_destroy, max_iterations)),
          d_harq(make_owned(ltea_harq_rx_create, ltea_harq_rx_destroy, &cell, max_transmissions)),
          d_output(*this)
    {
    }

    decoder_statistics statistics() const override { return d_output.statistics(); }

private:
    outcome process(subframe &s) override
    {
        const outcome result = pdsch_block::process(s);
        ltea_harq_rx_advance(d_harq.get(), s.tti);
        d_output.close(s, d_harq.get());
        return result;
    }

    void process_grant(subframe &s, const ltea_pdsch_plan &plan) override
    {
        expect_ports("codewords", plan.grant.codewords, s.in.size());
        std::array<const float *, LTEA_MAX_CODEWORDS> llrs{};
        for (int q = 0; q < plan.grant.codewords; q++) {
            expect_length(s, q, plan.formats[q].coded_bits);
            llrs.at(q) = s.input<float>(q);
        }
        harq_results results{};
        checked(ltea_harq_rx_llrs, d_harq.get(), s.tti, d_decoder.get(), &plan, llrs.data(),
                results.data());
        d_output.write(s, plan.grant.rnti, plan.grant.codewords, results.data());
    }

    const owner<ltea_sch_decoder> d_decoder;
    const owner<ltea_harq_rx> d_harq;
    decoder_output d_output;
};

} // namespace

dlsch_encoder::sptr dlsch_encoder::make(const ltea_cell &cell, int rnti, int codewords)
{
    return gnuradio::make_block_sptr<dlsch_encoder_impl>(cell, rnti, codewords);
}

dlsch_decoder::sptr dlsch_decoder::make(const ltea_cell &cell, int codewords, int max_iterations,
                                        int max_transmissions)
{
    return gnuradio::make_block_sptr<dlsch_decoder_impl>(cell, codewords, max_iterations,
                                                         max_transmissions);
}

} // namespace gr::ltea
