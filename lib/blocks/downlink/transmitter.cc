// The blocks round ltea_enb_dl: all of a subframe, or its broadcast and control channels alone.
#include <gnuradio/ltea/frame.h>

#include "core/inbox.h"
#include "core/link_objects.h"
#include "core/pdsch_block.h"
#include "downlink/control_messages.h"

namespace gr::ltea
{
namespace
{

template <class Interface>
class enb_dl_block final : public Interface
{
public:
    enb_dl_block(const ltea_cell &cell, int antennas, bool pdcch)
        : Interface(with_pdsch ? "pdsch_transmitter" : "frame_generator",
                    with_pdsch ? schedule_port(cell) : grid_port(cell, antennas),
                    grid_port(cell, antennas)),
          d_cell(cell), d_length(with_pdsch ? schedule_length(cell) : grid_length(cell, antennas)),
          d_pdcch(pdcch),
          d_enb(make_enb_dl(cell, antennas,
                            LTEA_CHANNEL_BROADCAST | LTEA_CHANNEL_CONTROL |
                                LTEA_CHANNEL_GRANTS * pdcch |
                                (LTEA_CHANNEL_PDSCH | LTEA_CHANNEL_REFERENCE) * with_pdsch))
    {
        this->listen(pmt::intern("control"),
                     [this](const auto &message) { d_messages.put(message); });
    }

private:
    static constexpr bool with_pdsch = std::is_same_v<Interface, pdsch_transmitter>;

    static void read_control(const pmt::pmt_t &message, int64_t tti, extra_control &extra)
    {
        if (tti_of(message) != tti)
            throw std::invalid_argument("a control message came after its subframe");
        const auto list = [&](const char *key) {
            return lookup(message, key) ? dicts_in(message, key) : std::vector<pmt::pmt_t>{};
        };
        for (const pmt::pmt_t &item : list("phich"))
            extra.phich.push_back({to_int(require(item, "group"), "group"),
                                   to_int(require(item, "sequence"), "sequence"),
                                   to_bool(require(item, "ack"), "ack")});
        for (const pmt::pmt_t &item : list("dcis")) {
            const auto setting = [&](const char *key, int otherwise) {
                return lookup(item, key) ? to_int(lookup(item, key), key) : otherwise;
            };
            const ltea_dci dci = dci_from_pmt(without(item, {"mode", "uplink_ports"}));
            extra.ues.push_back({dci.rnti,
                                 setting("mode", 9),
                                 setting("uplink_ports", 0),
                                 false,
                                 0,
                                 0,
                                 0,
                                 {},
                                 false});
            extra.dcis.push_back(dci);
        }
    }

    outcome process(subframe &s) override
    {
        const std::vector<grant> grants = grants_of(s.tag, d_cell);
        std::vector<ltea_assignment> all =
            with_pdsch ? assignments_in(s, grants, d_length) : transformed(grants, assignment_of);
        if (!with_pdsch)
            std::copy_n(s.input<gr_complex>(0), d_length, s.output<gr_complex>(0));
        extra_control extra;
        while (const pmt::pmt_t message = d_messages.take(s.tti))
            this->guarded([&] { read_control(message, s.tti, extra); });
        this->guarded([&] { read_control(s.tag, s.tti, extra); });
        const pmt::pmt_t cfi = lookup(s.tag, "cfi");
        s.tag = without(s.tag, {"dcis", "phich", "cfi"});

        auto sent = extra.subframe_with(s.tti, all, cfi ? to_int(cfi, "cfi") : 0, nullptr,
                                        s.output<gr_complex>(0));
        this->guarded([&] { checked(ltea_enb_dl_transmit, d_enb.get(), &sent); });
        if (d_pdcch && this->has_subscriber(d_sent_port)) {
            std::vector<int> cces(grants.size(), LTEA_AUTO);
            std::copy_n(sent.first_cces, std::min<size_t>(sent.count, cces.size()), cces.begin());
            this->message_port_pub(d_sent_port, with(s.tag, {{"first_cces", cces}}));
        }
        if (d_pdcch)
            s.tag = without(s.tag, {"grants"});
        else if (with_pdsch)
            s.tag = as_signalled(s.tag);
        return outcome::done;
    }

    const pmt::pmt_t d_sent_port = message_output(*this, "sent");
    const ltea_cell d_cell;
    const size_t d_length; ///< of an input item
    const bool d_pdcch;
    const owner<ltea_enb_dl> d_enb;
    inbox d_messages{0};
};

} // namespace

frame_generator::sptr frame_generator::make(const ltea_cell &cell, int antennas, bool pdcch)
{
    return gnuradio::make_block_sptr<enb_dl_block<frame_generator>>(cell, valid_antennas(antennas),
                                                                    pdcch);
}

pdsch_transmitter::sptr pdsch_transmitter::make(const ltea_cell &cell, int antennas, bool pdcch)
{
    return gnuradio::make_block_sptr<enb_dl_block<pdsch_transmitter>>(
        cell, valid_antennas(antennas), pdcch);
}

} // namespace gr::ltea
