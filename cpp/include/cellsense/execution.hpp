// How and where long computations run.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace cellsense {

// Neither field changes any result.
struct Execution {
    // 0 stands for default_threads().
    int threads = 0;
    // Called on the calling thread about 20 times a second with the fraction done. If it throws,
    // the work stops and the exception reaches the caller.
    std::function<void(double)> poll;
};

const char* version();

// OpenMP's settings give the default number of threads. Without it, that is 1.
bool has_openmp();

// The cores that this process may use, or OMP_NUM_THREADS.
int default_threads();

// Those that both this build and this processor have, fastest first. All give the same bits.
std::vector<std::string> instruction_sets();

// The one in use: the fastest, unless the environment variable CELLSENSE_ISA names another.
std::string instruction_set();

}  // namespace cellsense
