// Radios whose two streams have no gaps, and in which sample n of both is the same instant.
#pragma once

#include <gnuradio/ltea/api.h>
#include <gnuradio/sync_block.h>

#include <optional>
#include <string>
#include <vector>

namespace gr::ltea
{

/// Totals since the radio was made.
struct radio_counters {
    uint64_t late_subframes = 0; ///< milliseconds of which some samples were too late to be sent
    uint64_t underflows = 0;     ///< times that the device ran out of samples to send
    uint64_t overflows = 0;      ///< times that received samples were lost
    uint64_t lost_samples = 0;   ///< how many, as far as time stamps tell
    uint64_t restarts = 0;       ///< times that the peer left, or the device's clock began anew
};

/// One thread may receive while another transmits, and any may ask for the state.
class LTEA_API radio
{
public:
    using sptr = std::shared_ptr<radio>;
    virtual ~radio() = default;

    /// Calls nest: the radio runs from the first start to the last stop.
    virtual void start() = 0;
    virtual void stop() = 0;

    /// Writes up to `count` of the next samples of each antenna, and returns how many. That is 0
    /// if none came within about `timeout` seconds, and -1 once the radio has failed or ended.
    virtual int receive(gr_complex *const *samples, int count, double timeout) = 0;
    /// Takes up to `count` of the next samples of each antenna, and returns as `receive` does.
    virtual int transmit(const gr_complex *const *samples, int count, double timeout) = 0;

    /// Moves the receive carrier of a radio that is stopped to `frequency`, in Hz. Its stream then
    /// begins anew. It throws for a radio that cannot be tuned, or not to there.
    virtual void tune(double frequency) = 0;

    /// In Hz. A device may have rounded the rate that it was asked for.
    virtual double rate() const = 0;
    virtual int rx_antennas() const = 0;
    virtual int tx_antennas() const = 0;
    /// Whether samples have come from the device, or the peer is there.
    virtual bool connected() const = 0;
    virtual radio_counters counters() const = 0;
    /// Why the radio has stopped working, or an empty string.
    virtual std::string failure() const = 0;
};

/// The ZeroMQ radio of srsRAN 4G, with a tcp:// or ipc:// address for each antenna. It binds `tx`
/// and answers each request with cf32 samples, and connects to `rx` and asks for them.
///
/// Time passes only with samples, so it stands still while the peer is absent. If
/// `absent_is_silence`, it goes on: zeros are received up to 1 ms beyond what was transmitted.
/// A peer that comes, or comes again, counts from 0, and is joined at the present instant.
LTEA_API radio::sptr make_zmq_radio(const std::vector<std::string> &tx,
                                    const std::vector<std::string> &rx, double rate,
                                    bool absent_is_silence = false);

/// What radios with time stamps share. Their received samples are the clock. Zeros stand in for
/// samples that were lost, and samples that come too late to be sent are dropped and counted.
struct radio_timing {
    /// Samples are stamped this much earlier, to make up for the delay of the device's converters
    /// and filters in both directions. -1000 to 1000, and rounded to whole samples.
    double tx_delay_us = 0;
    /// The radio fails if the device gives no samples, or takes none, for so many seconds.
    double timeout = 3;
};

/// One direction of a device. All its antennas are set alike.
struct soapy_path {
    int antennas = 0;           ///< 0 leaves this direction unused
    double frequency = 0;       ///< of the carrier, in Hz
    std::optional<double> gain; ///< in dB
    std::string antenna;        ///< the connector, by the driver's name for it
};

/// What is left empty or 0 stays as the driver has it.
struct soapy_settings {
    std::string device; ///< must name the driver, as in "driver=lime"
    double rate = 0;    ///< in Hz
    soapy_path rx;
    soapy_path tx;
    double bandwidth = 0; ///< of the analogue filters, in Hz
    bool agc = false;     ///< in place of rx.gain
    std::string clock_source;
    std::string time_source;
    std::string stream_args; ///< for the driver's setupStream, as "key=value,key=value"
    radio_timing timing;
};

/// A SoapySDR device. To transmit it must be full duplex, and stamp what it receives.
LTEA_API radio::sptr make_soapy_radio(const soapy_settings &settings);

/// What a device can receive, as ranges in Hz. A driver may list none.
struct soapy_limits {
    std::vector<std::pair<double, double>> rates;
    std::vector<std::pair<double, double>> frequencies;
};

/// Opens the `device`, which is named as in soapy_settings, only to ask.
LTEA_API soapy_limits soapy_limits_of(const std::string &device);

/// Whether the build found SoapySDR. If not, make_soapy_radio throws.
LTEA_API bool has_soapy();

/// A radio made of a source and a sink that use gr-uhd's tags. The source feeds an rx_time_sink,
/// and a tx_time_source feeds the sink. If they run in `real_time`, the host's clock shows which
/// samples are late even while received ones wait in buffers.
LTEA_API radio::sptr make_tagged_radio(double rate, int rx_antennas, int tx_antennas,
                                       const radio_timing &timing = {}, bool real_time = true);

/// What a radio receives, with a port for each antenna. It ends when the radio fails.
class LTEA_API radio_source : public gr::sync_block
{
public:
    using sptr = std::shared_ptr<radio_source>;
    /// `antennas` must be 0 or as many as the radio has. Without a radio, the block ends at once.
    static sptr make(const radio::sptr &from, int antennas = 0);

    /// The samples that were lost.
    virtual uint64_t dropped() const = 0;

protected:
    using gr::sync_block::sync_block;
};

/// What a radio transmits. Input sample n leaves at the instant of radio_source's sample n.
class LTEA_API radio_sink : public gr::sync_block
{
public:
    using sptr = std::shared_ptr<radio_sink>;
    /// `antennas` must be 0 or as many as the radio has. Without a radio, the block ends at once.
    static sptr make(const radio::sptr &to, int antennas = 0);

    /// The subframes that were late.
    virtual uint64_t dropped() const = 0;

protected:
    using gr::sync_block::sync_block;
};

/// Gives a tagged radio the samples of a source, with its rx_time tags.
class LTEA_API rx_time_sink : public gr::sync_block
{
public:
    using sptr = std::shared_ptr<rx_time_sink>;
    /// `antennas` must be 0 or as many as the radio has. Without a radio, the block ends at once.
    static sptr make(const radio::sptr &tagged, int antennas = 0);

    /// The tags that were malformed.
    virtual uint64_t dropped() const = 0;

protected:
    using gr::sync_block::sync_block;
};

/// What a tagged radio transmits, as bursts with tx_sob, tx_time and tx_eob. The port
/// `async_msgs` takes the USRP sink's reports of underflows and late packets.
class LTEA_API tx_time_source : public gr::sync_block
{
public:
    using sptr = std::shared_ptr<tx_time_source>;
    /// `antennas` must be 0 or as many as the radio has. Without a radio, the block ends at once.
    static sptr make(const radio::sptr &tagged, int antennas = 0);

    /// The messages that were malformed.
    virtual uint64_t dropped() const = 0;

protected:
    using gr::sync_block::sync_block;
};

} // namespace gr::ltea
