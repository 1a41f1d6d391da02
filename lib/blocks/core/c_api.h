// Calling libltea from C++: its errors become exceptions, and its objects get owners.
#pragma once

#include "core/lists.h"

#include <ltea/cell.h>

#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>

namespace gr::ltea
{

/// Calls a function whose last parameter is the error, and throws std::invalid_argument if it
/// fails.
template <class Function, class... Arguments>
auto checked(Function function, Arguments &&...arguments)
{
    ltea_error error{};
    auto result = function(std::forward<Arguments>(arguments)..., &error);
    bool failed = false;
    if constexpr (std::is_same_v<decltype(result), int>)
        failed = result < 0;
    else
        failed = !result;
    if (failed)
        throw std::invalid_argument(error.message);
    return result;
}

template <class Number>
Number in_range(const char *name, Number value, double low, double high)
{
    ltea_error error{};
    if (!ltea_check_range(&error, name, static_cast<double>(value), low, high))
        throw std::invalid_argument(error.message);
    return value;
}

inline void expect_count(const std::string &name, size_t given, size_t wanted)
{
    in_range(name.c_str(), given, static_cast<double>(wanted), static_cast<double>(wanted));
}

/// The position of `value` among `options`, which is that of the C enumeration.
inline int choose(const char *name, const std::string &value,
                  const std::vector<std::string> &options)
{
    std::string all;
    for (size_t i = 0; i < options.size(); i++) {
        if (options[i] == value)
            return static_cast<int>(i);
        all += (i == 0 ? "" : i + 1 < options.size() ? ", " : " or ") + options[i];
    }
    throw std::invalid_argument(std::string(name) + " is '" + value + "'; it must be " + all);
}

inline int valid_antennas(int antennas)
{
    return in_range("antennas", antennas, 1, LTEA_MAX_ANTENNAS);
}

inline int valid_layers(int layers)
{
    return in_range("layers", layers, 1, LTEA_MAX_LAYERS);
}

inline int valid_codewords(int codewords)
{
    return in_range("codewords", codewords, 1, LTEA_MAX_CODEWORDS);
}

inline int valid_rnti(int rnti)
{
    return in_range("rnti", rnti, 1, 0xFFFF);
}

inline int valid_tti(int tti)
{
    return in_range("tti", tti, 0, LTEA_TTI_PERIOD - 1);
}

inline const ltea_cell &valid(const ltea_cell &cell)
{
    checked(ltea_cell_check, &cell);
    return cell;
}

template <class T>
using owner = std::unique_ptr<T, void (*)(T *)>;

template <class T, class Create, class... Arguments>
owner<T> make_owned(Create create, void (*destroy)(T *), Arguments &&...arguments)
{
    return {checked(create, std::forward<Arguments>(arguments)...), destroy};
}

} // namespace gr::ltea
