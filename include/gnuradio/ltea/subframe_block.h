#pragma once

#include <gnuradio/block.h>
#include <gnuradio/ltea/api.h>
#include <ltea/cell.h>

#include <atomic>
#include <functional>
#include <vector>

namespace gr::ltea
{

/// The length of a stream item that holds `values` values: a whole number of memory pages.
LTEA_API size_t padded_length(size_t values, size_t value_size = sizeof(gr_complex));

/// The length of an item with one grid for each of `planes` antennas or ports.
LTEA_API size_t grid_length(const ltea_cell &cell, int planes);

/// A block that works on one whole subframe at a time.
///
/// Every port carries one unit per subframe: a fixed number of items, or one packet of a tagged
/// stream. The first item has a "subframe" tag, whose value is a dictionary. A subframe that cannot
/// be processed is counted, logged and replaced by an idle one, so that streams stay in step.
class LTEA_API subframe_block : public gr::block
{
public:
    /// How many subframes, packets or messages were refused.
    uint64_t dropped() const { return d_dropped; }

    void forecast(int noutput_items, gr_vector_int &required) override;
    int general_work(int noutput_items, gr_vector_int &available, gr_vector_const_void_star &inputs,
                     gr_vector_void_star &outputs) override;
    /// Also after unlock(), which empties every buffer, so what was gathered is of no use then.
    bool start() override;
    bool stop() override;

    struct port {
        size_t item_size;
        int items; ///< in a subframe; for packets, the most
        bool packets = false;
        uint8_t idle_byte = 0;
    };

    /// Ports of which the first `required` must be connected.
    struct ports {
        std::vector<port> all;
        int required = 0;
    };

    template <class Pointer>
    struct unit {
        Pointer data;
        int length;
    };

    struct subframe {
        pmt::pmt_t tag;               ///< of the last input that has one; it goes on to the outputs
        std::vector<pmt::pmt_t> tags; ///< of each input, or null
        int64_t tti;                  ///< does not wrap
        std::vector<unit<const void *>> in;
        std::vector<unit<void *>> out; ///< packets start at length 0

        int wrapped_tti() const { return static_cast<int>(tti % LTEA_TTI_PERIOD); }

        template <class T>
        const T *input(size_t index) const
        {
            return static_cast<const T *>(in[index].data);
        }

        template <class T>
        T *output(size_t index) const
        {
            return static_cast<T *>(out[index].data);
        }
    };

    enum class outcome {
        done,
        idle,     ///< send idle units
        wait,     ///< a source has nothing yet
        finished, ///< a source has ended
    };

protected:
    /// Input without a "subframe" tag is numbered on from `first_tti`.
    subframe_block(const std::string &name, const ports &inputs, const ports &outputs,
                   int64_t first_tti = 0);

    /// Throws to refuse the subframe. Outputs that are not connected lead to scratch memory.
    virtual outcome process(subframe &) { return outcome::idle; }

    /// Has end_of_input() called when the inputs have ended. Messages that it sends still arrive,
    /// which those from stop() may not.
    void watch_for_end() { d_watches = true; }
    virtual void end_of_input() {}
    /// Whether an input has ended, with just so many items left.
    bool ends_with(int index, int available);

    /// Counts a loss, and logs the first few and then ever fewer.
    void drop(const std::string &reason);

    /// Runs `action`, and turns an exception into a drop.
    void guarded(const std::function<void()> &action);

    /// Adds a message input whose handler is guarded.
    void listen(const pmt::pmt_t &message_port,
                const std::function<void(const pmt::pmt_t &)> &handler);

    /// Handles what has come on a message input since the ports were last served.
    void catch_up(const pmt::pmt_t &message_port);
    bool has_subscriber(const pmt::pmt_t &message_port);

    /// Call once for each subframe. It frees old tags, and waits for subscribers that have fallen
    /// behind.
    void limit_backlog();
    void keep_house() { limit_backlog(); } ///< its name in release 0.1

private:
    struct input_state {
        port spec;
        int length = 0; ///< of the unit in hand; 0 before its start
        int taken = 0;  ///< of that, what lies in `staging`
        std::vector<char> staging;
        std::vector<gr::tag_t> tags; ///< offsets count from the unit's start
        pmt::pmt_t early_tag;
    };

    bool find_packet(int index, int available);
    bool gather(int index, int available, const void *items);
    void take(int index, int count, const void *items, bool copy);
    pmt::pmt_t take_subframe_tag(input_state &input);
    void read_tags(subframe &s);
    outcome try_process(subframe &s);
    void emit(int index, const subframe &s, bool idle);

    std::vector<input_state> d_inputs;
    std::vector<port> d_outputs;
    std::vector<std::vector<char>> d_scratch;
    subframe d_subframe;
    int64_t d_next_tti;
    bool d_watches = false;
    bool d_item_kept = false; ///< the last one of each input is not consumed yet
    std::shared_ptr<class backlog_limits> d_limits;
    std::atomic<uint64_t> d_dropped{0};
};

} // namespace gr::ltea
