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
        size_t offset = 0;
        s.tag = without(s.tag, {"grant"});
        for (const grant &g : grants_of(s.tag, cell())) {
            if (g.rnti == d_rnti) {
                s.tag = with(s.tag, {{"grant", g.to_pmt()}});
                d_offset = offset;
            }
            offset += payload_bytes(g);
        }
        in_range("the bytes of all transport blocks", offset, 0,
                 static_cast<double>(d_schedule_length));
        return pdsch_block::process(s);
    }

    void process_grant(subframe &s, const ltea_pdsch_plan &plan) override
    {
        expect_ports("codewords", plan.grant.codewords, s.out.size());
        const uint8_t *payload = s.input<uint8_t>(0) + d_offset;
        for (int q = 0; q < plan.grant.codewords; q++) {
            checked(ltea_sch_encode, d_encoder.get(), &plan.formats[q], payload,
                    s.output<uint8_t>(q));
            s.out[q].length = plan.formats[q].coded_bits;
            payload += plan.formats[q].tbs / 8;
        }
    }

    const int d_rnti;
    const size_t d_schedule_length;
    const owner<ltea_sch_encoder> d_encoder;
    size_t d_offset = 0;
};

class dlsch_decoder_impl final : public pdsch_block<dlsch_decoder>
{
public:
    dlsch_decoder_impl(const ltea_cell &cell, int codewords, int max_iterations,
                       int max_transmissions)
        : pdsch_block("dlsch_decoder", cell, bit_ports<float>(cell, codewords),
                      optional(codeword_ports(cell, codewords, 1))),
          d_max_bytes(most_block_bytes(cell)),
          d_decoder(make_owned(ltea_sch_decoder_create, ltea_sch_decoder_destroy, max_iterations)),
          d_output(*this, max_transmissions)
    {
    }

    decoder_statistics statistics() const override { return d_output.statistics(); }

private:
    outcome process(subframe &s) override
    {
        const outcome result = pdsch_block::process(s);
        d_output.close(s);
        return result;
    }

    void process_grant(subframe &s, const ltea_pdsch_plan &plan) override
    {
        expect_ports("codewords", plan.grant.codewords, s.in.size());
        std::array<ltea_sch_result, LTEA_MAX_CODEWORDS> results{};
        for (int q = 0; q < plan.grant.codewords; q++) {
            expect_length(s, q, plan.formats[q].coded_bits);
            checked(ltea_sch_decode, d_decoder.get(), &plan.formats[q], s.input<float>(q),
                    d_output.open(s, plan, q, d_max_bytes), s.output<uint8_t>(q), &results.at(q));
        }
        d_output.record(s, plan.grant.rnti, plan.grant.layers, plan.grant.codewords,
                        results.data());
    }

    const int d_max_bytes;
    const owner<ltea_sch_decoder> d_decoder;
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
