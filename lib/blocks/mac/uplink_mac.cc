#include <gnuradio/ltea/uplink_mac.h>

#include "mac/mac_block.h"
#include "uplink/uplink_tags.h"

namespace gr::ltea
{
namespace
{

class uplink_mac_impl final : public mac_block<uplink_mac>
{
public:
    uplink_mac_impl(const ltea_cell &cell, const uplink_grant &grant, int64_t subframes,
                    bool until_sent, int max_transmissions, double timeout)
        : mac_block("uplink_mac", "plan", cell, std::vector{grant}, subframes, until_sent,
                    max_transmissions, timeout),
          d_grant(usable(valid(cell, grant)))
    {
    }

    void send(const std::vector<uint8_t> &bytes) override { post_pdu(bytes, 0); }

private:
    const uplink_grant &usable(const uplink_grant &g) const
    {
        for (int q = 0; q < g.codewords && (g.data || d_until_sent); q++)
            check_size(checked(ltea_uplink_grant_tbs, &g, q));
        return g;
    }

    pmt::pmt_t request(int64_t /*tti*/) override { return make_dict({{"rnti", d_ues[0].rnti}}); }

    void fill(subframe &s) override
    {
        // A plan stands until the next. One that is refused, or leaves the UE out, silences it.
        while (const pmt::pmt_t message = d_answers.take(s.tti)) {
            d_grant.reset();
            guarded([&] {
                if (const auto planned = uplink_grant_of(message, d_ues[0].rnti))
                    d_grant = usable(*planned);
            });
        }
        s.tag = with_uplink_grants(s.tag, {});
        if (!d_grant)
            return;
        uplink_grant g = *d_grant;
        const ltea_pusch_plan offered = g.plan(d_cell, s.wrapped_tti());
        std::array<const uint8_t *, LTEA_MAX_CODEWORDS> payloads{};
        if (g.data &&
            checked(ltea_harq_tx_pusch, d_ues[0].harq.get(), s.tti, &g, payloads.data()) == 0)
            return;
        auto *out = s.output<uint8_t>(0);
        for (int q = 0; g.data && q < g.codewords; q++) {
            out = std::copy_n(payloads.at(q), checked(ltea_uplink_grant_tbs, &g, q) / 8, out);
            if (g.tbs[q] == d_grant->tbs[q]) // a repeat has been given its size
                check_code_rate(s.tti, offered.formats[q]);
        }
        s.tag = with_uplink_grants(s.tag, {g});
    }

    std::optional<uplink_grant> d_grant;
};

} // namespace

uplink_mac::sptr uplink_mac::make(const ltea_cell &cell, const uplink_grant &grant,
                                  int64_t subframes, bool until_sent, int max_transmissions,
                                  double feedback_timeout)
{
    return gnuradio::make_block_sptr<uplink_mac_impl>(cell, grant, subframes, until_sent,
                                                      max_transmissions, feedback_timeout);
}

} // namespace gr::ltea
