#include <gnuradio/ltea/coding.h>

#include "harq_receiver.h"
#include "pdsch_block.h"

#include <mutex>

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
          d_harq(max_transmissions)
    {
        message_port_register_out(d_port);
    }

    decoder_statistics statistics() const override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        return d_published;
    }

private:
    outcome process(subframe &s) override
    {
        const outcome result = pdsch_block::process(s);
        const int64_t oldest = d_harq.settle(s.tti, lookup(s.tag, "last") != nullptr);
        s.tag = with(s.tag, {{"oldest_open", pmt::from_long(oldest)}});
        d_statistics.subframes++;
        d_statistics.lost_blocks = d_harq.lost();
        const std::lock_guard<std::mutex> lock(d_mutex);
        d_published = d_statistics;
        return result;
    }

    void publish(const subframe &s, const ltea_pdsch_plan &plan, int q,
                 const ltea_sch_result &result, int transmission)
    {
        const pmt::pmt_t meta = make_dict({{"tti", pmt::from_long(s.tti)},
                                           {"rnti", pmt::from_long(plan.grant.rnti)},
                                           {"codeword", pmt::from_long(q)},
                                           {"transmission", pmt::from_long(transmission)},
                                           {"crc_ok", pmt::from_bool(result.crc_ok)},
                                           {"iterations", pmt::from_double(result.iterations)}});
        message_port_pub(d_port,
                         pmt::cons(meta, pmt::init_u8vector(result.crc_ok ? s.out[q].length : 0,
                                                            s.output<uint8_t>(q))));
    }

    void process_grant(subframe &s, const ltea_pdsch_plan &plan) override
    {
        expect_ports("codewords", plan.grant.codewords, s.in.size());
        std::vector<pmt::pmt_t> passed;
        std::vector<pmt::pmt_t> numbers;
        int bits = 0;
        for (int q = 0; q < plan.grant.codewords; q++) {
            const ltea_sch_format &format = plan.formats[q];
            expect_length(s, q, format.coded_bits);
            s.out[q].length =
                in_range("the transport block's size in bytes", format.tbs / 8, 1, d_max_bytes);
            harq_receiver::block &stored = d_harq.find(plan, q, s.tti);
            ltea_sch_result result;
            checked(ltea_sch_decode, d_decoder.get(), &format, s.input<float>(q), stored.soft.get(),
                    s.output<uint8_t>(q), &result);
            if (has_subscriber(d_port))
                publish(s, plan, q, result, stored.transmissions);

            const bool first = stored.transmissions == 1;
            const bool delivered = result.crc_ok && std::exchange(stored.open, false);
            passed.push_back(pmt::from_bool(result.crc_ok));
            numbers.push_back(pmt::from_long(delivered ? stored.number : -1));
            (first ? d_statistics.blocks : d_statistics.retransmissions)++;
            d_statistics.block_errors += first && !result.crc_ok;
            bits += delivered ? format.tbs : 0;
        }
        d_statistics.bits += bits;
        d_statistics.grants++;
        d_statistics.layers += plan.grant.layers;
        s.tag = with(s.tag, {{"crc_ok", from_list(passed)},
                             {"numbers", from_list(numbers)},
                             {"bits", pmt::from_long(bits)}});
    }

    const pmt::pmt_t d_port = pmt::intern("blocks");
    const int d_max_bytes;
    const owner<ltea_sch_decoder> d_decoder;
    harq_receiver d_harq;
    decoder_statistics d_statistics;
    mutable std::mutex d_mutex;
    decoder_statistics d_published;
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
