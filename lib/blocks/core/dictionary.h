// Reading and writing the PMT dictionaries of tags and messages.
#pragma once

#include "core/lists.h"

#include <gnuradio/gr_complex.h>
#include <pmt/pmt.h>

#include <initializer_list>
#include <string>
#include <utility>

namespace gr::ltea
{

constexpr double MAX_TTI = 1e15;

pmt::pmt_t from_list(const std::vector<pmt::pmt_t> &list);

/// A key with its value, which may be a number, a name or a list. A null value leaves the key out.
struct entry {
    template <class T>
    entry(const char *name, const T &given) : key(name)
    {
        if constexpr (std::is_same_v<T, bool>)
            value = pmt::from_bool(given);
        else if constexpr (std::is_integral_v<T>)
            value = pmt::from_long(given);
        else if constexpr (std::is_floating_point_v<T>)
            value = pmt::from_double(given);
        else if constexpr (std::is_convertible_v<T, std::string>)
            value = pmt::intern(given);
        else
            value = given;
    }
    template <class T>
    entry(const char *name, const std::vector<T> &list) : key(name)
    {
        value = from_list(transformed(list, [&](const T &one) { return entry(name, one).value; }));
    }
    const char *key;
    pmt::pmt_t value;
};
using entries = std::initializer_list<entry>;

pmt::pmt_t with(pmt::pmt_t dict, entries added);
pmt::pmt_t without(pmt::pmt_t dict, std::initializer_list<const char *> keys);

inline pmt::pmt_t make_dict(entries all)
{
    return with(pmt::make_dict(), all);
}

/// Null if the key is absent.
pmt::pmt_t lookup(const pmt::pmt_t &dict, const char *key);
pmt::pmt_t require(const pmt::pmt_t &dict, const char *key);

// These throw std::invalid_argument, naming `key`, if the value is of another kind.
void expect_dict(const pmt::pmt_t &value, const char *key);
int64_t to_integer(const pmt::pmt_t &value, const char *key, double low, double high);
int to_int(const pmt::pmt_t &value, const char *key);
bool to_bool(const pmt::pmt_t &value, const char *key);
float to_float(const pmt::pmt_t &value, const char *key);
/// Vectors, tuples and uniform vectors alike.
std::vector<pmt::pmt_t> to_list(const pmt::pmt_t &value, const char *key);
std::vector<int> to_ints(const pmt::pmt_t &value, const char *key);
std::vector<bool> to_bools(const pmt::pmt_t &value, const char *key);
std::vector<gr_complex> to_complexes(const pmt::pmt_t &value, const char *key);

/// Empty if the key is absent.
std::vector<pmt::pmt_t> list_in(const pmt::pmt_t &dict, const char *key);
/// The "tti" of a message, which must be a dictionary.
int64_t tti_of(const pmt::pmt_t &message);
/// The list of dictionaries under `key`.
std::vector<pmt::pmt_t> dicts_in(const pmt::pmt_t &dict, const char *key);
std::vector<uint8_t> bytes_of_pdu(const pmt::pmt_t &message);

} // namespace gr::ltea
