#include <gnuradio/ltea/frame.h>

#include "core/inbox.h"
#include "downlink/grant_finder.h"

#include <ltea/broadcast.h>
#include <ltea/cell_signals.h>

namespace gr::ltea
{
namespace
{

class frame_generator_impl final : public frame_generator
{
public:
    frame_generator_impl(const ltea_cell &cell, int antennas, bool pdcch)
        : frame_generator("frame_generator", grid_port(cell, antennas), grid_port(cell, antennas)),
          d_cell(cell), d_antennas(antennas), d_pdcch(pdcch),
          d_control(make_owned(ltea_control_create, ltea_control_destroy, &cell))
    {
        while (ltea_control_cces(d_control.get(), d_cfi, nullptr) < 0)
            d_cfi++;
        listen(pmt::intern("control"), [this](const pmt::pmt_t &message) { d_extra.put(message); });
    }

private:
    void add(const ltea_dci &dci, const ltea_ue_config &ue)
    {
        std::array<uint8_t, LTEA_MAX_DCI_BITS> bits{};
        checked(ltea_dci_pack, &d_cell, &ue, &dci, bits.data());
        d_dcis.push_back(dci);
        d_ues.push_back(ue);
    }

    void add_grant(const grant &g, int tti)
    {
        if (g.cfi != d_cfi)
            throw std::invalid_argument("the grants of one subframe differ in their cfi");
        ltea_dci dci;
        checked(ltea_dci_from_grant, &d_cell, &g, tti, &dci);
        add(dci, {g.rnti, g.mode, 0, g.qam256, 0, 0});
    }

    void add_extra(const pmt::pmt_t &message, const subframe &s)
    {
        if (pmt::to_long(lookup(message, "tti")) != s.tti)
            throw std::invalid_argument("a control message came after its subframe");
        const auto list = [&](const char *key) {
            const pmt::pmt_t value = lookup(message, key);
            return value ? to_list(value, key) : std::vector<pmt::pmt_t>{};
        };
        for (const pmt::pmt_t &entry : list("phich")) {
            expect_dict(entry, "an entry of phich");
            const ltea_phich phich{to_int(require(entry, "group"), "group"),
                                   to_int(require(entry, "sequence"), "sequence"),
                                   to_bool(require(entry, "ack"), "ack")};
            checked(ltea_phich_generate, d_control.get(), s.wrapped_tti(), &phich,
                    s.output<gr_complex>(0));
        }
        for (const pmt::pmt_t &entry : list("dcis")) {
            expect_dict(entry, "an entry of dcis");
            const auto setting = [&](const char *key, int otherwise) {
                return lookup(entry, key) ? to_int(lookup(entry, key), key) : otherwise;
            };
            const ltea_dci dci = dci_from_pmt(without(entry, {"mode", "uplink_ports"}));
            add(dci, {dci.rnti, setting("mode", 9), setting("uplink_ports", 0), false, 0, 0});
        }
    }

    outcome process(subframe &s) override
    {
        auto *grids = s.output<gr_complex>(0);
        std::copy_n(s.input<gr_complex>(0), d_antennas * ltea_grid_size(&d_cell), grids);
        const std::vector<grant> grants = grants_of(s.tag, d_cell);
        for (size_t i = 0; i < grants.size(); i++)
            d_cfi = i == 0 ? grants[i].cfi : std::min(d_cfi, grants[i].cfi);
        ltea_broadcast_generate(&d_cell, s.wrapped_tti(), grids);
        checked(ltea_pcfich_generate, d_control.get(), s.wrapped_tti(), d_cfi, grids);

        d_dcis.clear();
        d_ues.clear();
        for (size_t i = 0; d_pdcch && i < grants.size(); i++)
            guarded([&] { add_grant(grants[i], s.wrapped_tti()); });
        while (const pmt::pmt_t message = d_extra.take(s.tti))
            guarded([&] { add_extra(message, s); });
        ltea_error error;
        for (int count = static_cast<int>(d_dcis.size());
             count > 0 && !ltea_pdcch_generate(d_control.get(), s.wrapped_tti(), d_cfi,
                                               d_ues.data(), d_dcis.data(), count, grids, &error);
             count--)
            drop("the DCI of RNTI " + std::to_string(d_dcis[count - 1].rnti) +
                 " is not sent: " + error.message);
        if (d_pdcch)
            s.tag = without(s.tag, {"grants"});
        return outcome::done;
    }

    const ltea_cell d_cell;
    const int d_antennas;
    const bool d_pdcch;
    const owner<ltea_control> d_control;
    int d_cfi = 1; ///< stands while there is no grant
    inbox d_extra{0};
    std::vector<ltea_dci> d_dcis;
    std::vector<ltea_ue_config> d_ues;
};

class control_decoder_impl final : public control_decoder
{
public:
    control_decoder_impl(const ltea_cell &cell, const ltea_ue_config &ue, int antennas,
                         const std::vector<ltea_phich> &phich)
        : control_decoder("control_decoder", grid_port(cell, antennas),
                          optional(grid_port(cell, antennas))),
          d_length(antennas * ltea_grid_size(&cell)), d_reader(*this, cell, ue, antennas, phich)
    {
    }

private:
    outcome process(subframe &s) override
    {
        std::copy_n(s.input<gr_complex>(0), d_length, s.output<gr_complex>(0));
        s.tag = with_grants(s.tag, d_reader.read(s));
        return outcome::done;
    }

    const int d_length;
    control_reader d_reader;
};

} // namespace

frame_generator::sptr frame_generator::make(const ltea_cell &cell, int antennas, bool pdcch)
{
    checked(ltea_cell_signals_check, &cell, antennas);
    return gnuradio::make_block_sptr<frame_generator_impl>(cell, antennas, pdcch);
}

control_decoder::sptr control_decoder::make(const ltea_cell &cell, const ltea_ue_config &ue,
                                            int antennas, const std::vector<ltea_phich> &phich)
{
    return gnuradio::make_block_sptr<control_decoder_impl>(cell, ue, valid_antennas(antennas),
                                                           phich);
}

} // namespace gr::ltea
