// What the topics share: interruptible calls, and NumPy arrays as the library's views.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <functional>
#include <string>
#include <vector>

#include "cellsense/cellsense.hpp"

namespace cellsense::bindings {

namespace py = pybind11;

using Contiguous = py::array_t<double, py::array::c_style | py::array::forcecast>;

void bind_system(py::module_& module);
void bind_theory(py::module_& module);
void bind_design(py::module_& module);
void bind_network(py::module_& module);
void bind_network_theory(py::module_& module);
void bind_network_design(const py::module_& module);
void bind_exact(py::module_& module);
void bind_simulation(py::module_& module);
void bind_information(py::module_& module);

// A row holds cv, tau_L, mean, R_T and X_T, and then the rates or the timescales.
inline constexpr int system_row_length = 11;
System system_of_row(const double* row, bool by_rates, SignalKind kind = SignalKind::gaussian);

// Runs `work` without the GIL. Ctrl-C stops it, as does an exception from progress(fraction).
void run_released(int threads, const py::object& progress,
                  const std::function<void(const Execution&)>& work);

// The arguments of an element-wise call: aligned float64 inputs that broadcast to the contiguous
// outputs, all by name.
class Operands {
public:
    Operands(py::dict inputs, py::dict outputs);

    [[nodiscard]] const Shape& shape() const { return shape_; }
    [[nodiscard]] ArrayView input(const std::string& name) const;
    [[nodiscard]] std::optional<ArrayView> optional_input(const std::string& name) const;
    [[nodiscard]] double* output(const std::string& name) const;

private:
    py::dict inputs_, outputs_;
    Shape shape_;
};

using Names = std::vector<std::string>;

// Defines name(inputs, outputs, threads) from a function of one element.
void bind_elementwise(py::module_& module, const char* name, const Names& inputs,
                      const Names& outputs,
                      const std::function<void(const double* in, double* out)>& function);

template <class Function, std::size_t... I>
double call_with(Function function, const double* in, std::index_sequence<I...> /*positions*/) {
    return function(in[I]...);
}

// The same from a function of numbers that returns one.
template <class... Numbers>
void bind_formula(py::module_& module, const char* name, double (*formula)(Numbers...),
                  const Names& inputs, const char* output) {
    bind_elementwise(module, name, inputs, {output}, [formula](const double* in, double* out) {
        *out = call_with(formula, in, std::index_sequence_for<Numbers...>{});
    });
}

}  // namespace cellsense::bindings
