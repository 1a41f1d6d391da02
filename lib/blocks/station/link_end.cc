#include "station/link_end.h"

#include "core/c_api.h"

#include <ltea/frame.h>

namespace gr::ltea
{
namespace
{

class enb_end final : public link_end
{
public:
    explicit enb_end(const ltea_enb_config &config)
        : d_enb(make_owned(ltea_enb_create, ltea_enb_destroy, &config))
    {
    }

    properties describe() const override
    {
        const ltea_enb_config &c = *ltea_enb_config_of(d_enb.get());
        ltea_cell cell = ltea_cell_default();
        cell.harq_delay = c.harq_delay;
        return {"enb_station",
                LTEA_DOWNLINK,
                c.rate,
                c.rx_antennas,
                c.tx_antennas,
                c.ports,
                ltea_frame_of(&cell).delay};
    }

    int receive(const ltea_cf *const *samples, int count) override
    {
        return ltea_enb_receive(d_enb.get(), samples, count);
    }

    int transmit(ltea_cf *const *samples, int count) override
    {
        return ltea_enb_transmit(d_enb.get(), samples, count);
    }

    void send(int port, const uint8_t *bytes, int size) override
    {
        ltea_enb_send(d_enb.get(), port, bytes, size, nullptr);
    }

    int room(int port) const override { return ltea_enb_room(d_enb.get(), port); }

    bool release() override
    {
        const bool any = status().connections > 0;
        ltea_enb_release(d_enb.get(), 0);
        return any;
    }

    int64_t change_schemes(const ltea_enb_schemes &schemes) override
    {
        ltea_error error;
        const int64_t tti = ltea_enb_change_schemes(d_enb.get(), &schemes, &error);
        if (tti < 0)
            throw std::invalid_argument(error.message);
        return tti;
    }

    ltea_station_status status() const override { return ltea_enb_status(d_enb.get()); }

private:
    const owner<ltea_enb> d_enb;
};

class ue_end final : public link_end
{
public:
    explicit ue_end(const ltea_ue_settings &settings)
        : d_settings(settings), d_ue(make_owned(ltea_ue_create, ltea_ue_destroy, &settings))
    {
    }

    properties describe() const override
    {
        return {"ue_station",
                LTEA_UPLINK,
                d_settings.rate,
                std::max(d_settings.rx_antennas, 1),
                std::max(d_settings.tx_antennas, 1),
                1,
                LTEA_MAX_HARQ_DELAY};
    }

    int receive(const ltea_cf *const *samples, int count) override
    {
        return ltea_ue_receive(d_ue.get(), samples, count);
    }

    int transmit(ltea_cf *const *samples, int count) override
    {
        return ltea_ue_transmit(d_ue.get(), samples, count);
    }

    void send(int, const uint8_t *bytes, int size) override
    {
        ltea_ue_send(d_ue.get(), bytes, size, nullptr);
    }

    int room(int) const override { return ltea_ue_room(d_ue.get()); }

    /// RRC has no message by which a UE takes its leave.
    bool release() override { return false; }

    int64_t change_schemes(const ltea_enb_schemes &) override
    {
        throw std::invalid_argument("a UE takes its schemes from the base station");
    }

    ltea_station_status status() const override
    {
        ltea_station_status status = ltea_ue_status(d_ue.get());
        status.connection[0].port = 0;
        return status;
    }

private:
    const ltea_ue_settings d_settings;
    const owner<ltea_ue> d_ue;
};

} // namespace

std::unique_ptr<link_end> make_link_end(const ltea_enb_config &config)
{
    return std::make_unique<enb_end>(config);
}

std::unique_ptr<link_end> make_link_end(const ltea_ue_settings &settings)
{
    return std::make_unique<ue_end>(settings);
}

} // namespace gr::ltea
