// Streams at any rate on NumPy arrays: subframes on their way to a radio, and the air.
#include "streams.h"

#include "bindings.h"

#include <ltea/air.h>
#include <ltea/subframe_stream.h>

namespace gr::ltea::python
{
namespace
{

constexpr int MAX_SAMPLES = 1 << 26;

template <class Sample>
std::array<Sample *, LTEA_MAX_ANTENNAS> rows_of(Sample *first, const py::array &samples)
{
    std::array<Sample *, LTEA_MAX_ANTENNAS> rows{};
    for (py::ssize_t antenna = 0; antenna < samples.shape(0); antenna++)
        rows.at(antenna) = first + antenna * samples.shape(1);
    return rows;
}

class subframe_stream
{
public:
    subframe_stream(const ltea_cell &cell, double rate, int antennas, double back_off_db)
        : d_antennas(antennas), d_samples(ltea_subframe_samples(&cell)),
          d_stream(make_owned(ltea_subframe_stream_create, ltea_subframe_stream_destroy, &cell,
                              rate, antennas, back_off_db))
    {
    }

    complex_array execute(const complex_array &subframe)
    {
        expect_shape("subframe", subframe, {d_antennas, d_samples});
        const auto in = rows_of(subframe.data(), subframe);
        checked(ltea_subframe_stream_put, d_stream.get(), in.data());
        const int count = ltea_subframe_stream_waiting(d_stream.get());
        complex_array samples({d_antennas, count});
        ltea_subframe_stream_pull(d_stream.get(), rows_of(samples.mutable_data(), samples).data(),
                                  count);
        return samples;
    }

    uint64_t clipped() const { return ltea_subframe_stream_clipped(d_stream.get()); }

private:
    int d_antennas;
    int d_samples;
    owner<ltea_subframe_stream> d_stream;
};

using air_ue = std::tuple<int, int, double, double>;

class air
{
public:
    air(int n_prb, double rate, int tx_antennas, int rx_antennas, const std::vector<air_ue> &ues,
        const std::string &channel, double snr_db, double downlink_hz, double uplink_hz,
        uint64_t seed, const std::vector<std::string> &channels,
        const std::vector<double> &losses_db)
    {
        ltea_air_config config{};
        config.n_prb = n_prb;
        config.rate = rate;
        config.tx_antennas = valid_antennas(tx_antennas);
        config.rx_antennas = valid_antennas(rx_antennas);
        config.channel = channel.c_str();
        config.snr_db = snr_db;
        config.downlink_hz = downlink_hz;
        config.uplink_hz = uplink_hz;
        config.seed = seed;
        in_range("the number of UEs", ues.size(), 1, LTEA_MAX_UES);
        d_ends.push_back({tx_antennas, rx_antennas});
        for (const auto &[tx, rx, distance_km, ppm] : ues) {
            config.ue[config.ues++] = {
                valid_antennas(tx), valid_antennas(rx), distance_km, ppm, nullptr, 0};
            d_ends.push_back({tx, rx});
        }
        in_range("the length of channels", channels.size(), 0, config.ues);
        in_range("the length of losses_db", losses_db.size(), 0, config.ues);
        for (size_t i = 0; i < channels.size(); i++)
            config.ue[i].channel = channels[i].c_str();
        for (size_t i = 0; i < losses_db.size(); i++)
            config.ue[i].loss_db = losses_db[i];
        d_air = make_owned(ltea_air_create, ltea_air_destroy, &config);
    }

    int put(int end, const complex_array &samples)
    {
        expect_shape("samples", samples, {antennas_at(end).tx, ANY});
        return ltea_air_put(d_air.get(), end, rows_of(samples.data(), samples).data(),
                            static_cast<int>(std::min<py::ssize_t>(samples.shape(1), MAX_SAMPLES)));
    }

    py::object get(int end, int most)
    {
        const int antennas = antennas_at(end).rx;
        complex_array samples({antennas, in_range("most", most, 0, MAX_SAMPLES)});
        const int count =
            ltea_air_get(d_air.get(), end, rows_of(samples.mutable_data(), samples).data(), most);
        return samples[py::make_tuple(py::ellipsis(), py::slice(0, count, 1))];
    }

    void leave(int end) { ltea_air_leave(d_air.get(), valid_end(end)); }
    void join(int end) { ltea_air_join(d_air.get(), valid_end(end)); }
    void set_loss(int ue, double loss_db) { checked(ltea_air_set_loss, d_air.get(), ue, loss_db); }

private:
    struct antenna_counts {
        int tx, rx;
    };

    int valid_end(int end) const
    {
        return in_range("end", end, LTEA_AIR_ENB, static_cast<int>(d_ends.size()) - 2);
    }

    antenna_counts antennas_at(int end) const { return d_ends[valid_end(end) - LTEA_AIR_ENB]; }

    std::vector<antenna_counts> d_ends; ///< the base station first
    owner<ltea_air> d_air{nullptr, ltea_air_destroy};
};

} // namespace

void bind_streams(py::module_ &m)
{
    py::class_<subframe_stream>(
        m, "SubframeStream",
        "Subframes as one stream at any rate that covers the cell. An antenna with unit-power REs "
        "over the whole band has an RMS of back_off_db under 1, to which magnitudes are limited.")
        .def(py::init<const ltea_cell &, double, int, double>(), "cell"_a, "rate"_a,
             "antennas"_a = 1, "back_off_db"_a = double{LTEA_DEFAULT_BACK_OFF_DB})
        .def("execute", &subframe_stream::execute, "subframe"_a,
             "Takes (antennas, samples), and gives the samples that no later subframe changes.")
        .def("clipped", &subframe_stream::clipped, "How many samples were limited.");

    py::class_<air>(m, "Air",
                    "The channel between a base station, which is end Air.ENB, and UEs, which are "
                    "ends 0 and up. Each UE is (tx_antennas, rx_antennas, distance_km, ppm). A "
                    "rate or a carrier of 0 takes the default of air.h. `channels` and `losses_db` "
                    "give the first UEs a channel of their own, and an SNR that is so much lower.")
        .def(py::init<int, double, int, int, const std::vector<air_ue> &, const std::string &,
                      double, double, double, uint64_t, const std::vector<std::string> &,
                      const std::vector<double> &>(),
             "n_prb"_a = 25, "rate"_a = 0.0, "tx_antennas"_a = 1, "rx_antennas"_a = 1,
             "ues"_a = std::vector<air_ue>{{1, 1, 0, 0}}, "channel"_a = "awgn", "snr_db"_a = 30.0,
             "downlink_hz"_a = 0.0, "uplink_hz"_a = 0.0, "seed"_a = 0,
             "channels"_a = std::vector<std::string>{}, "losses_db"_a = std::vector<double>{})
        .def("put", &air::put, "end"_a, "samples"_a,
             "Returns how many it took of the (antennas, samples) that an end sends.")
        .def("get", &air::get, "end"_a, "most"_a,
             "The next (antennas, samples) that an end receives, as far as the others have sent.")
        .def("leave", &air::leave, "end"_a, "The others no longer wait for this end.")
        .def("join", &air::join, "end"_a, "Both streams of this end begin anew, at one instant.")
        .def("set_loss", &air::set_loss, "ue"_a, "loss_db"_a,
             "In both directions; inf cuts it off.")
        .attr("ENB") = int{LTEA_AIR_ENB};
}

} // namespace gr::ltea::python
