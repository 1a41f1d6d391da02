// Blocks whose whole work is one function of a subframe.
#pragma once

#include "core/streams.h"

namespace gr::ltea
{

struct block_layout {
    std::string name;
    ports inputs;
    ports outputs;
    std::vector<pmt::pmt_t> message_outputs{};
    int64_t first_tti = 0;
};

template <class Interface, class Function>
class function_block final : public Interface
{
public:
    using Interface::drop;
    using Interface::guarded;
    using Interface::has_subscriber;

    function_block(const block_layout &layout, Function function)
        : Interface(layout.name, layout.inputs, layout.outputs, layout.first_tti),
          d_function(std::move(function))
    {
        for (const pmt::pmt_t &message_port : layout.message_outputs)
            this->message_port_register_out(message_port);
    }

private:
    outcome process(subframe &s) override { return d_function(*this, s); }

    Function d_function;
};

/// `process` takes the block and the subframe, and is otherwise as subframe_block::process. Its
/// captures are the block's state, so it must capture by value.
template <class Interface, class Function>
typename Interface::sptr make_block(const block_layout &layout, Function process)
{
    using block = function_block<Interface, Function>;
    return gnuradio::make_block_sptr<block>(layout, std::move(process));
}

} // namespace gr::ltea
