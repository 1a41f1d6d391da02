// The part that all blocks between a UE's transport blocks and its grids have in common.
#pragma once

#include "core/dictionary.h"
#include "core/streams.h"

#include <ltea/harq.h>

#include <cstring>

namespace gr::ltea
{

std::vector<grant> grants_of(const pmt::pmt_t &tag, const ltea_cell &cell);
pmt::pmt_t with_grants(const pmt::pmt_t &tag, const std::vector<grant> &grants);

/// The decoder's verdict on each input's transport block; none without a grant.
std::vector<bool> crc_results_of(const subframe_block::subframe &s);

/// The grants of a schedule on input 0, with their transport blocks. They borrow from both.
std::vector<ltea_assignment> assignments_in(const subframe_block::subframe &s,
                                            const std::vector<grant> &grants, size_t length);
/// The tag with no more of its grants than a DCI would tell.
pmt::pmt_t as_signalled(const pmt::pmt_t &tag);

void expect_length(const subframe_block::subframe &s, size_t input, int length);
void expect_ports(const char *what, int needed, size_t present);

/// Works out the tag's "grant", and idles without one.
template <class Interface>
class pdsch_block : public Interface
{
protected:
    using subframe = subframe_block::subframe;
    using outcome = subframe_block::outcome;

    pdsch_block(const std::string &name, const ltea_cell &cell, const ports &inputs,
                const ports &outputs)
        : Interface(name, inputs, outputs), d_cell(valid(cell))
    {
    }

    virtual void process_grant(subframe &s, const ltea_pdsch_plan &plan) = 0;

    outcome process(subframe &s) override
    {
        const pmt::pmt_t dict = lookup(s.tag, "grant");
        if (!dict)
            return outcome::idle;
        d_grant = grant::from_pmt(dict).in(d_cell);
        ltea_pdsch_plan plan;
        checked(ltea_pdsch_plan_make, &d_cell, &d_grant, s.wrapped_tti(), &plan);
        process_grant(s, plan);
        return outcome::done;
    }

    const ltea_cell &cell() const { return d_cell; }
    const grant &current_grant() const { return d_grant; }

private:
    const ltea_cell d_cell;
    grant d_grant;
};

/// Unused layers carry zeros, so that stock blocks can take all layers side by side.
inline void pad_layers(subframe_block::subframe &s, size_t first_port, size_t port_count,
                       int layers, int n_re, size_t item_size)
{
    for (size_t layer = 0; layer < port_count; layer++) {
        s.out[first_port + layer].length = n_re;
        if (layer >= static_cast<size_t>(layers))
            std::memset(s.out[first_port + layer].data, 0, n_re * item_size);
    }
}

} // namespace gr::ltea
