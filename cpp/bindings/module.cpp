#include "parallel.hpp"
#include "support.hpp"

PYBIND11_MODULE(_core, module) {
    using namespace cellsense;
    module.def("version", version);
    module.def("has_openmp", has_openmp);
    module.def("thread_count", [](int threads) { return thread_count({threads, {}}); });
    module.def("instruction_set", instruction_set);
    module.def("instruction_sets", instruction_sets);
    bindings::bind_system(module);
    bindings::bind_theory(module);
    bindings::bind_design(module);
    bindings::bind_simulation(module);
}
