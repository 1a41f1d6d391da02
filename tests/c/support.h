/* Buffers in these tests have exactly the documented size, so that the sanitizers see any excess.
 */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <ltea/common.h>

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TEST(name) static void name(void **state __attribute__((unused)))
#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

extern ltea_error error;

#define assert_works(call)                                                                         \
    do {                                                                                           \
        if (!(call))                                                                               \
            fail_msg("%s", error.message);                                                         \
    } while (0)

#define assert_refused(call, text)                                                                 \
    do {                                                                                           \
        assert_false(call);                                                                        \
        assert_string_equal(error.message, text);                                                  \
    } while (0)

/* Zeroed, and freed by release_buffers, which serves as cmocka's teardown. */
void *buffer(size_t count, size_t size);
int release_buffers(void **state);

unsigned random_below(unsigned limit);
uint8_t *random_bytes(size_t count);
ltea_cf *random_values(size_t count); /* each part uniform in -1 to 1 */

#define CASE(name) cmocka_unit_test_teardown(name, release_buffers)

#endif
