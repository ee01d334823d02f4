#include "cellsense/network_theory.hpp"

#include <pybind11/complex.h>

#include "network/budget.hpp"
#include "network/steady_state.hpp"
#include "network/sweep.hpp"
#include "support.hpp"

namespace cellsense::bindings {
namespace {

template <class Work>
auto released(const Work& work) {
    decltype(work(Execution{})) result{};
    run_released(1, py::none(), [&](const Execution& execution) { result = work(execution); });
    return result;
}

// Takes the values over, without a copy.
template <class Value>
py::array_t<Value> as_array(std::vector<Value> values) {
    using Values = std::vector<Value>;
    auto kept = std::make_unique<Values>(std::move(values));
    const py::capsule owner(kept.get(), [](void* held) {
        const std::unique_ptr<Values> freed(static_cast<Values*>(held));
    });
    const Values* held = kept.release();
    return py::array_t<Value>(static_cast<py::ssize_t>(held->size()), held->data(), owner);
}

std::vector<double> as_vector(const Contiguous& array) {
    return {array.data(), array.data() + array.size()};
}

py::dict fields_of(const NetworkAnalysis& analysis) {
    using namespace pybind11::literals;
    const auto pair = [](const std::optional<Fluctuation>& value) -> py::object {
        return value ? py::object(py::make_tuple(value->mean, value->variance)) : py::none();
    };
    py::object sensing = py::none();
    if (const auto& found = analysis.sensing) {
        py::list parts;
        for (const NoisePart& part : found->reactions) {
            parts.append(py::make_tuple(part.noise, part.share));
        }
        parts.append(py::make_tuple(found->signal.noise, found->signal.share));
        const Network& network = analysis.linear_noise->network;
        const auto step =
            NoiseSteps(network.compiled()).noisiest(*found, network.parts().signal.has_value());
        sensing = py::dict("noisiest_step"_a = step, "snr"_a = found->snr, "gain"_a = found->gain,
                           "parts"_a = parts, "static_gain"_a = found->static_gain,
                           "correlation_time"_a = found->correlation_time,
                           "response_time"_a = found->response_time);
    }
    return py::dict("power"_a = analysis.power, "relaxation_time"_a = analysis.relaxation_time,
                    "input"_a = pair(analysis.input), "readout"_a = pair(analysis.readout),
                    "sensing"_a = sensing);
}

py::dict variances_of(const NetworkAnalysis& analysis) {
    py::dict variances;
    const std::size_t n = analysis.species.size();
    for (std::size_t s = 0; s < n; ++s) {
        variances[py::str(analysis.species[s])] = analysis.covariance[s * (n + 3)];
    }
    return variances;
}

// Each species here and in a second stable state; empty if none is found.
py::dict another_state_of(const NetworkAnalysis& analysis) {
    const std::optional<Vector> other = released([&](const Execution& run) {
        Heartbeat heartbeat(run);
        return another_steady_state(*analysis.linear_noise, heartbeat);
    });
    py::dict counts;
    for (std::size_t s = 0; other && s < analysis.species.size(); ++s) {
        counts[py::str(analysis.species[s])] =
            py::make_tuple(analysis.steady_state[s], (*other)[s]);
    }
    return counts;
}

py::list totals_of(const NetworkAnalysis& analysis) {
    py::list totals;
    for (const ConservedTotal& total :
         released([&](const Execution& run) { return conserved_totals(analysis, run); })) {
        const py::dict weights;
        for (const auto& [name, weight] : total.weights) {
            weights[py::str(name)] = weight;
        }
        totals.append(py::make_tuple(weights, total.total));
    }
    return totals;
}

// A row of `points` holds a number for each name and then, if there is a signal, its cv, tau_L,
// mean, tau_v and whether it is of the gamma kind. A row of the result holds a SweptPoint, or NaN.
py::array_t<double> sweep_of(const Network& base, const Names& names, const Formula& input_scale,
                             const Contiguous& points, int threads) {
    constexpr std::size_t of_signal = 5;
    constexpr std::size_t results = 6;
    const auto count = static_cast<std::size_t>(points.shape(0));
    const auto width = static_cast<std::size_t>(points.shape(1));
    if (width != names.size() && width != names.size() + of_signal) {
        throw py::value_error("the points do not match the names");
    }
    const double* rows = points.data();
    const auto read = [&](std::size_t point, double* values) -> std::optional<Signal> {
        const double* row = rows + (point * width);
        std::copy_n(row, names.size(), values);
        if (width == names.size()) {
            return std::nullopt;
        }
        const double* x = row + names.size();
        return Signal{x[0], x[1], x[2], x[4] != 0 ? SignalKind::gamma : SignalKind::gaussian, x[3]};
    };
    std::vector<double> found(count * results, std::numeric_limits<double>::quiet_NaN());
    const auto keep = [&](std::size_t point, const SweptPoint& x) {
        const double row[] = {x.snr,  x.readout_mean, x.readout_variance,
                              x.gain, x.power,        static_cast<double>(x.limiting)};
        std::copy_n(row, results, &found[point * results]);
    };
    run_released(threads, py::none(), [&](const Execution& execution) {
        sweep(base, {names, input_scale, count, read}, keep, execution);
    });
    return as_array(std::move(found));
}

void translate_no_steady_state(std::exception_ptr thrown) {
    try {
        std::rethrow_exception(std::move(thrown));
    } catch (const NoSteadyState& error) {
        static constexpr const char* causes[] = {"depends_on_time", "oscillates", "grows",
                                                 "runs_out",        "drifts",     "unstable",
                                                 "unsettled"};
        const py::object type =
            py::module_::import("cellsense._support.errors").attr("NoSteadyStateError");
        const py::object period =
            error.period > 0 ? py::object(py::float_(error.period)) : py::none();
        py::set_error(type, type(error.what(), causes[static_cast<int>(error.cause)], period));
    }
}

}  // namespace

void bind_network_theory(py::module_& module) {
    module.def("sweep_network", sweep_of);
    py::register_local_exception_translator(translate_no_steady_state);
    py::class_<NetworkAnalysis>(module, "NetworkAnalysis")
        .def(py::init([](const Network& network) {
            return released([&](const Execution& run) { return analyze(network, run); });
        }))
        .def("fields", fields_of)
        .def("steady_values", steady_values)
        .def("variances", variances_of)
        .def("conserved_totals", totals_of)
        .def("another_steady_state", another_state_of)
        .def("covariance",
             [](const NetworkAnalysis& analysis, const std::vector<Formula>& among) {
                 return as_array(released(
                     [&](const Execution& run) { return covariance(analysis, among, run); }));
             })
        .def("spectra",
             [](const NetworkAnalysis& analysis, const Contiguous& omega,
                const std::vector<Formula>& among) {
                 const std::vector<double> at = as_vector(omega);
                 return as_array(released(
                     [&](const Execution& run) { return spectra(analysis, at, among, run); }));
             })
        .def("information_rate",
             [](const NetworkAnalysis& analysis, bool events) {
                 const RateMethod method = events ? RateMethod::events : RateMethod::gaussian;
                 return released(
                     [&](const Execution& run) { return information_rate(analysis, method, run); });
             })
        .def("past_bits",
             [](const NetworkAnalysis& analysis) {
                 return released([&](const Execution& run) { return past_bits(analysis, run); });
             })
        .def("learning_rate",
             [](const NetworkAnalysis& analysis) { return learning_rate(analysis); })
        .def("slope_snr", slope_snr)
        .def("ahead",
             [](const NetworkAnalysis& analysis, const Contiguous& horizons, bool share) {
                 const std::vector<double> at = as_vector(horizons);
                 return as_array(released([&](const Execution& run) {
                     return share ? predictable_share(analysis, at, run)
                                  : future_snrs(analysis, at, run);
                 }));
             })
        .def("static_response", [](const NetworkAnalysis& analysis, const Contiguous& inputs) {
            const std::vector<double> at = as_vector(inputs);
            return as_array(
                released([&](const Execution& run) { return static_response(analysis, at, run); }));
        });
}

}  // namespace cellsense::bindings
