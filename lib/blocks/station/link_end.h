// ltea_enb and ltea_ue behind one interface, so that one block serves both.
#pragma once

#include <ltea/enb.h>
#include <ltea/ue.h>

#include <memory>

namespace gr::ltea
{

/// The functions are those of enb.h. A UE has one data port, number 0.
class link_end
{
public:
    struct properties {
        const char *name;
        ltea_direction sends;
        double rate;
        int rx_antennas;
        int tx_antennas;
        int ports;
        int harq_delay; ///< the longest that it may use
    };

    virtual ~link_end() = default;

    virtual properties describe() const = 0;
    virtual int receive(const ltea_cf *const *samples, int count) = 0;
    virtual int transmit(ltea_cf *const *samples, int count) = 0;
    /// Counts a datagram that it refuses.
    virtual void send(int port, const uint8_t *bytes, int size) = 0;
    virtual int room(int port) const = 0;
    /// Returns whether there is a UE that will be told.
    virtual bool release() = 0;
    virtual int64_t change_schemes(const ltea_enb_schemes &schemes) = 0;
    virtual ltea_station_status status() const = 0;
};

std::unique_ptr<link_end> make_link_end(const ltea_enb_config &config);
std::unique_ptr<link_end> make_link_end(const ltea_ue_settings &settings);

} // namespace gr::ltea
