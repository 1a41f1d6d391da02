#include <gnuradio/ltea/uplink_mac.h>

#include "downlink/control_messages.h"
#include "mac/mac_block.h"
#include "uplink/uplink_tags.h"

#include <ltea/uplink_harq.h>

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

/// The base station runs HARQ, so the entity of mac_block stays unused.
class dci_follower final : public mac_block<uplink_mac>
{
public:
    dci_follower(const ltea_cell &cell, const uplink_grant &grant, int64_t subframes,
                 const ltea_harq_config &config, double timeout)
        : mac_block("uplink_mac", "control", cell, std::vector{grant}, subframes, false, 1,
                    timeout),
          d_harq(make_harq(cell, grant, config))
    {
        d_dci_lead = ltea_frame_grant_tti(ltea_frame_of(&cell), 0);
    }

    void send(const std::vector<uint8_t> &bytes) override { post_pdu(bytes, 0); }

    mac_statistics statistics() const override
    {
        mac_statistics all = mac_block::statistics();
        const std::lock_guard<std::mutex> lock(d_mutex);
        add_to(all, ltea_uplink_harq_status(d_harq.get()));
        return all;
    }

private:
    owner<ltea_uplink_harq> make_harq(const ltea_cell &cell, const uplink_grant &grant,
                                      ltea_harq_config config)
    {
        config.source = fill_block;
        config.context = static_cast<mac_block *>(this);
        return make_owned(ltea_uplink_harq_create, ltea_uplink_harq_destroy, &cell, &grant,
                          &config);
    }

    pmt::pmt_t request(int64_t /*tti*/) override { return make_dict({{"rnti", d_ues[0].rnti}}); }

    std::optional<ltea_dci> own_dci(const pmt::pmt_t &message, int64_t tti) const
    {
        if (tti_of(message) != tti)
            throw std::invalid_argument("a control message came after its subframe");
        for (const ltea_dci &dci : transformed(dicts_in(message, "dcis"), dci_from_pmt)) {
            if (dci.rnti == d_ues[0].rnti && (dci.format == LTEA_DCI_0 || dci.format == LTEA_DCI_4))
                return dci;
        }
        return std::nullopt;
    }

    void fill(subframe &s) override
    {
        std::optional<ltea_dci> dci;
        while (const pmt::pmt_t message = d_answers.take(s.tti - d_dci_lead))
            guarded([&] { dci = own_dci(message, s.tti - d_dci_lead); });
        uplink_grant g;
        std::array<const uint8_t *, LTEA_MAX_CODEWORDS> payloads{};
        // A DCI that cannot be followed is one of the air's doing, and the UE then stays silent.
        const bool sends = dci && ltea_uplink_harq_follow(d_harq.get(), s.tti, &*dci, &g,
                                                          payloads.data(), nullptr);
        s.tag = with_uplink_grants(s.tag, std::vector<uplink_grant>(sends, g));
        auto *out = s.output<uint8_t>(0);
        for (int q = 0; sends && g.data && q < g.codewords; q++)
            out = std::copy_n(payloads.at(q), g.tbs[q] / 8, out);
    }

    const owner<ltea_uplink_harq> d_harq;
};

} // namespace

uplink_mac::sptr uplink_mac::make(const ltea_cell &cell, const uplink_grant &grant,
                                  int64_t subframes, bool until_sent, int max_transmissions,
                                  double feedback_timeout, bool dci)
{
    if (dci && until_sent)
        throw std::invalid_argument("until_sent cannot go with dci, where the base station decides "
                                    "when the UE sends");
    if (dci) {
        in_range("max_transmissions", max_transmissions, 1, LTEA_MAX_TRANSMISSIONS);
        return gnuradio::make_block_sptr<dci_follower>(
            cell, valid(cell, grant), subframes,
            ltea_harq_config{max_transmissions, nullptr, nullptr, 0, {}}, feedback_timeout);
    }
    return gnuradio::make_block_sptr<uplink_mac_impl>(cell, grant, subframes, until_sent,
                                                      max_transmissions, feedback_timeout);
}

} // namespace gr::ltea
