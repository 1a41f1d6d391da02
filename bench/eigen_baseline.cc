#include "bench.h"

#include <Eigen/Cholesky>

namespace
{

template <int N>
void detect(const ltea_cf *received, const ltea_cf *channel, float noise_power, int count,
            ltea_cf *symbols, float *sinr)
{
    using matrix = Eigen::Matrix<ltea_cf, N, N>;
    using vector = Eigen::Matrix<ltea_cf, N, 1>;
    for (int i = 0; i < count; i++) {
        matrix h;
        vector y;
        for (int antenna = 0; antenna < N; antenna++) {
            y(antenna) = received[antenna * count + i];
            for (int layer = 0; layer < N; layer++)
                h(antenna, layer) = channel[(layer * N + antenna) * count + i];
        }
        const matrix gram = h.adjoint() * h + noise_power * matrix::Identity();
        const matrix inverse = gram.llt().solve(matrix::Identity());
        const vector biased = inverse * (h.adjoint() * y);
        for (int layer = 0; layer < N; layer++) {
            const float miss = noise_power * inverse(layer, layer).real();
            symbols[layer * count + i] = biased(layer) / (1 - miss);
            sinr[layer * count + i] = (1 - miss) / miss;
        }
    }
}

} // namespace

void eigen_mmse(int size, const ltea_cf *received, const ltea_cf *channel, float noise_power,
                int count, ltea_cf *symbols, float *sinr)
{
    (size == 4 ? detect<4> : detect<8>)(received, channel, noise_power, count, symbols, sinr);
}
