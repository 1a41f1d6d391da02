// A user's estimator and detector, with NumPy arrays in and out.
#include "own_algorithms.h"

#include <ltea/qam.h>

namespace gr::ltea::python
{
namespace
{

struct functions {
    ltea_own_algorithms own;
    py::object estimator, detector;
};

template <class T>
array<T> result_from(const char *name, py::handle value, const std::vector<py::ssize_t> &shape)
{
    array<T> values = array<T>::ensure(value);
    if (!values || value.is_none())
        throw std::invalid_argument(std::string(name) + " is no array of numbers");
    expect_shape(name, values, shape);
    return values;
}

template <class T>
void expect_finite(const char *name, const array<T> &values)
{
    const auto finite = [](T value) { return std::isfinite(std::abs(value)); };
    if (!std::all_of(values.data(), values.data() + values.size(), finite))
        throw std::invalid_argument(std::string("not all of ") + name + " are finite");
}

void estimate(const functions &f, ltea_estimation_job &job)
{
    const ltea_cell &cell = *job.plan->cell;
    py::object result = f.estimator(complex_array(grids_shape(cell, job.antennas), job.grids),
                                    complex_array(grids_shape(cell, job.streams), job.pilots));
    if (py::isinstance<py::tuple>(result) && py::len(result) == 2) {
        job.noise_power = static_cast<float>(py::float_(result[py::int_(1)]).cast<double>());
        result = result[py::int_(0)];
    }
    const complex_array gains = result_from<gr_complex>(
        "the estimator's channel", result,
        {job.streams, job.antennas, ltea_symbols(&cell), ltea_subcarriers(&cell)});
    std::copy_n(gains.data(), gains.size(), job.gains);
}

/// Point k is the symbol whose bits, the highest first, spell k.
complex_array constellation(int q_m)
{
    std::vector<uint8_t> bits(q_m << q_m);
    for (int i = 0; i < q_m << q_m; i++)
        bits[i] = i / q_m >> (q_m - 1 - i % q_m) & 1;
    complex_array points(1 << q_m);
    checked(ltea_qam_map, q_m, bits.data(), points.size(), points.mutable_data());
    return points;
}

void take_symbols(const py::tuple &result, ltea_detection_job &job)
{
    const int layers = job.plan->grant.layers;
    const std::vector<py::ssize_t> shape{job.plan->n_re, layers};
    const auto symbols = result_from<gr_complex>("the detector's symbols", result[0], shape);
    const auto sinr = result_from<float>("the detector's SINRs", result[1], shape);
    expect_finite("the detector's symbols", symbols);
    expect_finite("the detector's SINRs", sinr);
    for (py::ssize_t i = 0; i < symbols.size(); i++) {
        job.symbols[i % layers][i / layers] = symbols.data()[i];
        job.sinr[i % layers][i / layers] = sinr.data()[i];
    }
}

void take_llrs(const py::list &result, ltea_detection_job &job)
{
    expect_count("the number of the detector's LLR arrays", result.size(), job.plan->grant.layers);
    for (size_t layer = 0; layer < result.size(); layer++) {
        const auto llr = result_from<float>("the detector's LLRs", result[layer],
                                            {job.plan->n_re, job.q_m[layer]});
        expect_finite("the detector's LLRs", llr);
        std::copy_n(llr.data(), llr.size(), job.llr[layer]);
    }
    job.has_llr = true;
}

void detect(const functions &f, ltea_detection_job &job)
{
    const int count = job.plan->n_re;
    py::list constellations;
    for (int layer = 0; layer < job.plan->grant.layers; layer++)
        constellations.append(constellation(job.q_m[layer]));
    const py::object result =
        f.detector(complex_array({count, job.antennas}, job.received),
                   complex_array({count, job.antennas, job.streams}, job.channel), job.noise_power,
                   constellations);
    if (py::isinstance<py::tuple>(result) && py::len(result) == 2)
        take_symbols(result, job);
    else if (py::isinstance<py::list>(result))
        take_llrs(result, job);
    else
        throw std::invalid_argument("the detector must return a tuple of symbols and SINRs, or a "
                                    "list of each layer's LLRs");
}

/// One line, with the place in the user's function.
std::string cause_of(const py::error_already_set &raised)
{
    const py::list frames = py::module_::import("traceback").attr("extract_tb")(raised.trace());
    const py::str place =
        frames.empty() ? py::str() : py::str("{0.name}, line {0.lineno}: ").format(frames[0]);
    return py::str("{}{}: {}").format(place, raised.type().attr("__name__"), raised.value());
}

template <class Job, void (*call)(const functions &, Job &)>
bool from_c(void *context, Job *job, ltea_error *error)
{
    const py::gil_scoped_acquire gil;
    std::string cause;
    try {
        call(*static_cast<const functions *>(context), *job);
        return true;
    } catch (const py::error_already_set &raised) {
        if (raised.matches(PyExc_KeyboardInterrupt))
            PyErr_SetInterrupt(); // it is raised again once the C call has returned
        cause = cause_of(raised);
    } catch (const std::exception &refused) {
        cause = refused.what();
    }
    if (error)
        std::snprintf(error->message, sizeof error->message, "%s", cause.c_str());
    return false;
}

} // namespace

std::shared_ptr<const ltea_own_algorithms> own_algorithms(const py::object &estimator,
                                                          const py::object &detector)
{
    if (estimator.is_none() && detector.is_none())
        return nullptr;
    for (const auto &[name, given] : {std::pair("estimator", estimator), {"detector", detector}}) {
        if (!given.is_none() && !PyCallable_Check(given.ptr()))
            throw py::type_error(
                py::str("{} is {!r:.60}; it must be a function").format(name, given));
    }
    // A flowgraph may let go of its last block on a thread of its own.
    const std::shared_ptr<functions> f(new functions{{}, estimator, detector}, [](functions *old) {
        const py::gil_scoped_acquire gil;
        delete old;
    });
    f->own = {estimator.is_none() ? nullptr : from_c<ltea_estimation_job, estimate>,
              detector.is_none() ? nullptr : from_c<ltea_detection_job, detect>, f.get()};
    return {f, &f->own};
}

} // namespace gr::ltea::python
