// The fields of a grant to and from a dictionary. A visitor names them once for both ways.
#pragma once

#include "core/c_api.h"
#include "core/dictionary.h"

#include <ltea/csi.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace gr::ltea::fields
{

/// An enumeration, which a dictionary holds by name.
template <class Int>
struct choice {
    Int &value;
    std::vector<std::string> names;
};

inline void read(const pmt::pmt_t &value, const char *key, const choice<int> &field)
{
    field.value = choose(key, pmt::write_string(value), field.names);
}

inline pmt::pmt_t write(const choice<const int> &field)
{
    return pmt::intern(field.names.at(field.value));
}

/// The first `count` of an array.
template <class Int>
struct some {
    Int &count;
    Int (&values)[LTEA_MAX_SUBBANDS];
};

inline void read(const pmt::pmt_t &value, const char *key, const some<int> &field)
{
    const std::vector<int> list = to_ints(value, key);
    field.count = static_cast<int>(
        in_range(("the length of " + std::string(key)).c_str(), list.size(), 1, LTEA_MAX_SUBBANDS));
    std::copy(list.begin(), list.end(), field.values);
}

inline pmt::pmt_t write(const some<const int> &field)
{
    return field.count > 0 ? pmt::init_s32vector(field.count, field.values) : nullptr;
}

inline void read(const pmt::pmt_t &value, const char *key, int &field)
{
    field = to_int(value, key);
}

inline void read(const pmt::pmt_t &value, const char *key, float &field)
{
    field = to_float(value, key);
}

inline void read(const pmt::pmt_t &value, const char *key, bool &field)
{
    field = to_bool(value, key);
}

inline void read(const pmt::pmt_t &value, const char *key, std::vector<gr_complex> &field)
{
    field = to_complexes(value, key);
    for (const gr_complex entry : field) {
        if (!std::isfinite(std::norm(entry)))
            throw std::invalid_argument(std::string(key) + " has an entry that is not finite");
    }
}

inline void read(const pmt::pmt_t &value, const char *key, int (&field)[LTEA_MAX_CODEWORDS])
{
    const std::vector<int> list =
        pmt::is_integer(value) ? std::vector<int>{to_int(value, key)} : to_ints(value, key);
    in_range(("the length of " + std::string(key)).c_str(), list.size(), 1, LTEA_MAX_CODEWORDS);
    field[0] = list.front();
    field[1] = list.back();
}

inline void read(const pmt::pmt_t &value, const char *key, bool (&field)[LTEA_MAX_PRB])
{
    const std::vector<int> list = to_ints(value, key);
    if (list.empty())
        throw std::invalid_argument("prbs is empty; a grant needs at least one PRB");
    for (const int prb : list)
        field[in_range("an entry of prbs", prb, 0, LTEA_MAX_PRB - 1)] = true;
}

inline void read(const pmt::pmt_t &value, const char *key, uint8_t (&field)[LTEA_MAX_PRB])
{
    const std::vector<int> list = to_ints(value, key);
    in_range(("the length of " + std::string(key)).c_str(), list.size(), 1, LTEA_MAX_PRB);
    for (size_t prb = 0; prb < list.size(); prb++)
        field[prb] = in_range(key, list[prb], 0, LTEA_MAX_LAYERS);
}

/// A subset is a list of the (rank, PMI) that it allows.
inline ltea_codebook_subset subset_of(const std::vector<std::pair<int, int>> &allowed)
{
    ltea_codebook_subset subset;
    for (auto &of_rank : subset.excluded)
        std::fill(std::begin(of_rank), std::end(of_rank), UINT32_MAX);
    for (const auto &[rank, pmi] : allowed)
        subset.excluded[in_range("a rank of subset", rank, 1, LTEA_MAX_LAYERS) - 1]
                       [in_range("a PMI of subset", pmi, 0, LTEA_MAX_PMI - 1) / 32] &=
            ~(1U << pmi % 32);
    return subset;
}

inline void read(const pmt::pmt_t &value, const char *key, ltea_codebook_subset &field)
{
    std::vector<std::pair<int, int>> allowed;
    for (const pmt::pmt_t &pair : to_list(value, key)) {
        const std::vector<int> entry = to_ints(pair, key);
        in_range("the length of a (rank, PMI)", entry.size(), 2, 2);
        allowed.emplace_back(entry[0], entry[1]);
    }
    field = subset_of(allowed);
}

// A null result leaves the key out.

inline pmt::pmt_t write(int field)
{
    return pmt::from_long(field);
}

inline pmt::pmt_t write(float field)
{
    return std::isnan(field) ? nullptr : pmt::from_double(field);
}

inline pmt::pmt_t write(bool field)
{
    return pmt::from_bool(field);
}

inline pmt::pmt_t write(const std::vector<gr_complex> &field)
{
    return field.empty() ? nullptr : pmt::init_c32vector(field.size(), field);
}

inline pmt::pmt_t write(const int (&field)[LTEA_MAX_CODEWORDS])
{
    return pmt::init_s32vector(LTEA_MAX_CODEWORDS, field);
}

inline pmt::pmt_t write(const bool (&field)[LTEA_MAX_PRB])
{
    std::vector<int32_t> list;
    for (int prb = 0; prb < LTEA_MAX_PRB; prb++) {
        if (field[prb])
            list.push_back(prb);
    }
    return list.empty() ? nullptr : pmt::init_s32vector(list.size(), list);
}

inline pmt::pmt_t write(const uint8_t (&field)[LTEA_MAX_PRB])
{
    std::vector<int32_t> list(std::begin(field), std::end(field));
    while (!list.empty() && list.back() == 0)
        list.pop_back();
    return list.empty() ? nullptr : pmt::init_s32vector(list.size(), list);
}

inline pmt::pmt_t write(const ltea_codebook_subset &field)
{
    const ltea_codebook_subset whole{};
    if (std::memcmp(&field, &whole, sizeof whole) == 0)
        return nullptr;
    std::vector<pmt::pmt_t> allowed;
    for (int rank = 1; rank <= LTEA_MAX_LAYERS; rank++) {
        for (int pmi = 0; pmi < LTEA_MAX_PMI; pmi++) {
            if (!(field.excluded[rank - 1][pmi / 32] >> pmi % 32 & 1))
                allowed.push_back(pmt::make_tuple(pmt::from_long(rank), pmt::from_long(pmi)));
        }
    }
    pmt::pmt_t list = pmt::make_vector(allowed.size(), pmt::PMT_NIL);
    for (size_t i = 0; i < allowed.size(); i++)
        pmt::vector_set(list, i, allowed[i]);
    return list;
}

/// An integer that a dictionary lacks while it has its `usual` value.
template <class Int>
struct unless {
    Int &value;
    int usual;
};

template <class Int>
unless(Int &, int) -> unless<Int>;

inline void read(const pmt::pmt_t &value, const char *key, const unless<int> &field)
{
    field.value = to_int(value, key);
}

inline pmt::pmt_t write(const unless<const int> &field)
{
    return field.value == field.usual ? nullptr : write(field.value);
}

/// `for_each` calls its argument with the key of each field, and the field.
template <class ForEach>
void read_all(const pmt::pmt_t &dict, ForEach for_each, const std::string &what = "a grant")
{
    expect_dict(dict, what.c_str());
    for (pmt::pmt_t rest = dict; pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        const pmt::pmt_t name = pmt::caar(rest);
        const std::string key =
            pmt::is_symbol(name) ? pmt::symbol_to_string(name) : pmt::write_string(name);
        bool known = false;
        for_each([&](const char *field_key, auto &&field) {
            if (!known && key == field_key) {
                read(pmt::cdar(rest), field_key, field);
                known = true;
            }
        });
        if (!known)
            throw std::invalid_argument(what + " has no field '" + key.substr(0, 60) + "'");
    }
}

template <class ForEach>
pmt::pmt_t write_all(ForEach for_each)
{
    pmt::pmt_t dict = pmt::make_dict();
    for_each([&](const char *key, const auto &field) {
        if (const pmt::pmt_t value = write(field))
            dict = pmt::acons(pmt::intern(key), value, dict); // each key comes once
    });
    return dict;
}

} // namespace gr::ltea::fields
