#include "network/implicit.hpp"

#include <algorithm>
#include <cmath>

#include "support/elimination.hpp"

namespace cellsense {
namespace {

// The sparse factors may lose this factor of their precision, which leaves a step enough of it.
constexpr double most_loss = 1e7;

}  // namespace

ImplicitSystem::ImplicitSystem(RateEquations& equations, const Vector& state, Heartbeat& heartbeat)
    : equations_(&equations) {
    const CompiledNetwork& network = equations.network();
    const std::size_t n = network.species;
    SparsePattern pattern(static_cast<Index>(n));
    const std::vector<RateEquations::Slope>& slopes = equations.slopes(state);
    // One that is full needs no plan, and only its diagonal is listed.
    const bool full = slopes.size() > 1000 + (50 * n);
    Index slope = 0;
    for (const auto& [root, variable, value] : slopes) {
        heartbeat(100);
        if (root < network.channels.size()) {
            for (const auto& [species, amount] : network.channels[root].changes) {
                const auto row = static_cast<Index>(species);
                if (full ? variable == species : variable < n) {
                    terms_.push_back(
                        {pattern.entry(row, static_cast<Index>(variable)), slope, amount});
                } else if (variable == network.time()) {
                    time_terms_.push_back({row, slope, amount});
                }
            }
        }
        ++slope;
    }
    // Beyond this the dense factors are as quick, and need no plan.
    const std::size_t most_operations = std::min<std::size_t>(1000 + (n * n * n / 50), 1000000);
    const auto steps =
        full ? std::vector<SparsePattern::Step>() : pattern.eliminate(most_operations, heartbeat);
    for (const SparsePattern::Step& step : steps) {
        auto target = step.targets.begin();
        for (const auto& row : step.lower) {
            forward_.push_back({row.line, row.entry, step.pivot});
            for (const auto& column : step.upper) {
                updates_.push_back({*target++, row.entry, column.entry});
            }
        }
        for (const auto& column : step.upper) {
            backward_.push_back({step.pivot, column.entry, column.line});
        }
        pivots_.push_back({step.pivot, forward_.size(), backward_.size(), updates_.size()});
    }
    entries_.resize(static_cast<std::size_t>(pattern.entries()));
    diagonal_.resize(n);
    by_time_.resize(n);
}

void ImplicitSystem::linearise(const Vector& state) {
    const RateEquations::Slope* slopes = equations_->drift_slopes(state).data();
    std::fill(entries_.begin(), entries_.end(), 0);
    std::fill(by_time_.begin(), by_time_.end(), 0);
    double* entries = entries_.data();
    for (const Term& term : terms_) {
        entries[term.entry] -= term.amount * slopes[term.slope].value;
    }
    for (const Term& term : time_terms_) {
        by_time_[static_cast<std::size_t>(term.entry)] += term.amount * slopes[term.slope].value;
    }
    fastest_ = 0;
    for (std::size_t s = 0; s < diagonal_.size(); ++s) {
        fastest_ = std::max(fastest_, std::abs(entries[s]));
    }
}

// Leaves L D U, with the inverse of D on the diagonal.
bool ImplicitSystem::factorise_sparse(double shift) {
    double* entries = entries_.data();
    for (std::size_t s = 0; s < diagonal_.size(); ++s) {
        diagonal_[s] = std::abs(entries[s]) + shift;
        entries[s] += shift;
    }
    std::size_t lower = 0;
    std::size_t upper = 0;
    std::size_t update = 0;
    for (const Pivot& pivot : pivots_) {
        const double growth =
            std::abs(entries[pivot.species]) / diagonal_[static_cast<std::size_t>(pivot.species)];
        if (!(growth > 1 / most_loss && growth < most_loss)) {
            return false;
        }
        const double inverse = entries[pivot.species] = 1 / entries[pivot.species];
        for (; lower < pivot.lower_end; ++lower) {
            entries[forward_[lower].factor] *= inverse;
        }
        for (; update < pivot.updates_end; ++update) {
            const Update& x = updates_[update];
            entries[x.target] -= entries[x.factor] * entries[x.source];
        }
        for (; upper < pivot.upper_end; ++upper) {
            entries[backward_[upper].factor] *= inverse;
        }
    }
    return pivots_.size() == diagonal_.size();
}

bool ImplicitSystem::factorise(const Vector& state, double shift, Heartbeat& heartbeat) {
    dense_.reset();
    heartbeat(updates_.size() + (20 * (terms_.size() + entries_.size())));
    if (fastest_ < most_loss * shift && equations_->active_guard(state) == nullptr &&
        factorise_sparse(shift)) {
        return true;
    }
    Matrix system = equations_->jacobian(state);
    for (std::size_t i = 0; i < system.rows(); ++i) {
        fastest_ = std::max(fastest_, std::abs(system[i][i]));
        system[i][i] -= shift;
    }
    return !dense_.emplace(std::move(system), equations_->scales(state), heartbeat).singular();
}

void ImplicitSystem::solve(Vector& r) const {
    if (dense_) {
        Vector of_free = equations_->of_free(r);
        dense_->solve(of_free);
        for (std::size_t i = 0; i < of_free.size(); ++i) {
            r[equations_->free()[i]] = -of_free[i];
        }
        equations_->conservation().complete_change(r);
        return;
    }
    const double* entries = entries_.data();
    double* x = r.data();
    const auto subtract = [=](const Update& u) { x[u.target] -= entries[u.factor] * x[u.source]; };
    std::for_each(forward_.begin(), forward_.end(), subtract);
    for (std::size_t s = 0; s < r.size(); ++s) {
        x[s] *= entries[s];
    }
    std::for_each(backward_.rbegin(), backward_.rend(), subtract);
}

}  // namespace cellsense
