#pragma once

#include "bindings.h"

namespace gr::ltea::python
{

void bind_station_blocks(py::module_ &m);

} // namespace gr::ltea::python
