#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_ltea_EXPORTS
#define LTEA_API __GR_ATTR_EXPORT
#else
#define LTEA_API __GR_ATTR_IMPORT
#endif
