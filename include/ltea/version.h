/* The version of libltea, and how its interface may change.
 *
 * Source written against an earlier release compiles against a later one and behaves as before,
 * except that a wrong result may be corrected. To that end:
 *
 * - No function, type or field is removed. One that is renamed keeps its old name in compat.h.
 * - A struct gains fields only at its end, and zero in a new field means the behaviour from before
 *   it existed. An enum gains values only at its end.
 * - So start every struct that you fill from its _default function, or from zeros where it has
 *   none, and then set fields by name. A struct that the library fills is written whole.
 *
 * Structs are open and callers allocate them, so a compiled program depends on their layout. The
 * soname changes whenever the size of a struct or the offset of a field does, and programs are
 * then built again. Within one soname a later library can replace an earlier one. */
#ifndef LTEA_VERSION_H
#define LTEA_VERSION_H

#include <ltea/common.h>

/* The build reads the project's version and the soname from these four lines. */
#define LTEA_VERSION_MAJOR 0
#define LTEA_VERSION_MINOR 2
#define LTEA_VERSION_PATCH 0
#define LTEA_SOVERSION 1

/* A release as one number, for tests such as #if LTEA_VERSION >= LTEA_VERSION_OF(0, 2, 0). */
#define LTEA_VERSION_OF(major, minor, patch) (10000 * (major) + 100 * (minor) + (patch))
#define LTEA_VERSION LTEA_VERSION_OF(LTEA_VERSION_MAJOR, LTEA_VERSION_MINOR, LTEA_VERSION_PATCH)

LTEA_BEGIN_DECLS

/* LTEA_VERSION of the library that is running, which may be later than that of the headers. */
int ltea_version(void);

LTEA_END_DECLS
#endif
