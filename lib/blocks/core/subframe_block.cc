#include <gnuradio/ltea/subframe_block.h>

#include "core/backlog_limits.h"
#include "core/c_api.h"
#include "core/dictionary.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

#include <algorithm>
#include <cstring>
#include <unistd.h>

namespace gr::ltea
{
namespace
{

constexpr int BUFFERED_SUBFRAMES = 3;

const pmt::pmt_t &subframe_key()
{
    static const pmt::pmt_t key = pmt::intern("subframe");
    return key;
}

const pmt::pmt_t &length_key()
{
    static const pmt::pmt_t key = pmt::intern("packet_len");
    return key;
}

/// The sum of several UEs' signals has a tag from each, and then all their grants count.
pmt::pmt_t merged(const pmt::pmt_t &earlier, const pmt::pmt_t &tag)
{
    const pmt::pmt_t theirs =
        earlier && pmt::is_dict(earlier) ? lookup(earlier, "uplink_grants") : nullptr;
    if (!theirs)
        return tag;
    expect_dict(tag, "the subframe tag");
    std::vector<pmt::pmt_t> grants = to_list(theirs, "uplink_grants");
    for (const pmt::pmt_t &dict : list_in(tag, "uplink_grants"))
        grants.push_back(dict);
    return with(tag, {{"uplink_grants", grants}});
}

gr::io_signature::sptr signature_of(const subframe_block::ports &ports)
{
    if (ports.all.empty())
        return gr::io_signature::make(0, 0, 0);
    const std::vector<int> sizes =
        transformed(ports.all, [](const auto &port) { return static_cast<int>(port.item_size); });
    return gr::io_signature::makev(ports.required, static_cast<int>(sizes.size()), sizes);
}

} // namespace

size_t padded_length(size_t values, size_t value_size)
{
    const size_t per_page = sysconf(_SC_PAGESIZE) / value_size;
    return (values + per_page - 1) / per_page * per_page;
}

size_t grid_length(const ltea_cell &cell, int planes)
{
    return padded_length(static_cast<size_t>(in_range("planes", planes, 1, LTEA_MAX_ANTENNAS)) *
                         ltea_grid_size(&valid(cell)));
}

subframe_block::subframe_block(const std::string &name, const ports &inputs, const ports &outputs,
                               int64_t first_tti)
    : gr::block(name, signature_of(inputs), signature_of(outputs)), d_inputs(inputs.all.size()),
      d_outputs(outputs.all), d_scratch(outputs.all.size()), d_subframe(),
      d_next_tti(in_range("first_tti", first_tti, 0, MAX_TTI)),
      d_limits(std::make_shared<backlog_limits>())
{
    set_tag_propagation_policy(TPP_DONT);
    for (size_t i = 0; i < d_inputs.size(); i++)
        d_inputs[i].spec = inputs.all[i];
    int most = 1;
    for (const port &output : d_outputs)
        most = std::max(most, output.items);
    set_min_noutput_items(most);
    const size_t buffered = static_cast<size_t>(BUFFERED_SUBFRAMES) * most;
    for (size_t i = 0; i < d_outputs.size(); i++)
        set_min_output_buffer(static_cast<int>(i),
                              static_cast<long>(most == 1 ? buffered : padded_length(buffered, 1)));
}

void subframe_block::drop(const std::string &reason)
{
    const uint64_t count = ++d_dropped;
    if (count <= 4 || (count & (count - 1)) == 0)
        d_logger->warn("{:s} ({:d} dropped so far)", reason, count);
}

void subframe_block::guarded(const std::function<void()> &action)
{
    try {
        action();
    } catch (const std::exception &error) {
        drop(error.what());
    }
}

void subframe_block::listen(const pmt::pmt_t &message_port,
                            const std::function<void(const pmt::pmt_t &)> &handler)
{
    message_port_register_in(message_port);
    set_msg_handler(message_port, [this, handler](const pmt::pmt_t &message) {
        guarded([&] { handler(message); });
    });
}

void subframe_block::catch_up(const pmt::pmt_t &message_port)
{
    while (const pmt::pmt_t message = delete_head_nowait(message_port))
        dispatch_msg(message_port, message);
}

bool subframe_block::has_subscriber(const pmt::pmt_t &message_port)
{
    return !pmt::is_null(message_subscribers(message_port));
}

void subframe_block::limit_backlog()
{
    d_limits->step(*this, [this](const std::string &reason) { drop(reason); });
}

// A unit that does not fit the buffer before it is gathered piece by piece, so one item will do.
void subframe_block::forecast(int, gr_vector_int &required)
{
    for (size_t i = 0; i < required.size(); i++)
        required[i] = d_item_kept && !detail()->input(i)->done() ? 2 : 1;
}

bool subframe_block::ends_with(int index, int available)
{
    const gr::buffer_reader_sptr reader = detail()->input(index);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() == available;
}

bool subframe_block::find_packet(int index, int available)
{
    input_state &input = d_inputs[index];
    std::vector<gr::tag_t> found;
    get_tags_in_window(found, index, 0, 1, length_key());
    if (!found.empty() && pmt::is_integer(found[0].value) && pmt::to_long(found[0].value) > 0 &&
        pmt::to_long(found[0].value) <= INT32_MAX) {
        input.length = static_cast<int>(pmt::to_long(found[0].value));
        return true;
    }
    get_tags_in_window(found, index, 1, available, length_key());
    int skipped = available;
    for (const gr::tag_t &tag : found)
        skipped = std::min(skipped, static_cast<int>(tag.offset - nitems_read(index)));
    drop(std::to_string(skipped) + " items on input " + std::to_string(index) +
         " follow no valid packet_len tag");
    consume(index, skipped);
    return false;
}

/// Notes the tags of the next items, and stages the items too if asked.
void subframe_block::take(int index, int count, const void *items, bool copy)
{
    input_state &input = d_inputs[index];
    std::vector<gr::tag_t> found;
    get_tags_in_window(found, index, 0, count);
    for (gr::tag_t &tag : found) {
        tag.offset += input.taken - nitems_read(index);
        input.tags.push_back(tag);
    }
    if (copy && input.length <= input.spec.items) {
        input.staging.resize(input.spec.items * input.spec.item_size);
        std::memcpy(input.staging.data() + input.taken * input.spec.item_size, items,
                    count * input.spec.item_size);
    }
}

/// Whether the rest of the unit is there. That rest stays in the buffer until all inputs are
/// ready, because GNU Radio ends a block as soon as one finished input is empty.
bool subframe_block::gather(int index, int available, const void *items)
{
    input_state &input = d_inputs[index];
    if (available == 0)
        return false;
    if (!input.spec.packets)
        input.length = input.spec.items;
    else if (input.length == 0 && !find_packet(index, available))
        return false;
    if (input.taken + available >= input.length)
        return true;
    take(index, available, items, true);
    input.taken += available;
    consume(index, available);
    return false;
}

/// A filter or a cut may have moved a tag a little. It belongs to the nearest subframe start.
pmt::pmt_t subframe_block::take_subframe_tag(input_state &input)
{
    pmt::pmt_t value = std::exchange(input.early_tag, nullptr);
    for (const gr::tag_t &tag : input.tags) {
        if (tag.key != subframe_key())
            continue;
        pmt::pmt_t &held =
            2 * tag.offset <= static_cast<uint64_t>(input.length) ? value : input.early_tag;
        held = merged(held, tag.value);
    }
    return value;
}

/// The last input that has a tag provides it.
void subframe_block::read_tags(subframe &s)
{
    bool numbered = false;
    s.tags.assign(s.in.size(), nullptr);
    for (size_t i = 0; i < s.in.size(); i++) {
        if (s.in[i].length > d_inputs[i].spec.items)
            throw std::invalid_argument("input " + std::to_string(i) + " has a packet of " +
                                        std::to_string(s.in[i].length) + " items; at most " +
                                        std::to_string(d_inputs[i].spec.items) + " fit a subframe");
        const pmt::pmt_t tag = take_subframe_tag(d_inputs[i]);
        if (!tag)
            continue;
        expect_dict(tag, "the subframe tag");
        s.tag = s.tags[i] = tag;
        if (const pmt::pmt_t value = lookup(tag, "tti")) {
            const int64_t tti = to_integer(value, "tti", 0, MAX_TTI);
            if (numbered && tti != s.tti)
                throw std::invalid_argument("input " + std::to_string(i) + " is at tti " +
                                            std::to_string(tti) + ", out of step with the others");
            s.tti = tti;
            numbered = true;
        }
    }
}

subframe_block::outcome subframe_block::try_process(subframe &s)
{
    s.tti = d_next_tti;
    s.tag = pmt::make_dict();
    try {
        read_tags(s);
        if (!lookup(s.tag, "tti"))
            s.tag = with(s.tag, {{"tti", s.tti}});
        return process(s);
    } catch (const std::exception &error) {
        drop("tti " + std::to_string(s.tti) + ": " + error.what());
        s.tag = make_dict({{"tti", s.tti}});
        return outcome::idle;
    }
}

void subframe_block::emit(int index, const subframe &s, bool idle)
{
    const port &spec = d_outputs[index];
    int length = s.out[index].length;
    if (idle || length == 0) {
        length = spec.packets ? 1 : spec.items; // a tagged stream cannot hold an empty packet
        std::memset(s.out[index].data, spec.idle_byte, length * spec.item_size);
    }
    const uint64_t start = nitems_written(index);
    add_item_tag(index, start, subframe_key(), s.tag);
    if (spec.packets)
        add_item_tag(index, start, length_key(), pmt::from_long(length));
    if (!s.in.empty()) {
        // Other tags pass between ports of one number, and keep their place if lengths are equal.
        const input_state &input = d_inputs[std::min<size_t>(index, s.in.size() - 1)];
        for (const gr::tag_t &tag : input.tags) {
            if (tag.key != subframe_key() && tag.key != length_key())
                add_item_tag(index, start + (length == input.length ? tag.offset : 0), tag.key,
                             tag.value, tag.srcid);
        }
    }
    produce(index, length);
}

int subframe_block::general_work(int, gr_vector_int &available, gr_vector_const_void_star &inputs,
                                 gr_vector_void_star &outputs)
{
    const int input_count = static_cast<int>(inputs.size());
    // GNU Radio ends a block whose input is empty without a call, so one item is kept back.
    if (std::exchange(d_item_kept, false)) {
        if (ends_with(0, 1))
            end_of_input();
        consume_each(1);
        return 0;
    }
    bool ready = true;
    for (int i = 0; i < input_count; i++)
        ready = gather(i, available[i], inputs[i]) && ready;
    if (!ready)
        return 0;

    limit_backlog();
    subframe &s = d_subframe;
    s.in.clear();
    for (int i = 0; i < input_count; i++) {
        input_state &input = d_inputs[i];
        take(i, input.length - input.taken, inputs[i], input.taken > 0);
        s.in.push_back({input.taken > 0 ? input.staging.data() : inputs[i], input.length});
    }
    s.out.clear();
    for (size_t i = 0; i < d_outputs.size(); i++) {
        const port &spec = d_outputs[i];
        if (i >= outputs.size())
            d_scratch[i].resize(spec.items * spec.item_size);
        s.out.push_back(
            {i < outputs.size() ? outputs[i] : d_scratch[i].data(), spec.packets ? 0 : spec.items});
    }

    const outcome result = try_process(s);
    if (result == outcome::wait || result == outcome::finished)
        return result == outcome::wait ? 0 : WORK_DONE;
    d_next_tti = s.tti + 1;
    for (size_t i = 0; i < outputs.size(); i++)
        emit(static_cast<int>(i), s, result == outcome::idle);
    for (int i = 0; i < input_count; i++) {
        input_state &input = d_inputs[i];
        consume(i, input.length - input.taken - d_watches);
        input.length = input.taken = 0;
        input.tags.clear();
    }
    d_item_kept = d_watches;
    return WORK_CALLED_PRODUCE;
}

bool subframe_block::start()
{
    for (input_state &input : d_inputs)
        input = {input.spec, 0, 0, {}, {}, nullptr};
    d_item_kept = false;
    return gr::block::start();
}

bool subframe_block::stop()
{
    for (size_t i = 0; i < d_inputs.size(); i++) {
        const input_state &input = d_inputs[i];
        if (input.taken > 0 && detail()->input(i)->done()) {
            drop("input " + std::to_string(i) + " ended after " + std::to_string(input.taken) +
                 " of a subframe's " + std::to_string(input.length) + " items");
            break;
        }
    }
    return gr::block::stop();
}

} // namespace gr::ltea
