#include "radio/antenna_ports.h"

namespace gr::ltea
{
namespace
{

constexpr double BUFFER = 0.004; // seconds

/// Runs the radio for as long as the block runs.
template <class Interface>
class radio_block : public Interface
{
public:
    radio_block(const std::string &name, radio::sptr device, int inputs, int outputs)
        : Interface(name, antenna_ports(inputs), antenna_ports(outputs)), d_radio(std::move(device))
    {
    }

    bool start() override
    {
        if (d_radio)
            d_radio->start();
        else
            this->d_logger->error("it was given no radio");
        return true;
    }

    bool stop() override
    {
        if (d_radio)
            d_radio->stop();
        return true;
    }

protected:
    const radio::sptr d_radio;
};

class radio_source_impl final : public radio_block<radio_source>
{
public:
    radio_source_impl(const radio::sptr &from, int antennas)
        : radio_block("radio_source", from, 0, ports_for(from, &radio::rx_antennas, antennas))
    {
        // The default is about a subframe at 25 PRB, which would cut each into many calls.
        for (int port = 0; from && port < from->rx_antennas(); port++)
            set_min_output_buffer(port, std::lround(BUFFER * from->rate()));
    }

    uint64_t dropped() const override { return d_radio ? d_radio->counters().lost_samples : 0; }

    int work(int count, gr_vector_const_void_star &, gr_vector_void_star &outputs) override
    {
        if (!d_radio)
            return WORK_DONE;
        return produced(*this, d_radio->receive(rows_of(outputs).data(), count, WORK_TIMEOUT));
    }
};

class radio_sink_impl final : public radio_block<radio_sink>
{
public:
    radio_sink_impl(const radio::sptr &to, int antennas)
        : radio_block("radio_sink", to, ports_for(to, &radio::tx_antennas, antennas), 0)
    {
    }

    uint64_t dropped() const override { return d_radio ? d_radio->counters().late_subframes : 0; }

    int work(int count, gr_vector_const_void_star &inputs, gr_vector_void_star &) override
    {
        return d_radio ? d_radio->transmit(rows_of(inputs).data(), count, WORK_TIMEOUT) : WORK_DONE;
    }
};

} // namespace

radio_source::sptr radio_source::make(const radio::sptr &from, int antennas)
{
    return gnuradio::make_block_sptr<radio_source_impl>(from, antennas);
}

radio_sink::sptr radio_sink::make(const radio::sptr &to, int antennas)
{
    return gnuradio::make_block_sptr<radio_sink_impl>(to, antennas);
}

} // namespace gr::ltea
