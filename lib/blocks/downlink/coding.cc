#include <gnuradio/ltea/coding.h>

#include "core/decoder_block.h"
#include "core/pdsch_block.h"

namespace gr::ltea
{
namespace
{

class dlsch_decoder_impl final : public decoder_block<dlsch_decoder>
{
public:
    dlsch_decoder_impl(const ltea_cell &cell, int codewords, int max_iterations,
                       int max_transmissions)
        : decoder_block("dlsch_decoder", bit_ports<float>(cell, codewords),
                        optional(codeword_ports(cell, codewords, 1))),
          d_cell(cell),
          d_decoder(make_owned(ltea_sch_decoder_create, ltea_sch_decoder_destroy, max_iterations)),
          d_harq(make_owned(ltea_harq_rx_create, ltea_harq_rx_destroy, &cell, max_transmissions))
    {
    }

private:
    outcome process(subframe &s) override
    {
        const std::optional<ltea_pdsch_plan> plan = plan_in(s, d_cell);
        if (plan)
            decode(s, *plan);
        ltea_harq_rx_advance(d_harq.get(), s.tti);
        end_subframe(s, d_harq.get());
        return plan ? outcome::done : outcome::idle;
    }

    void decode(subframe &s, const ltea_pdsch_plan &plan)
    {
        expect_ports("codewords", plan.grant.codewords, s.in.size());
        for (int q = 0; q < plan.grant.codewords; q++)
            expect_length(s, q, plan.formats[q].coded_bits);
        harq_results results{};
        checked(ltea_harq_rx_llrs, d_harq.get(), s.tti, d_decoder.get(), &plan,
                pointers_to<const float>(s.in, plan.grant.codewords).data(), results.data());
        write_blocks(s, plan.grant.rnti, plan.grant.codewords, results.data());
    }

    const ltea_cell d_cell;
    const owner<ltea_sch_decoder> d_decoder;
    const owner<ltea_harq_rx> d_harq;
};

} // namespace

dlsch_encoder::sptr dlsch_encoder::make(const ltea_cell &cell, int rnti, int codewords)
{
    const block_layout layout{"dlsch_encoder", schedule_port(cell),
                              bit_ports<uint8_t>(cell, codewords)};
    const size_t length = schedule_length(cell);
    valid_rnti(rnti);
    auto encoder = make_owned(ltea_sch_encoder_create, ltea_sch_encoder_destroy);
    auto process = [=, encoder = std::move(encoder)](auto &, subframe &s) {
        const std::vector<grant> grants = grants_of(s.tag, cell);
        const std::vector<ltea_assignment> all = assignments_in(s, grants, length);
        ltea_assignment own{};
        s.tag = without(s.tag, {"grant"});
        for (size_t i = 0; i < all.size(); i++) {
            if (grants[i].rnti == rnti) {
                s.tag = with(s.tag, {{"grant", grants[i].to_pmt()}});
                own = all[i];
            }
        }
        const std::optional<ltea_pdsch_plan> plan = plan_in(s, cell);
        if (!plan)
            return outcome::idle;
        expect_ports("codewords", plan->grant.codewords, s.out.size());
        for (int q = 0; q < plan->grant.codewords; q++) {
            checked(ltea_sch_encode, encoder.get(), &plan->formats[q], own.payloads[q],
                    s.output<uint8_t>(q));
            s.out[q].length = plan->formats[q].coded_bits;
        }
        return outcome::done;
    };
    return make_block<dlsch_encoder>(layout, std::move(process));
}

dlsch_decoder::sptr dlsch_decoder::make(const ltea_cell &cell, int codewords, int max_iterations,
                                        int max_transmissions)
{
    return gnuradio::make_block_sptr<dlsch_decoder_impl>(cell, codewords, max_iterations,
                                                         max_transmissions);
}

} // namespace gr::ltea
