#include <gnuradio/ltea/layer_mapping.h>

#include "core/pdsch_block.h"

namespace gr::ltea
{
namespace
{

template <class Interface>
constexpr bool to_layers = std::is_same_v<Interface, layer_mapper>;

template <class Interface>
constexpr auto move_items = to_layers<Interface> ? ltea_layer_map : ltea_layer_demap;

template <class Interface>
constexpr const char *name_of = to_layers<Interface> ? "layer_mapper" : "layer_demapper";

/// Works in rounds of one item per layer, with no notion of subframes.
template <class Interface>
class plain_impl final : public Interface
{
public:
    plain_impl(const ltea_layer_mapping &mapping, size_t item_size)
        : Interface(name_of<Interface>, side(mapping, item_size, !to_layers<Interface>),
                    side(mapping, item_size, to_layers<Interface>)),
          d_mapping(mapping), d_item_size(item_size),
          d_most(*std::max_element(mapping.layers_of, mapping.layers_of + mapping.codewords))
    {
        if (!to_layers<Interface>)
            this->set_output_multiple(d_most);
    }

    void forecast(int noutput_items, gr_vector_int &required) override
    {
        for (size_t i = 0; i < required.size(); i++)
            required[i] = rounds_in(noutput_items) * per_round(i, !to_layers<Interface>);
    }

    int general_work(int noutput_items, gr_vector_int &, gr_vector_const_void_star &inputs,
                     gr_vector_void_star &outputs) override
    {
        const int rounds = rounds_in(noutput_items);
        move_items<Interface>(&d_mapping, inputs.data(), rounds, d_item_size, outputs.data());
        for (int q = 0; q < d_mapping.codewords; q++)
            move_tags(q, rounds);
        for (size_t i = 0; i < inputs.size(); i++)
            this->consume(static_cast<int>(i), rounds * per_round(i, !to_layers<Interface>));
        for (size_t i = 0; i < outputs.size(); i++)
            this->produce(static_cast<int>(i), rounds * per_round(i, to_layers<Interface>));
        return gr::block::WORK_CALLED_PRODUCE;
    }

private:
    static ports side(const ltea_layer_mapping &mapping, size_t item_size, bool layers)
    {
        return repeated({item_size, 1}, layers ? ltea_layer_count(&mapping) : mapping.codewords);
    }

    int rounds_in(int noutput_items) const
    {
        return to_layers<Interface> ? noutput_items : noutput_items / d_most;
    }

    int per_round(size_t index, bool layers) const
    {
        return layers ? 1 : d_mapping.layers_of[index];
    }

    /// A tag stays on its item. A packet's length is rescaled, and stands on all of its layers.
    void move_tags(int q, int rounds)
    {
        const int width = d_mapping.layers_of[q];
        std::vector<gr::tag_t> tags;
        for (int i = 0; i < width; i++) {
            const int layer = ltea_layer_of(&d_mapping, q, i);
            this->get_tags_in_window(tags, to_layers<Interface> ? q : layer, 0,
                                     to_layers<Interface> ? rounds * width : rounds);
            for (gr::tag_t tag : tags) {
                const bool length = tag.key == d_length_key && pmt::is_integer(tag.value);
                const bool belongs = to_layers<Interface>
                                         ? length || static_cast<int>(tag.offset % width) == i
                                         : !length || i == 0;
                if (length)
                    tag.value =
                        pmt::from_long(to_layers<Interface> ? pmt::to_long(tag.value) / width
                                                            : pmt::to_long(tag.value) * width);
                tag.offset = to_layers<Interface> ? tag.offset / width : tag.offset * width + i;
                if (belongs)
                    this->add_item_tag(to_layers<Interface> ? layer : q, tag);
            }
        }
    }

    const pmt::pmt_t d_length_key = pmt::intern("packet_len");
    const ltea_layer_mapping d_mapping;
    const size_t d_item_size;
    const int d_most;
};

template <class Interface>
void follow_grant(subframe &s, const ltea_pdsch_plan &plan, size_t item_size)
{
    const ltea_grant &g = plan.grant;
    expect_ports("codewords", g.codewords, to_layers<Interface> ? s.in.size() : s.out.size());
    expect_ports("layers", g.layers, to_layers<Interface> ? s.out.size() : s.in.size());
    for (int i = 0; i < (to_layers<Interface> ? g.codewords : g.layers); i++)
        expect_length(s, i, plan.n_re * (to_layers<Interface> ? plan.mapping.layers_of[i] : 1));
    move_items<Interface>(&plan.mapping, pointers_to<const void>(s.in, s.in.size()).data(),
                          plan.n_re, item_size, pointers_to<void>(s.out, s.out.size()).data());
    if (to_layers<Interface>)
        pad_layers(s, 0, s.out.size(), g.layers, plan.n_re, item_size);
    for (int q = 0; !to_layers<Interface> && q < g.codewords; q++)
        s.out[q].length = plan.n_re * plan.mapping.layers_of[q];
}

template <class Interface>
typename Interface::sptr make_either(const std::string &text, int rotation, int item_size,
                                     const std::optional<ltea_cell> &cell)
{
    ltea_layer_mapping mapping;
    checked(ltea_layer_mapping_parse, text.c_str(), rotation, &mapping);
    in_range("item_size", item_size, 1, cell ? 16 : 1 << 20);
    if (!cell)
        return gnuradio::make_block_sptr<plain_impl<Interface>>(mapping, item_size);
    in_range("the rotation of a mapping that follows grants", rotation, 0, 0);
    block_layout layout{name_of<Interface>, codeword_ports(*cell, mapping.codewords, item_size),
                        layer_ports(*cell, ltea_layer_count(&mapping), item_size)};
    if (!to_layers<Interface>)
        std::swap(layout.inputs, layout.outputs);
    return make_pdsch_block<Interface>(layout, *cell, [=](subframe &s, const auto &plan) {
        follow_grant<Interface>(s, plan, item_size);
    });
}

} // namespace

layer_mapper::sptr layer_mapper::make(const std::string &mapping, int rotation, int item_size,
                                      const std::optional<ltea_cell> &cell)
{
    return make_either<layer_mapper>(mapping, rotation, item_size, cell);
}

layer_demapper::sptr layer_demapper::make(const std::string &mapping, int rotation, int item_size,
                                          const std::optional<ltea_cell> &cell)
{
    return make_either<layer_demapper>(mapping, rotation, item_size, cell);
}

} // namespace gr::ltea
