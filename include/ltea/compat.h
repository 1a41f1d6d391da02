/* What keeps source written against an earlier release compiling: the old names.
 *
 * Define LTEA_NO_OLD_NAMES, before the first header of libltea or on the compiler's command line,
 * to hide them. The layout of every struct is the same either way. */
#ifndef LTEA_COMPAT_H
#define LTEA_COMPAT_H

#ifdef LTEA_NO_OLD_NAMES
#define LTEA_RENAMED(type, name) type name
#else

/* A field that was renamed shares its storage with its old name, which is listed below. */
/* clang-format off */
#define LTEA_RENAMED(type, name) __extension__ union { type name; type LTEA_WAS_##name; }
/* clang-format on */

#define LTEA_WAS_cdm_groups groups
#define LTEA_WAS_co_scheduled partners
#define LTEA_WAS_co_scheduled_present partners_present
#define LTEA_WAS_interferers partners
#define LTEA_WAS_n_re elements
#define LTEA_WAS_occ_length cover_length
#define LTEA_WAS_other_scid_present strangers_present
#define LTEA_WAS_with_occ with_cover

#define LTEA_SHIFTS_AND_COVER LTEA_SHIFTS_AND_OCC
#define LTEA_SHIFTS_COVER_FIRST LTEA_SHIFTS_OCC_FIRST
#define ltea_dmrs_estimator_ignore_partners ltea_dmrs_estimator_ignore_co_scheduled
#define ltea_pucch_cover ltea_pucch_occ

/* An older initialiser that goes by position has no braces for those unions, and no values for
 * the fields added since. It still means the same, so neither may stop a build with -Werror. */
#pragma GCC diagnostic ignored "-Wmissing-braces"
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

#endif
#endif
