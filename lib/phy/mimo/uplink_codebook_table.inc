/* TS 36.211 tables 5.3.3A.2-1 to -5, by ports and layers. Each matrix is written row by row,
 * with 0, + and - for 0, 1 and -1, and j and i for j and -j. */
/* clang-format off */

static const char *const TWO_PORTS_1[] = {
    "++", "+-", "+j", "+i", "+0", "0+",
};

static const char *const TWO_PORTS_2[] = {
    "+00+",
};

static const char *const FOUR_PORTS_1[] = {
    "+++-", "++jj", "++-+", "++ii", "+j+j", "+jj+", "+j-i", "+ji-", "+-++", "+-ji", "+---", "+-ij",
    "+i+i", "+ij-", "+i-j", "+ii+", "+0+0", "+0-0", "+0j0", "+0i0", "0+0+", "0+0-", "0+0j", "0+0i",
};

static const char *const FOUR_PORTS_2[] = {
    "+0+00+0i", "+0+00+0j", "+0i00+0+", "+0i00+0-", "+0-00+0i", "+0-00+0j", "+0j00+0+", "+0j00+0-",
    "+00++00+", "+00++00-", "+00+-00+", "+00+-00-", "+00+0++0", "+00+0-+0", "+00+0+-0", "+00+0--0",
};

static const char *const FOUR_PORTS_3[] = {
    "+00+000+000+", "+00-000+000+", "+000+0+0000+", "+000+0-0000+", "+000+000++00", "+000+000+-00",
    "0+0+00+0000+", "0+0+00-0000+", "0+0+0000++00", "0+0+0000+-00", "0+000++00+00", "0+000++00-00",
};

static const char *const FOUR_PORTS_4[] = {
    "+0000+0000+0000+",
};
/* clang-format on */
