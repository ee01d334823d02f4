#include "sampling/measured.hpp"
#include "sampling/model.hpp"
#include "support.hpp"

namespace cellsense::bindings {
namespace {

using namespace pybind11::literals;

py::dict estimate_fields(const InformationEstimate& i) {
    py::list decoder;
    for (const DecoderBin& bin : i.decoder) {
        decoder.append(py::make_tuple(bin.readout, bin.mean, bin.spread, bin.samples));
    }
    const py::dict linear("slope"_a = i.linear.slope, "intercept"_a = i.linear.intercept,
                          "spread"_a = i.linear.spread);
    return py::dict("bits"_a = i.bits.value, "stderr"_a = i.bits.standard_error,
                    "snr"_a = i.snr.value, "snr_stderr"_a = i.snr.standard_error,
                    "linear_snr"_a = i.linear_snr.value,
                    "linear_snr_stderr"_a = i.linear_snr.standard_error, "decoder"_a = decoder,
                    "linear_decoder"_a = linear);
}

py::dict information_of(const Model& model, const InformationOptions& options, int threads,
                        const py::object& progress) {
    Information i{};
    run_released(threads, progress,
                 [&](const Execution& execution) { i = information(model, options, execution); });
    return py::dict(**estimate_fields(i), "method"_a = py::cast(i.method).attr("name"),
                    "step"_a = i.step, "simulated_time"_a = i.simulated_time,
                    "replicas"_a = i.replicas, "converged"_a = i.converged);
}

py::dict information_in(const Contiguous& L, const Contiguous& x, int threads) {
    const auto cells = static_cast<std::size_t>(L.shape(0));
    const auto times = static_cast<std::size_t>(L.shape(1));
    MeasuredInformation i{};
    run_released(threads, py::none(), [&](const Execution& execution) {
        i = estimate_information(L.data(), x.data(), cells, times, execution);
    });
    return py::dict(**estimate_fields(i), "samples"_a = i.samples, "cells"_a = i.cells,
                    "independent_samples"_a = i.independent_samples,
                    "shared_input"_a = i.shared_input);
}

// Each cell has a response, or else a row of likelihoods.
py::dict capacity_of(const std::vector<std::size_t>& doses, const Contiguous& values, int threads) {
    const auto measure = values.ndim() == 1 ? capacity : capacity_bound;
    Capacity c{};
    run_released(threads, py::none(),
                 [&](const Execution& execution) { c = measure(doses, values.data(), execution); });
    return py::dict("bits"_a = c.bits.value, "stderr"_a = c.bits.standard_error,
                    "equal_bits"_a = c.equal_bits.value,
                    "equal_stderr"_a = c.equal_bits.standard_error, "weights"_a = c.weights);
}

}  // namespace

void bind_information(py::module_& module) {
    py::class_<InformationOptions>(module, "InformationOptions")
        .def(py::init([](double horizon, double atol, std::optional<Method> method,
                         std::uint64_t seed, double budget) {
                 const InformationOptions options{horizon, atol, method, seed, budget};
                 check(options);
                 return options;
             }),
             "horizon"_a, "atol"_a, "method"_a, "seed"_a, "budget"_a);
    module.def("information", information_of);
    module.def("estimate_information", information_in);
    module.def("capacity", capacity_of);
}

}  // namespace cellsense::bindings
