#include <gnuradio/ltea/fading_channel.h>

#include "core/streams.h"

#include <mutex>

namespace gr::ltea
{
namespace
{

class fading_channel_impl final : public fading_channel
{
public:
    fading_channel_impl(const ltea_cell &cell, const ltea_fading_config &config,
                        owner<ltea_fading> fading)
        : fading_channel("fading_channel", sample_ports(cell, config.tx_antennas),
                         sample_ports(cell, config.rx_antennas)),
          d_fading(std::move(fading))
    {
    }

    void set_snr(double snr_db) override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        checked(ltea_fading_set_snr, d_fading.get(), snr_db);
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
    const owner<ltea_fading> d_fading;
};

} // namespace

fading_channel::sptr fading_channel::make(const ltea_cell &cell, const ltea_fading_config &config)
{
    return gnuradio::make_block_sptr<fading_channel_impl>(
        cell, config, make_owned(ltea_fading_create, ltea_fading_destroy, &cell, &config));
}

} // namespace gr::ltea
