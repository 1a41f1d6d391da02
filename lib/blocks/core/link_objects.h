// Making the four objects of the link layer, for the blocks and the bindings.
#pragma once

#include <gnuradio/ltea/feedback.h>

#include "core/c_api.h"

#include <ltea/cell_signals.h>
#include <ltea/enb_dl.h>
#include <ltea/enb_ul.h>
#include <ltea/turbo.h>
#include <ltea/ue_dl.h>
#include <ltea/ue_ul.h>

namespace gr::ltea
{

using optional_csi = std::optional<ltea_csi_config>;

inline ltea_ue_config any_mode(int rnti)
{
    return {rnti, LTEA_AUTO, 0, false, 0, 0, 0, {}, false};
}

inline ltea_ue_resources resources_of(const feedback_ue &ue)
{
    return {ue.rnti, ue.ack_resource, ue.cqi_resource, ue.prb_start, ue.n_prb};
}

/// C takes 0 for a default, which a block's user does not mean by it.
struct decoder_limits {
    int transmissions = LTEA_MAX_TRANSMISSIONS;
    int iterations = LTEA_DEFAULT_ITERATIONS;
    int threads = 1;
    int layers = LTEA_MAX_LAYERS;
    ltea_receiver_type receiver = LTEA_RECEIVER_MMSE; ///< of the downlink

    void check() const
    {
        in_range("max_transmissions", transmissions, 1, LTEA_MAX_TRANSMISSIONS);
        in_range("max_iterations", iterations, 1, LTEA_TURBO_MAX_ITERATIONS);
        in_range("threads", threads, 1, 16);
    }
};

inline ltea_receiver_type receiver_from(const std::string &name)
{
    return static_cast<ltea_receiver_type>(
        choose("receiver", name, {"mmse", "irc", "sic", "irc-sic"}));
}

inline ltea_pucch_estimator estimator_from(const std::string &name)
{
    return static_cast<ltea_pucch_estimator>(
        choose("estimator", name, {"joint", "average", "interpolate"}));
}

/// What a downlink subframe's control region holds besides the DCIs of its grants.
struct extra_control {
    std::vector<ltea_dci> dcis;
    std::vector<ltea_ue_config> ues; ///< of each DCI
    std::vector<ltea_phich> phich;

    /// It borrows from this and from `sent`.
    ltea_enb_dl_subframe subframe_with(int64_t tti, std::vector<ltea_assignment> &sent, int cfi,
                                       ltea_cf *const *samples, ltea_cf *grids)
    {
        return {tti,
                sent.data(),
                static_cast<int>(sent.size()),
                cfi,
                dcis.data(),
                ues.data(),
                static_cast<int>(dcis.size()),
                phich.data(),
                static_cast<int>(phich.size()),
                samples,
                grids,
                {}};
    }
};

inline owner<ltea_enb_dl> make_enb_dl(const ltea_cell &cell, int antennas, unsigned channels)
{
    checked(ltea_cell_signals_check, &cell, antennas);
    const ltea_enb_dl_config config{antennas, channels, 0, {}, {}, {}, 0};
    return make_owned(ltea_enb_dl_create, ltea_enb_dl_destroy, &cell, &config);
}

inline owner<ltea_ue_dl> make_ue_dl(const ltea_cell &cell, int antennas, unsigned channels,
                                    const std::vector<ltea_ue_config> &ues,
                                    const decoder_limits &most = {},
                                    const ltea_csi_config *csi = nullptr)
{
    most.check();
    const ltea_ue_dl_config config{
        antennas,     channels,           ues.data(),  static_cast<int>(ues.size()),
        csi,          most.transmissions, most.layers, most.iterations,
        most.threads, most.receiver};
    return make_owned(ltea_ue_dl_create, ltea_ue_dl_destroy, &cell, &config);
}

inline owner<ltea_ue_ul> make_ue_ul(const ltea_cell &cell, int antennas, unsigned channels,
                                    const feedback_ue &ue, const optional_csi &csi,
                                    const ltea_harq_config &harq = {})
{
    const ltea_ue_ul_config config{antennas, channels, resources_of(ue), csi ? &*csi : nullptr,
                                   harq};
    return make_owned(ltea_ue_ul_create, ltea_ue_ul_destroy, &cell, &config);
}

inline owner<ltea_enb_ul> make_enb_ul(const ltea_cell &cell, int antennas, unsigned channels,
                                      const std::vector<feedback_ue> &ues, const optional_csi &csi,
                                      double false_alarm, const decoder_limits &most = {})
{
    most.check();
    const std::vector<ltea_ue_resources> resources = transformed(ues, resources_of);
    const ltea_enb_ul_config config{antennas,
                                    channels,
                                    resources.data(),
                                    static_cast<int>(ues.size()),
                                    csi ? &*csi : nullptr,
                                    in_range("false_alarm", false_alarm, 1e-9, 0.5),
                                    most.transmissions,
                                    most.iterations,
                                    most.threads};
    return make_owned(ltea_enb_ul_create, ltea_enb_ul_destroy, &cell, &config);
}

} // namespace gr::ltea
