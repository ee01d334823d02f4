#include "cellsense/network.hpp"

#include <tuple>

#include "network/paths/sampler.hpp"
#include "network/simulation/model.hpp"
#include "support.hpp"

namespace cellsense::bindings {
namespace {

// From postfix tokens: a number, a name, or (function, how many arguments).
Formula formula_from(const py::iterable& tokens) {
    std::vector<Formula> stack;
    for (const py::handle token : tokens) {
        if (py::isinstance<py::str>(token)) {
            stack.emplace_back(token.cast<std::string>());
        } else if (py::isinstance<py::tuple>(token)) {
            const auto [function, count] = token.cast<std::pair<std::string, std::ptrdiff_t>>();
            if (count < 0 || count > stack.end() - stack.begin()) {
                throw py::value_error(function + " has too few arguments");
            }
            std::vector<Formula> arguments(stack.end() - count, stack.end());
            stack.erase(stack.end() - count, stack.end());
            stack.push_back(Formula::call(function, std::move(arguments)));
        } else {
            stack.emplace_back(token.cast<double>());
        }
    }
    if (stack.size() != 1) {
        throw py::value_error("the tokens are not one formula");
    }
    return stack[0];
}

using Side = std::map<std::string, double>;
using ReactionRow = std::tuple<std::string, Side, Side, Formula, std::optional<Formula>>;
using EventRow =
    std::tuple<std::string, Formula, Assignments, std::optional<Formula>, bool, bool, bool>;

template <class Part, class Row>
std::vector<Part> from_rows(const std::vector<Row>& rows) {
    std::vector<Part> parts;
    parts.reserve(rows.size());
    for (const Row& row : rows) {
        parts.push_back(std::apply([](const auto&... fields) { return Part{fields...}; }, row));
    }
    return parts;
}

Network network_from(const std::vector<ReactionRow>& reactions, const Assignments& values,
                     const Assignments& rules, const std::vector<EventRow>& events,
                     const std::optional<Signal>& signal, const std::string& input,
                     double input_scale, const std::optional<Formula>& readout) {
    return Network({from_rows<Reaction>(reactions), values, rules, from_rows<Event>(events), signal,
                    input, input_scale, readout});
}

template <class... Request>
std::unique_ptr<Model> sampler_of(const Network& network, const Request&... request) {
    std::unique_ptr<Model> model;
    run_released(1, py::none(), [&](const Execution& execution) {
        model = model_of(network, request..., execution);
    });
    return model;
}

py::dict paths_of(const Network& network, double rtol, std::uint64_t seed, double budget,
                  int threads, const py::object& progress) {
    using namespace pybind11::literals;
    SampledRate rate{};
    Warnings warnings;
    run_released(threads, progress, [&](const Execution& execution) {
        rate = sample_paths(network, {rtol, seed, budget}, execution, &warnings);
    });
    return py::dict("bits_per_second"_a = rate.bits_per_second.value,
                    "stderr"_a = rate.bits_per_second.standard_error, "bias"_a = rate.bias,
                    "particles"_a = rate.particles, "paths"_a = rate.paths,
                    "path_length"_a = rate.path_length, "burn_in"_a = rate.burn_in,
                    "converged"_a = rate.converged, "warnings"_a = warnings);
}

}  // namespace

void bind_network(py::module_& module) {
    using namespace pybind11::literals;
    py::class_<Formula>(module, "Formula").def(py::init(&formula_from));
    py::enum_<Start>(module, "Start")
        .value("initial", Start::initial)
        .value("stationary", Start::stationary);
    py::class_<Network>(module, "Network")
        .def(py::init(&network_from), "reactions"_a, "values"_a, "rules"_a, "events"_a, "signal"_a,
             "input"_a, "input_scale"_a, "readout"_a)
        .def("model", sampler_of<>)
        .def("model",
             [](const Network& network, const SimulationOptions& options,
                std::vector<std::string> variables, std::optional<Start> start) {
                 return sampler_of(network, options, Recording{std::move(variables), start});
             })
        .def_property_readonly("starting_values", &Network::starting_values);
    module.def("sample_paths", paths_of);
}

}  // namespace cellsense::bindings
