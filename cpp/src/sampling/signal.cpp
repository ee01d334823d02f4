#include "cellsense/signal.hpp"

#include <cmath>
#include <stdexcept>
#include <string>

#include "sampling/normal_scores.hpp"
#include "support/checks.hpp"

namespace cellsense {

void check(const Signal& signal) {
    require(domain::non_negative, "cv", signal.cv);
    require(domain::positive, "tau_L", signal.tau_L);
    require(domain::positive, "mean", signal.mean);
    require(domain::non_negative, "tau_v", signal.tau_v);
    // Beyond this, rounding swamps the damping or the slower mode.
    if (signal.tau_v > 0 && std::abs(std::log10(signal.tau_v / signal.tau_L)) > 9.001) {
        throw std::invalid_argument("tau_v must be within a factor of 1e9 of tau_L = " +
                                    show(signal.tau_L) + ", got " + show(signal.tau_v));
    }
    if (signal.tau_v > 0 && signal.kind != SignalKind::gaussian) {
        throw std::invalid_argument("a smooth signal, with a tau_v, must be of the gaussian kind");
    }
}

void check(const Trace& trace, const std::vector<std::int64_t>& rows) {
    const std::size_t size = trace.times.size();
    if (size != trace.values.size()) {
        throw std::invalid_argument("ligand has " + std::to_string(size) + " times but " +
                                    std::to_string(trace.values.size()) + " values");
    }
    if (size < 2) {
        throw std::invalid_argument("ligand needs at least 2 rows, got " + std::to_string(size));
    }
    const auto row = [&](std::size_t i) {
        return "ligand row " + (rows.empty() ? std::to_string(i) : std::to_string(rows.at(i)));
    };
    for (std::size_t i = 0; i < size; ++i) {
        if (!domain::finite.contains(trace.times[i])) {
            refuse(domain::finite, row(i) + ": the time", trace.times[i]);
        }
        if (!domain::rate.contains(trace.values[i])) {
            refuse(domain::rate, row(i) + ": the concentration", trace.values[i]);
        }
        if (i > 0 && trace.times[i] < trace.times[i - 1]) {
            throw std::invalid_argument(row(i) + ": times are out of order, " +
                                        show(trace.times[i]) + " follows " +
                                        show(trace.times[i - 1]));
        }
    }
}

double negative_fraction(const Signal& signal) {
    if (signal.kind == SignalKind::gamma || signal.cv == 0) {
        return 0;
    }
    return normal_tail(1 / signal.cv);
}

}  // namespace cellsense
