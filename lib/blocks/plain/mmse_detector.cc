#include <gnuradio/ltea/mmse_detector.h>

#include "core/dictionary.h"
#include "plain/plain_block.h"

#include <cfloat>

namespace gr::ltea
{
namespace
{

class plain_mmse_detector final : public plain_block<mmse_detector>
{
public:
    plain_mmse_detector(int antennas, int layers, float noise_power)
        : plain_block("mmse_detector",
                      complex_item(antennas) + complex_item(static_cast<size_t>(antennas) * layers),
                      complex_item(layers) + optional(repeated({layers * sizeof(float), 1}, 1))),
          d_antennas(antennas), d_layers(layers)
    {
        set_noise_power(noise_power);
        listen(pmt::intern("noise_power"), [this](const pmt::pmt_t &message) {
            // Stock blocks send a number, or a pair of a name and a number.
            set_noise_power(
                to_float(pmt::is_pair(message) ? pmt::cdr(message) : message, "noise_power"));
        });
    }

    void set_noise_power(float noise_power) override
    {
        d_noise_power = in_range("noise_power", noise_power, 0, FLT_MAX);
    }

private:
    void work_on(int rounds, const gr_vector_const_void_star &inputs,
                 const gr_vector_void_star &outputs) override
    {
        checked(ltea_mmse_detect_vectors, d_antennas, d_layers,
                static_cast<const gr_complex *>(inputs[0]),
                static_cast<const gr_complex *>(inputs[1]), d_noise_power.load(), rounds,
                static_cast<gr_complex *>(outputs[0]), static_cast<float *>(outputs[1]));
    }

    const int d_antennas, d_layers;
    std::atomic<float> d_noise_power{0};
};

} // namespace

mmse_detector::sptr mmse_detector::make_plain(int antennas, int layers, float noise_power)
{
    return gnuradio::make_block_sptr<plain_mmse_detector>(valid_antennas(antennas),
                                                          valid_layers(layers), noise_power);
}

void mmse_detector::set_noise_power(float)
{
    throw std::invalid_argument("a detector with a cell has its noise power from the estimator");
}

} // namespace gr::ltea
