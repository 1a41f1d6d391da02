#include "base/base.h"

#include <ltea/version.h>

#include <stdarg.h>
#include <stdio.h>

int ltea_version(void)
{
    return LTEA_VERSION;
}

bool ltea_fail(ltea_error *error, const char *format, ...)
{
    if (error) {
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(error->message, sizeof error->message, format, arguments);
        va_end(arguments);
    }
    return false;
}

bool ltea_fail_memory(ltea_error *error)
{
    return ltea_fail(error, "out of memory");
}

bool ltea_check_range(ltea_error *error, const char *name, double value, double low, double high)
{
    if (value >= low && value <= high)
        return true;
    return ltea_fail(error, "%s is %.*g; it must be %.12g to %.12g", name,
                     value == floor(value) ? 16 : 7, /* a float has no more digits */ value, low,
                     high);
}

bool ltea_check_tti(int tti, ltea_error *error)
{
    return ltea_check_range(error, "tti", tti, 0, LTEA_TTI_PERIOD - 1);
}

bool ltea_check_antennas(int antennas, ltea_error *error)
{
    return ltea_check_range(error, "antennas", antennas, 1, LTEA_MAX_ANTENNAS);
}
