// The keys that an earlier release had in its dictionaries, which stay beside today's.
#pragma once

#include "core/dictionary.h"

namespace gr::ltea
{

/// Today's key, then the old one.
constexpr std::pair<const char *, const char *> OLD_KEYS[] = {
    {"co_scheduled", "partners"}, {"other_scid", "strangers"}, {"n_re", "elements"}};

/// The count of co-scheduled layers in the tag's "channel". Users' estimators write it, so it has
/// no second key that could disagree.
constexpr const char *INTERFERERS_KEY = "partners";

inline pmt::pmt_t with_old_keys(pmt::pmt_t dict)
{
    for (const auto &[key, old] : OLD_KEYS)
        dict = with(dict, {{old, lookup(dict, key)}});
    return dict;
}

} // namespace gr::ltea
