// Blocks on ordinary streams, with no subframe, tag or padding.
#pragma once

#include "core/streams.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::ltea
{

/// Works in rounds, each of which takes and gives the `items` of every port. All inputs have one
/// such number, and so have all outputs. Tags keep their place, and "packet_len" is rescaled.
template <class Interface>
class plain_block : public Interface
{
public:
    /// GNU Radio sizes the buffers on both sides by the output multiple. It is large while they are
    /// made, since a call for a few hundred items costs more than the work on them.
    plain_block(const std::string &name, const ports &inputs, const ports &outputs)
        : Interface(name, inputs, outputs), d_outputs(outputs.all), d_scratch(outputs.all.size()),
          d_in(inputs.all.empty() ? 0 : inputs.all[0].items), d_out(outputs.all[0].items)
    {
        size_t bytes = 1;
        for (const port &each : (inputs + outputs).all)
            bytes += each.item_size * each.items;
        d_batch = static_cast<int>(std::max<size_t>(BATCH_BYTES / bytes, 1));
        this->set_relative_rate(d_out, std::max(d_in, 1));
        this->set_output_multiple(d_batch * d_out);
    }

    bool start() override
    {
        this->set_output_multiple(d_out);
        return Interface::start();
    }

    bool stop() override
    {
        for (int i = 0; this->detail() && i < this->detail()->ninputs(); i++) {
            const gr::buffer_reader_sptr input = this->detail()->input(i);
            if (const int left = input->items_available(); input->done() && left && left < d_in) {
                this->drop("input " + std::to_string(i) + " ended with " + std::to_string(left) +
                           " items, where the next output needs " + std::to_string(d_in));
                break;
            }
        }
        this->set_output_multiple(d_batch * d_out);
        return Interface::stop();
    }

    void forecast(int noutput_items, gr_vector_int &required) override
    {
        std::fill(required.begin(), required.end(), noutput_items / d_out * d_in);
    }

    int general_work(int noutput_items, gr_vector_int &, gr_vector_const_void_star &inputs,
                     gr_vector_void_star &outputs) override
    {
        const int rounds = noutput_items / d_out;
        d_pointers.assign(outputs.begin(), outputs.end());
        for (size_t i = outputs.size(); i < d_outputs.size(); i++) {
            d_scratch[i].resize(
                std::max(d_scratch[i].size(), noutput_items * d_outputs[i].item_size));
            d_pointers.push_back(d_scratch[i].data());
        }
        work_on(rounds, inputs, d_pointers);
        for (size_t i = 0; i < inputs.size(); i++)
            move_tags(static_cast<int>(i), rounds, static_cast<int>(outputs.size()));
        this->consume_each(rounds * d_in);
        return rounds * d_out;
    }

protected:
    /// Outputs that are not connected lead to scratch memory.
    virtual void work_on(int rounds, const gr_vector_const_void_star &inputs,
                         const gr_vector_void_star &outputs) = 0;

private:
    static constexpr size_t BATCH_BYTES = 1 << 21;

    /// A packet's length stands on every input, and is taken from the first.
    void move_tags(int input, int rounds, int outputs)
    {
        this->get_tags_in_window(d_tags, input, 0, static_cast<uint64_t>(rounds) * d_in);
        for (gr::tag_t &tag : d_tags) {
            if (tag.key == d_length_key && pmt::is_integer(tag.value)) {
                if (input > 0)
                    continue;
                tag.value = pmt::from_long(pmt::to_long(tag.value) * d_out / d_in);
            }
            tag.offset = tag.offset / d_in * d_out;
            for (int output = 0; output < outputs; output++)
                this->add_item_tag(output, tag);
        }
    }

    const pmt::pmt_t d_length_key = pmt::intern("packet_len");
    const std::vector<port> d_outputs;
    std::vector<std::vector<char>> d_scratch;
    gr_vector_void_star d_pointers;
    std::vector<gr::tag_t> d_tags;
    const int d_in, d_out;
    int d_batch; ///< rounds
};

/// So many complex streams, each with `items` in a round.
inline ports complex_streams(int count, int items = 1)
{
    return repeated({sizeof(gr_complex), items}, count);
}

} // namespace gr::ltea
