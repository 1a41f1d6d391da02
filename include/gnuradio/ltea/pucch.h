#pragma once

#include <gnuradio/ltea/subframe_block.h>
#include <ltea/pucch.h>

namespace gr::ltea
{

// ACK and CQI fields travel as shorts: in each subframe, one for each UE in the order of `ues`.
// So format 3 has at most 15 bits here. If a UE has SORTD, a modulator's item has the grids of two
// antenna ports, and the other UEs are on the first.

/// What the plain forms are made from. Their signal is one PRB pair for each subframe's fields: 14
/// symbols of 12 REs, as subframe 0 of the cell `cell_id` has them. The UEs are all on formats with
/// CQI or all on the others, and their resources lie in that pair.
struct pucch_pair {
    std::vector<ltea_pucch_ue> ues;
    ltea_pucch_scheme scheme{};
    int delta_shift = 2;
    int cell_id = 0;
};

/// Gives each UE a resource of its own. Fields pass through, with the resources in their tag, which
/// the modulators and the demodulators follow. A dictionary with "rntis" on the message port
/// "active" leaves resources to those UEs alone.
class LTEA_API pucch_allocator : public subframe_block
{
public:
    using sptr = std::shared_ptr<pucch_allocator>;
    static sptr make(const ltea_cell &cell, const std::vector<ltea_pucch_ue> &ues,
                     bool spread = true, int64_t first_tti = 0);

    /// Safe while running.
    virtual void set_active(const std::vector<int> &rntis) = 0;

    /// By UE; -1 for one that is not active.
    virtual std::vector<int> resources() const = 0;

protected:
    using subframe_block::subframe_block;
};

/// ACK fields to a grid, for UEs on formats 1, 1a, 1b and 3.
class LTEA_API pucch_ack_modulator : public subframe_block
{
public:
    using sptr = std::shared_ptr<pucch_ack_modulator>;
    static sptr make(const ltea_cell &cell, const std::vector<ltea_pucch_ue> &ues,
                     int64_t first_tti = 0);
    static sptr make_plain(const pucch_pair &pair);

protected:
    using subframe_block::subframe_block;
};

/// ACK fields, if any format has them, and CQI fields to a grid. The UEs may be on any format.
class LTEA_API pucch_cqi_modulator : public subframe_block
{
public:
    using sptr = std::shared_ptr<pucch_cqi_modulator>;
    static sptr make(const ltea_cell &cell, const std::vector<ltea_pucch_ue> &ues,
                     int64_t first_tti = 0);
    static sptr make_plain(const pucch_pair &pair);

protected:
    using subframe_block::subframe_block;
};

/// Grids to ACK fields. Each UE's whole result leaves on the message port "uci". If the port
/// "shifts" is connected, the UEs' blocks are also searched over all shifts.
class LTEA_API pucch_ack_demodulator : public subframe_block
{
public:
    using sptr = std::shared_ptr<pucch_ack_demodulator>;
    static sptr make(const ltea_cell &cell, const std::vector<ltea_pucch_ue> &ues, int antennas = 1,
                     double false_alarm = 0.01, ltea_pucch_estimator estimator = LTEA_PUCCH_JOINT);
    static sptr make_plain(const pucch_pair &pair, int antennas = 1, double false_alarm = 0.01);

protected:
    using subframe_block::subframe_block;
};

/// Grids to ACK fields and CQI fields, with the same message port.
class LTEA_API pucch_cqi_demodulator : public subframe_block
{
public:
    using sptr = std::shared_ptr<pucch_cqi_demodulator>;
    static sptr make(const ltea_cell &cell, const std::vector<ltea_pucch_ue> &ues, int antennas = 1,
                     double false_alarm = 0.01, ltea_pucch_estimator estimator = LTEA_PUCCH_JOINT);
    static sptr make_plain(const pucch_pair &pair, int antennas = 1, double false_alarm = 0.01);

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
