#pragma once

#include <ltea/srs.h>

#include <pybind11/pybind11.h>

namespace gr::ltea::python
{

/// An SrsCommon and an SrsConfig, checked against `cell`.
ltea_srs_common common_from(pybind11::handle source, const ltea_cell &cell);
ltea_srs_config srs_from(pybind11::handle source, const ltea_cell &cell,
                         const ltea_srs_common &common);

} // namespace gr::ltea::python
