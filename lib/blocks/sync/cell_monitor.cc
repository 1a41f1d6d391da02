#include <gnuradio/ltea/synchroniser.h>

#include "sync/measurement_events.h"
#include "sync/monitor_events.h"
#include "sync/sample_reader.h"

#include <ltea/carrier_monitor.h>

namespace gr::ltea
{
namespace
{

class cell_monitor_impl final : public sample_reader<cell_monitor>
{
public:
    cell_monitor_impl(double rate, int antennas, std::vector<ltea_ue_config> ues,
                      const ltea_cell &settings, const options &chosen)
        : sample_reader("cell_monitor", rate,
                        valid_antennas(antennas) + in_range("uplink_antennas",
                                                            chosen.uplink_antennas, 0,
                                                            LTEA_MAX_ANTENNAS),
                        {}),
          d_antennas(antennas), d_ues(std::move(ues)), d_settings(settings),
          d_monitor(make_monitor(chosen))
    {
    }

    bool stop() override
    {
        const ltea_carrier_samples held = at_hand();
        ltea_carrier_monitor_finish(d_monitor.get(), &held);
        return cell_monitor::stop();
    }

private:
    template <class Finding>
    static void publish(void *context, const Finding *finding)
    {
        auto *self = static_cast<cell_monitor_impl *>(context);
        self->message_port_pub(self->d_port, to_pmt(*finding));
    }

    owner<ltea_carrier_monitor> make_monitor(const options &chosen)
    {
        ltea_carrier_monitor_config config{};
        config.cells.rate = rate();
        config.cells.antennas = d_antennas;
        config.cells.uplink_antennas = chosen.uplink_antennas;
        config.cells.ues = d_ues.data();
        config.cells.users = static_cast<int>(d_ues.size());
        config.cells.settings = &d_settings;
        config.cells.load = chosen.load;
        config.cells.handler = publish;
        config.cells.context = this;
        config.without_cancellation = !chosen.cancel;
        config.max_offset_hz = in_range("max_offset_hz", chosen.max_offset_hz, 1, 300e3);
        config.on_loss = [](void *context, const char *text) {
            static_cast<cell_monitor_impl *>(context)->drop(text);
        };
        if (chosen.measure) {
            config.on_measurement = publish;
            config.on_spectrum = publish;
        }
        return make_owned(ltea_carrier_monitor_create, ltea_carrier_monitor_destroy, &config);
    }

    ltea_carrier_samples at_hand()
    {
        ltea_carrier_samples held{
            {}, {}, first(), end() - first(), gaps().data(), static_cast<int>(gaps().size())};
        for (int i = 0; i < d_antennas; i++)
            held.downlink[i] = samples(i);
        for (int i = d_antennas; i < inputs(); i++)
            held.uplink[i - d_antennas] = samples(i);
        return held;
    }

    int64_t wanted() const override { return ltea_carrier_monitor_end_sample(d_monitor.get()); }

    int work_on_samples(gr_vector_void_star &) override
    {
        const ltea_carrier_samples held = at_hand();
        if (checked(ltea_carrier_monitor_step, d_monitor.get(), &held) == 0) {
            ltea_carrier_monitor_finish(d_monitor.get(), &held);
            return WORK_DONE;
        }
        forget_before(ltea_carrier_monitor_first_sample(d_monitor.get()));
        return 0;
    }

    const pmt::pmt_t d_port = message_output(*this, "events");
    const int d_antennas;
    const std::vector<ltea_ue_config> d_ues;
    const ltea_cell d_settings;
    const owner<ltea_carrier_monitor> d_monitor;
};

} // namespace

cell_monitor::sptr cell_monitor::make(double sample_rate, int antennas,
                                      const std::vector<ltea_ue_config> &ues,
                                      const ltea_cell &settings)
{
    return make(sample_rate, antennas, ues, settings, options{});
}

cell_monitor::sptr cell_monitor::make(double sample_rate, int antennas,
                                      const std::vector<ltea_ue_config> &ues,
                                      const ltea_cell &settings, const options &chosen)
{
    return gnuradio::make_block_sptr<cell_monitor_impl>(sample_rate, antennas, ues, settings,
                                                        chosen);
}

} // namespace gr::ltea
