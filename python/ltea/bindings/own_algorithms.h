#pragma once

#include "bindings.h"

#include <ltea/own_algorithms.h>

namespace gr::ltea::python
{

/// Python functions, or None, as the C receiver calls them from any thread. Null if both are None.
std::shared_ptr<const ltea_own_algorithms> own_algorithms(const py::object &estimator,
                                                          const py::object &detector);

} // namespace gr::ltea::python
