#include <ltea/codebook.h>

#include "base/base.h"

enum { MAX_MATRICES = 24 };

/* TS 36.211 tables 5.3.3A.2-1 to -5, for one port, two ports with 1 and 2 layers, and four ports
 * with 1 to 4. Each matrix is written row by row, with 0, + and - for 0, 1 and -1, and j and i for
 * j and -j. */
/* clang-format off */
static const char *const CODEBOOKS[][MAX_MATRICES] = {
    {"+"},
    {"++", "+-", "+j", "+i", "+0", "0+"},
    {"+00+"},
    {"+++-", "++jj", "++-+", "++ii", "+j+j", "+jj+", "+j-i", "+ji-", "+-++", "+-ji", "+---", "+-ij",
     "+i+i", "+ij-", "+i-j", "+ii+", "+0+0", "+0-0", "+0j0", "+0i0", "0+0+", "0+0-", "0+0j",
     "0+0i"},
    {"+0+00+0i", "+0+00+0j", "+0i00+0+", "+0i00+0-", "+0-00+0i", "+0-00+0j", "+0j00+0+", "+0j00+0-",
     "+00++00+", "+00++00-", "+00+-00+", "+00+-00-", "+00+0++0", "+00+0-+0", "+00+0+-0",
     "+00+0--0"},
    {"+00+000+000+", "+00-000+000+", "+000+0+0000+", "+000+0-0000+", "+000+000++00", "+000+000+-00",
     "0+0+00+0000+", "0+0+00-0000+", "0+0+0000++00", "0+0+0000+-00", "0+000++00+00",
     "0+000++00-00"},
    {"+0000+0000+0000+"},
};
/* clang-format on */

int ltea_uplink_codebook_size(int ports, int layers, ltea_error *error)
{
    if (ports != 1 && ports != 2 && ports != 4) {
        ltea_fail(error, "ports is %d; it must be 1, 2 or 4", ports);
        return -1;
    }
    if (!ltea_check_range(error, "layers", layers, 1, ports))
        return -1;
    int size = MAX_MATRICES;
    while (!CODEBOOKS[ports + layers - 2][size - 1])
        size--;
    return size;
}

bool ltea_uplink_codebook_matrix(int ports, int layers, int pmi, ltea_cf *matrix, ltea_error *error)
{
    static const char LETTERS[] = "0+-ji";
    static const ltea_cf VALUES[] = {0, 1, -1, I, -I};
    const int size = ltea_uplink_codebook_size(ports, layers, error);
    if (size < 0 || !ltea_check_range(error, "pmi", pmi, 0, size - 1))
        return false;
    const char *letters = CODEBOOKS[ports + layers - 2][pmi];
    for (int i = 0; i < ports * layers; i++)
        matrix[i] = VALUES[strchr(LETTERS, letters[i]) - LETTERS] / sqrtf((float)ports);
    return true;
}
