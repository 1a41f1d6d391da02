#pragma once

#include <pybind11/pybind11.h>

namespace gr::ltea::python
{

/// The radios of radio.h, and their blocks.
void bind_radios(pybind11::module_ &m);

} // namespace gr::ltea::python
