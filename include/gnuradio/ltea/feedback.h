#pragma once

#include <gnuradio/ltea/subframe_block.h>
#include <ltea/csi.h>
#include <ltea/pucch.h>

#include <optional>

namespace gr::ltea
{

/// Where a UE sends its ACK: on the first resource, or on the second together with a CSI report.
/// A report with sub-bands goes on PUSCH instead, and takes the ACK along.
struct feedback_ue {
    int rnti = 100;
    int ack_resource = 0;
    int cqi_resource = 0;
    int prb_start = 1; ///< of that PUSCH
    int n_prb = 4;
    bool by_cce = false; ///< the first CCE of each DCI is added to ack_resource, as in LTE
};

/// A UE's ACK field, and with `csi` its CSI estimator's output, to a PUCCH grid. The port
/// "reported" has the rank and the PMI of each report that goes on PUSCH, for the UE's receiver.
class LTEA_API feedback_modulator : public subframe_block
{
public:
    using sptr = std::shared_ptr<feedback_modulator>;
    static sptr make(const ltea_cell &cell, const feedback_ue &ue,
                     const std::optional<ltea_csi_config> &csi);

protected:
    using subframe_block::subframe_block;
};

/// Grids to a message on the port "feedback" for each subframe, and to each UE's ACK field. The
/// port "sent" takes downlink_mac's grants, which tell it how many ACK bits to expect and when the
/// report mapping changes. With `search`, each message has the number of "shifts_in_use".
class LTEA_API feedback_demodulator : public subframe_block
{
public:
    using sptr = std::shared_ptr<feedback_demodulator>;
    static sptr make(const ltea_cell &cell, const std::vector<feedback_ue> &ues,
                     const std::optional<ltea_csi_config> &csi, int antennas = 1,
                     double false_alarm = 0.01, ltea_pucch_estimator estimator = LTEA_PUCCH_JOINT,
                     bool search = false);

protected:
    using subframe_block::subframe_block;
};

/// For comparison only: stands in for the whole uplink, with its delay but with no loss and no
/// quantisation. The inputs are each UE's ACK field, then with `with_csi` each one's CSI.
class LTEA_API ideal_feedback : public subframe_block
{
public:
    using sptr = std::shared_ptr<ideal_feedback>;
    static sptr make(const std::vector<feedback_ue> &ues, bool with_csi);

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
