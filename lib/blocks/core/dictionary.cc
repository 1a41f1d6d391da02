#include "core/dictionary.h"

#include "core/c_api.h"

#include <climits>

namespace gr::ltea
{
namespace
{

[[noreturn]] void refuse(const pmt::pmt_t &value, const char *key, const char *kind)
{
    throw std::invalid_argument(std::string(key) + " is " + pmt::write_string(value).substr(0, 60) +
                                "; it must be " + kind);
}

} // namespace

pmt::pmt_t with(pmt::pmt_t dict, entries added)
{
    for (const auto &[key, value] : added)
        dict = value ? pmt::dict_add(dict, pmt::intern(key), value) : dict;
    return dict;
}

pmt::pmt_t without(pmt::pmt_t dict, std::initializer_list<const char *> keys)
{
    for (const char *key : keys)
        dict = pmt::dict_delete(dict, pmt::intern(key));
    return dict;
}

pmt::pmt_t lookup(const pmt::pmt_t &dict, const char *key)
{
    return pmt::dict_ref(dict, pmt::intern(key), nullptr);
}

pmt::pmt_t require(const pmt::pmt_t &dict, const char *key)
{
    pmt::pmt_t value = lookup(dict, key);
    if (!value)
        throw std::invalid_argument(std::string("the key '") + key + "' is missing");
    return value;
}

void expect_dict(const pmt::pmt_t &value, const char *key)
{
    pmt::pmt_t rest = value;
    while (pmt::is_pair(rest) && pmt::is_pair(pmt::car(rest)))
        rest = pmt::cdr(rest);
    if (!pmt::is_null(rest))
        refuse(value, key, "a dictionary");
}

int64_t to_integer(const pmt::pmt_t &value, const char *key, double low, double high)
{
    if (pmt::is_uint64(value))
        return static_cast<int64_t>(in_range(key, pmt::to_uint64(value), low, high));
    if (!pmt::is_integer(value))
        refuse(value, key, "an integer");
    return in_range(key, pmt::to_long(value), low, high);
}

int to_int(const pmt::pmt_t &value, const char *key)
{
    return static_cast<int>(to_integer(value, key, INT_MIN, INT_MAX));
}

bool to_bool(const pmt::pmt_t &value, const char *key)
{
    if (!pmt::is_bool(value))
        refuse(value, key, "true or false");
    return pmt::to_bool(value);
}

float to_float(const pmt::pmt_t &value, const char *key)
{
    if (!pmt::is_real(value) && !pmt::is_integer(value))
        refuse(value, key, "a real number");
    return static_cast<float>(pmt::to_double(value));
}

std::vector<pmt::pmt_t> to_list(const pmt::pmt_t &value, const char *key)
{
    if (pmt::is_s32vector(value))
        return transformed(pmt::s32vector_elements(value), pmt::from_long);
    if (pmt::is_u8vector(value))
        return transformed(pmt::u8vector_elements(value), pmt::from_long);
    if (pmt::is_f32vector(value))
        return transformed(pmt::f32vector_elements(value), pmt::from_double);
    if (!pmt::is_vector(value) && !pmt::is_tuple(value))
        refuse(value, key, "a list");
    std::vector<pmt::pmt_t> list(pmt::length(value));
    for (size_t i = 0; i < list.size(); i++)
        list[i] = pmt::is_tuple(value) ? pmt::tuple_ref(value, i) : pmt::vector_ref(value, i);
    return list;
}

std::vector<int> to_ints(const pmt::pmt_t &value, const char *key)
{
    if (pmt::is_s32vector(value))
        return pmt::s32vector_elements(value);
    return transformed(to_list(value, key), [&](const auto &one) { return to_int(one, key); });
}

std::vector<bool> to_bools(const pmt::pmt_t &value, const char *key)
{
    return transformed(to_list(value, key), [&](const auto &one) { return to_bool(one, key); });
}

std::vector<gr_complex> to_complexes(const pmt::pmt_t &value, const char *key)
{
    if (pmt::is_c32vector(value))
        return pmt::c32vector_elements(value);
    return transformed(to_list(value, key), [&](const pmt::pmt_t &one) {
        return pmt::is_complex(one) ? gr_complex(pmt::to_complex(one)) : to_float(one, key);
    });
}

std::vector<pmt::pmt_t> list_in(const pmt::pmt_t &dict, const char *key)
{
    const pmt::pmt_t value = lookup(dict, key);
    return value ? to_list(value, key) : std::vector<pmt::pmt_t>{};
}

int64_t tti_of(const pmt::pmt_t &message)
{
    expect_dict(message, "the message");
    return to_integer(require(message, "tti"), "tti", 0, MAX_TTI);
}

std::vector<pmt::pmt_t> dicts_in(const pmt::pmt_t &dict, const char *key)
{
    std::vector<pmt::pmt_t> list = to_list(require(dict, key), key);
    for (const pmt::pmt_t &element : list)
        expect_dict(element, ("an entry of " + std::string(key)).c_str());
    return list;
}

std::vector<uint8_t> bytes_of_pdu(const pmt::pmt_t &message)
{
    if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message)))
        throw std::invalid_argument("a message is not a PDU of bytes");
    return pmt::u8vector_elements(pmt::cdr(message));
}

pmt::pmt_t from_list(const std::vector<pmt::pmt_t> &list)
{
    pmt::pmt_t vector = pmt::make_vector(list.size(), pmt::PMT_NIL);
    for (size_t i = 0; i < list.size(); i++)
        pmt::vector_set(vector, i, list[i]);
    return vector;
}

} // namespace gr::ltea
