// Registers a benchmark once per instruction set and thread count, as name/isa/threads.
#pragma once

#include <benchmark/benchmark.h>

#include <functional>
#include <numeric>
#include <string>
#include <vector>

#include "cellsense/cellsense.hpp"
#include "simd/kernels.hpp"
#include "support/dispatch.hpp"

namespace bench {

using Body = std::function<void(benchmark::State&, const cellsense::Execution&)>;

inline void add(const std::string& name, const Body& body,
                const std::vector<int>& thread_counts = {1, 2}) {
    for (const std::string& isa : cellsense::instruction_sets()) {
        for (const int threads : thread_counts) {
            std::string label = name;
            label.append("/").append(isa).append("/threads:").append(std::to_string(threads));
            const auto run = [=](benchmark::State& state) {
                cellsense::use_instruction_set(isa);
                body(state, {threads, {}});
            };
            benchmark::RegisterBenchmark(label.c_str(), run)
                ->UseRealTime()
                ->Unit(benchmark::kMillisecond);
        }
    }
}

inline void rate(benchmark::State& state, const std::string& name, double per_iteration) {
    state.counters[name] = {per_iteration, benchmark::Counter::kIsIterationInvariantRate};
}

inline double mean(const double* values, std::size_t size) {
    return std::accumulate(values, values + size, 0.0) / static_cast<double>(size);
}

inline std::vector<double> spread(double low, double high, std::size_t size) {
    std::vector<double> values(size);
    for (std::size_t i = 0; i < size; ++i) {
        values[i] = low + (high - low) * static_cast<double>(i) / static_cast<double>(size);
    }
    return values;
}

inline int run(int argc, char** argv) {
    benchmark::Initialize(&argc, argv);
    if (benchmark::ReportUnrecognizedArguments(argc, argv)) {
        return 1;
    }
    benchmark::RunSpecifiedBenchmarks();
    benchmark::Shutdown();
    return 0;
}

}  // namespace bench
