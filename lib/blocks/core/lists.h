// Making one list from another.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

namespace gr::ltea
{

/// The result of `function`, which may be a pointer to a member, for each element in turn.
template <class List, class Function>
auto transformed(const List &list, Function function)
{
    std::vector<std::decay_t<std::invoke_result_t<Function, typename List::const_reference>>> all;
    all.reserve(list.size());
    for (const auto &element : list)
        all.push_back(std::invoke(function, element));
    return all;
}

/// The bits in a set, the lowest of which is numbered `first`.
inline std::vector<int> members(uint64_t set, int first)
{
    std::vector<int> numbers;
    for (; set; set &= set - 1)
        numbers.push_back(first + __builtin_ctzll(set));
    return numbers;
}

} // namespace gr::ltea
