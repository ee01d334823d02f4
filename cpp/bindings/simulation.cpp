#include "steps.hpp"
#include "support.hpp"

namespace cellsense::bindings {
namespace {

using namespace pybind11::literals;

template <class Element>
using Output = py::array_t<Element, py::array::c_style>;

void simulate_into(const System& system, const SimulationOptions& options, Output<double> L,
                   Output<std::int64_t> RL, Output<std::int64_t> x_active, int threads,
                   const py::object& progress) {
    const Trajectories out{L.mutable_data(), RL.mutable_data(), x_active.mutable_data()};
    run_released(threads, progress,
                 [&](const Execution& execution) { simulate(system, options, out, execution); });
}

py::tuple estimate_from(const Contiguous& L, const Contiguous& x_active, int threads) {
    const auto replicas = static_cast<std::size_t>(L.shape(0));
    const auto points = static_cast<std::size_t>(L.shape(1));
    Estimate e{};
    run_released(threads, py::none(), [&](const Execution& execution) {
        e = estimate(L.data(), x_active.data(), replicas, points, execution);
    });
    return py::make_tuple(e.snr.value, e.snr.standard_error, e.independent_batches);
}

py::dict validation_of(const System& system, const ValidationOptions& options, int threads,
                       const py::object& progress) {
    Validation v{};
    run_released(threads, progress,
                 [&](const Execution& execution) { v = validate(system, options, execution); });
    py::list response;
    for (const ResponseBin& bin : v.response) {
        response.append(py::make_tuple(bin.L, bin.mean, bin.spread, bin.samples));
    }
    return py::dict("snr"_a = v.snr.value, "stderr"_a = v.snr.standard_error,
                    "mean"_a = v.mean.value, "mean_stderr"_a = v.mean.standard_error,
                    "variance"_a = v.variance.value,
                    "variance_stderr"_a = v.variance.standard_error,
                    "method"_a = py::cast(v.method).attr("name"), "step"_a = v.step,
                    "simulated_time"_a = v.simulated_time, "replicas"_a = v.replicas,
                    "converged"_a = v.converged, "response"_a = response);
}

const char* verdict_of(double theory, double snr, double standard_error, double tolerance) {
    switch (judge(theory, {snr, standard_error}, tolerance)) {
        case Verdict::agrees:
            return "agrees";
        case Verdict::differs:
            return "differs";
        default:
            return "inconclusive";
    }
}

}  // namespace

void bind_simulation(py::module_& module) {
    py::enum_<Method>(module, "Method")
        .value("gillespie", Method::gillespie)
        .value("tau_leap", Method::tau_leap);

    py::class_<SimulationOptions>(module, "SimulationOptions")
        .def(py::init<double, double, std::size_t, Method, std::uint64_t, std::optional<double>,
                      std::optional<Trace>>(),
             "duration"_a, "interval"_a, "replicas"_a, "method"_a, "seed"_a, "step"_a, "ligand"_a);
    py::class_<SimulationPlan>(module, "SimulationPlan")
        .def_readonly("points", &SimulationPlan::points)
        .def_readonly("start", &SimulationPlan::start)
        .def_readonly("step", &SimulationPlan::step)
        .def_readonly("seconds", &SimulationPlan::seconds);
    module.def("plan_simulation", plan_simulation);
    module.def("simulate", simulate_into);
    module.def("signal_step", &signal_step);
    module.def("describe_seconds", describe_seconds);
    module.def("estimate", estimate_from);

    py::class_<ValidationOptions>(module, "ValidationOptions")
        .def(py::init([](double rtol, std::optional<Method> method, std::uint64_t seed,
                         double budget, std::optional<double> step) {
                 const ValidationOptions options{rtol, method, seed, budget, step};
                 check(options);
                 return options;
             }),
             "rtol"_a, "method"_a, "seed"_a, "budget"_a, "step"_a);
    module.def("validate", validation_of);
    module.def("judge", verdict_of);
}

}  // namespace cellsense::bindings
