#include "channel/models.h"

#include "base/base.h"
#include "base/eigen.h"

bool ltea_fading_config_check(const ltea_fading_config *config, ltea_error *error)
{
    if (!ltea_check_range(error, "tx_antennas", config->tx_antennas, 1, LTEA_MAX_ANTENNAS) ||
        !ltea_check_range(error, "rx_antennas", config->rx_antennas, 1, LTEA_MAX_ANTENNAS) ||
        !ltea_check_range(error, "profile", config->profile, 0, LTEA_PROFILE_TAPS) ||
        !ltea_taps_check(ltea_taps_of(config), error) ||
        !ltea_check_range(error, "doppler_hz", config->doppler_hz, 0, MAX_DOPPLER_HZ) ||
        !ltea_check_range(error, "correlation", config->correlation, 0,
                          LTEA_CORRELATION_XPOL_HIGH) ||
        !ltea_check_range(error, "first_column", config->first_column, 0, 1023) ||
        !ltea_check_range(error, "first_row", config->first_row, 0, 1023) ||
        !ltea_check_range(error, "direction", config->direction, LTEA_DOWNLINK, LTEA_UPLINK))
        return false;
    if (config->correlation == LTEA_CORRELATION_XPOL_HIGH &&
        (config->tx_antennas % 2 || config->rx_antennas % 2))
        return ltea_fail(error, "correlation is xpol_high, which needs an even number of antennas "
                                "at both ends");
    return true;
}

static double array_correlation(double neighbour, int elements, int a, int b)
{
    return a == b ? 1 : pow(neighbour, pow((double)(a - b) / (elements - 1), 2));
}

/* TS 36.101 B.2.3.2 and B.2.3A, and TS 36.104 B.5.2. Said of the transmitter and the receiver
 * rather than the base station and the UE, the levels are the same in both directions. */
static double link_correlation(const ltea_fading_config *config, int a, int b)
{
    static const double AT_TRANSMITTER[] = {0, 0.3, 0.9, 0.9};
    static const double AT_RECEIVER[] = {0, 0.9, 0.9, 0.9};
    static const double GAMMA = 0.3;
    const int slants = config->correlation == LTEA_CORRELATION_XPOL_HIGH ? 2 : 1;
    const int tx_size = config->tx_antennas / slants;
    const int rx_size = config->rx_antennas / slants;
    const int tx[2] = {a % config->tx_antennas, b % config->tx_antennas};
    const int rx[2] = {a / config->tx_antennas, b / config->tx_antennas};
    const double spatial = array_correlation(AT_TRANSMITTER[config->correlation], tx_size,
                                             tx[0] % tx_size, tx[1] % tx_size) *
                           array_correlation(AT_RECEIVER[config->correlation], rx_size,
                                             rx[0] % rx_size, rx[1] % rx_size);

    const int tx_slant[2] = {tx[0] / tx_size, tx[1] / tx_size};
    const int rx_slant[2] = {rx[0] / rx_size, rx[1] / rx_size};
    const int *ue = config->direction == LTEA_DOWNLINK ? rx_slant : tx_slant;
    const int *base = config->direction == LTEA_DOWNLINK ? tx_slant : rx_slant;
    if (ue[0] != ue[1])
        return 0;
    if (base[0] == base[1])
        return spatial;
    return ue[0] == 0 ? -GAMMA * spatial : GAMMA * spatial;
}

void ltea_correlation_root(const ltea_fading_config *config, float *root)
{
    const int links = config->tx_antennas * config->rx_antennas;
    double complex matrix[MAX_LINKS * MAX_LINKS];
    double complex vectors[MAX_LINKS * MAX_LINKS];
    for (int i = 0; i < links * links; i++)
        matrix[i] = link_correlation(config, i / links, i % links);
    ltea_eigen_hermitian(links, matrix, vectors);
    for (int link = 0; link < links; link++) {
        for (int e = 0; e < links; e++)
            root[link * links + e] = (float)(creal(vectors[e * links + link]) *
                                             sqrt(fmax(creal(matrix[e * links + e]), 0)));
    }
}
