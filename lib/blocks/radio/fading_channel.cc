#include <gnuradio/ltea/fading_channel.h>

#include "core/streams.h"

#include <mutex>

namespace gr::ltea
{
namespace
{

bool same_paths(const ltea_fading_config &a, const ltea_fading_config &b)
{
    const auto same = [&](const double *first, const double *second) {
        return std::equal(first, first + a.taps.count, second);
    };
    return a.profile == b.profile && a.taps.count == b.taps.count &&
           same(a.taps.delay_ns, b.taps.delay_ns) && same(a.taps.power_db, b.taps.power_db);
}

class fading_channel_impl final : public fading_channel
{
public:
    fading_channel_impl(const ltea_cell &cell, const ltea_fading_config &config,
                        owner<ltea_fading> fading)
        : fading_channel("fading_channel", sample_ports(cell, config.tx_antennas),
                         sample_ports(cell, config.rx_antennas)),
          d_cell(cell), d_config(config), d_fading(std::move(fading))
    {
    }

    void set_snr(double snr_db) override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        checked(ltea_fading_set_snr, d_fading.get(), snr_db);
        d_config.snr_db = snr_db;
    }

    void set_channel(const std::string &model) override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        ltea_fading_config config = d_config;
        checked(ltea_fading_parse, model.c_str(), &config);
        if (same_paths(config, d_config))
            checked(ltea_fading_set_doppler, d_fading.get(), config.doppler_hz);
        else
            d_fading = make_owned(ltea_fading_create, ltea_fading_destroy, &d_cell, &config);
        d_config = config;
    }

private:
    outcome process(subframe &s) override
    {
        const auto in = pointers_to<const gr_complex>(s.in, s.in.size());
        const auto out = pointers_to<gr_complex>(s.out, s.out.size());
        const std::lock_guard<std::mutex> lock(d_mutex);
        ltea_fading_execute(d_fading.get(), in.data(), out.data());
        return outcome::done;
    }

    std::mutex d_mutex;
    const ltea_cell d_cell;
    ltea_fading_config d_config;
    owner<ltea_fading> d_fading;
};

} // namespace

fading_channel::sptr fading_channel::make(const ltea_cell &cell, const ltea_fading_config &config)
{
    return gnuradio::make_block_sptr<fading_channel_impl>(
        cell, config, make_owned(ltea_fading_create, ltea_fading_destroy, &cell, &config));
}

} // namespace gr::ltea
