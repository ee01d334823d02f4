#include "support.hpp"

namespace cellsense::bindings {
namespace {

Names design_names() { return {"snr", "p", "tau_r", "dmu", "R_T", "X_T", "power"}; }

double* write(const Design<double>& d, double* out) {
    const auto row = {d.snr, d.p, d.tau_r, d.dmu, d.R_T, d.X_T, d.power};
    return std::copy(row.begin(), row.end(), out);
}

void optimize_arrays(const py::dict& inputs, const py::dict& outputs, int threads) {
    const Operands a(inputs, outputs);
    const DesignProblem<ArrayView> problem{
        a.input("cv"),           a.input("tau_c"),      a.input("tau_L"),
        a.input("R_T"),          a.input("X_T"),        a.input("power"),
        a.optional_input("dmu"), a.optional_input("p"), a.optional_input("tau_r")};
    const Design<double*> out{a.output("snr"), a.output("p"),   a.output("tau_r"), a.output("dmu"),
                              a.output("R_T"), a.output("X_T"), a.output("power")};
    run_released(threads, py::none(),
                 [&](const Execution& execution) { optimize(problem, a.shape(), out, execution); });
}

void bind_priced(py::module_& module, const char* name, const char* goal,
                 PricedDesign (*solve)(const CostProblem&, double)) {
    Names outputs = design_names();
    outputs.emplace_back("cost");
    bind_elementwise(module, name, {"cv", "tau_c", "tau_L", "c_X", "c_power", goal}, outputs,
                     [solve](const double* in, double* out) {
                         const PricedDesign best =
                             solve({in[0], in[1], in[2], in[3], in[4]}, in[5]);
                         *write(best.design, out) = best.cost;
                     });
}

}  // namespace

void bind_design(py::module_& module) {
    module.def("optimize", optimize_arrays);
    bind_elementwise(
        module, "allocate", {"cv", "tau_c", "tau_L", "R_T"}, design_names(),
        [](const double* in, double* out) { write(allocate(in[0], in[1], in[2], in[3]), out); });
    bind_elementwise(module, "allocate_at", {"cv", "tau_c", "tau_L", "R_T", "tau_r"},
                     design_names(), [](const double* in, double* out) {
                         write(allocate(in[0], in[1], in[2], in[3], in[4]), out);
                     });
    bind_priced(module, "cheapest", "snr", cheapest);
    bind_priced(module, "cost_front", "cost", cost_front);

    bind_formula(module, "kalman_bucy", kalman_bucy, {"cv", "tau_c", "tau_L", "R_T", "p"}, "snr");
    bind_formula(module, "berg_purcell_asymptote", berg_purcell_asymptote,
                 {"cv", "tau_r", "tau_L", "R_T", "tau_c"}, "snr");
    bind_formula(module, "readout_asymptote", readout_asymptote, {"cv", "tau_r", "tau_L", "X_T"},
                 "snr");
    bind_formula(module, "irreversible_asymptote", irreversible_asymptote,
                 {"cv", "tau_r", "tau_L", "power", "dmu"}, "snr");
    bind_formula(module, "quasi_equilibrium_asymptote", quasi_equilibrium_asymptote,
                 {"cv", "tau_r", "tau_L", "power"}, "snr");
    bind_elementwise(module, "sampling_asymptote",
                     {"cv", "tau_c", "tau_r", "R_T", "X_T", "p", "f", "q", "tau_L"}, {"snr"},
                     [](const double* in, double* out) {
                         *out = sampling_asymptote(
                             {in[0], in[1], in[2], in[3], in[4], in[5], in[6], in[7], in[8]});
                     });
    bind_elementwise(
        module, "readouts_for_power", {"power", "tau_r", "dmu", "f"},
        {"exact", "irreversible", "quasi_equilibrium"}, [](const double* in, double* out) {
            const ReadoutsForPower X_T = readouts_for_power(in[0], in[1], in[2], in[3]);
            const auto row = {X_T.exact, X_T.irreversible, X_T.quasi_equilibrium};
            std::copy(row.begin(), row.end(), out);
        });
}

}  // namespace cellsense::bindings
