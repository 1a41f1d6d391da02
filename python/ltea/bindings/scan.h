#pragma once

#include <pybind11/pybind11.h>

namespace gr::ltea::python
{

void bind_scan(pybind11::module_ &m);

} // namespace gr::ltea::python
