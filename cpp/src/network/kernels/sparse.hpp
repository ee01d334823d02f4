// Gillespie's method for a large network, one replica at a time. A reaction renews only the
// propensities that it affects, and the next one is found in a tree of their sums. Sums are
// always added anew, so rounding does not build up.
#pragma once

#include <atomic>

#include "network/kernels/arrivals.hpp"
#include "network/kernels/machine.hpp"

namespace cellsense::CELLSENSE_ISA {

class SparseGillespie {
public:
    SparseGillespie(const NetworkTables& tables, const Referee& referee)
        : tables_(tables),
          referee_(referee),
          registers_(tables.sparse.leaves > 0 ? tables.registers : 0),
          tree_(2 * tables.sparse.leaves) {
        for (Index i = 0; registers_.size() > 0 && i < tables.constants.size; ++i) {
            registers_[tables.constants[i].target] = tables.constants[i].value;
        }
    }

    // Takes a replica through the last `left` before `end`, with the first lane of `streams`.
    CELLSENSE_NOINLINE void advance(Lane lane, double left, double end, const Streams<1>& streams,
                                    double& alarm, const std::atomic<bool>& cancelled) {
        for (Index v = 0; v < tables_.variables; ++v) {
            registers_[v] = lane[v];
        }
        Arrivals<1> arrivals(streams);
        for (const Aftermath* aftermath = &tables_.sparse.everything; !cancelled;) {
            registers_[tables_.time()] = end - left;
            const double total = renew(*aftermath);
            if (!(total <= alarm)) {
                alarm = referee_.inspect(replica(), total);
            }
            left -= in_lane(arrivals.wait(), 0) / total;
            if (!(left > 0)) {
                break;
            }
            aftermath = &fire(in_lane(arrivals.share(), 0) * total);
            arrivals.next();
        }
        for (Index s = 0; s < tables_.species; ++s) {
            lane[s] = registers_[s];
        }
    }

private:
    Lane replica() { return {registers_.data(), 1}; }

    CELLSENSE_INLINE const double* children(Index node) { return &tree_[4 * node]; }

    // Returns the total propensity.
    CELLSENSE_INLINE double renew(const Aftermath& aftermath) {
        double* values = registers_.data();
        double* tree = tree_.data();
        for (const Instruction& step : aftermath.code) {
            values[step.target] =
                apply(step.operation, values[step.a], values[step.b], values[step.c]);
        }
        bool sound = true;
        for (const Leaf& leaf : aftermath.leaves) {
            const Propensity& p = leaf.propensity;
            tree[leaf.node] = rate_of(p, values[p.a], values[p.b]);
            sound = sound && tree[leaf.node] >= 0;
        }
        if (!sound) {
            referee_.refuse_rates(replica());
        }
        for (const Guard& guard : aftermath.guards) {
            if (values[guard.held] > 0) {
                referee_.note_guard(guard.channel);
            }
        }
        for (const Index node : aftermath.branches) {
            const double* four = children(node);
            tree[node] = (four[0] + four[1]) + (four[2] + four[3]);
        }
        return tree[1] + 0.0;  // not -0
    }

    CELLSENSE_INLINE const Aftermath& fire(double pick) {
        const double* tree = tree_.data();
        Index node = 1;
        for (Index width = 1; width < tables_.sparse.leaves; width *= 4) {
            const double* four = children(node);
            const double before[] = {0, four[0], four[0] + four[1], four[0] + four[1] + four[2]};
            // Any child is as likely, so a branch would be mispredicted.
            const Index child = static_cast<Index>(pick >= before[1]) +
                                static_cast<Index>(pick >= before[2]) +
                                static_cast<Index>(pick >= before[3]);
            node = 4 * node + child;
            pick -= before[child];
        }
        // Rounding can carry a pick past the last channel that is able to fire.
        const Index rank = tree[node] > 0 ? tables_.rank(node - tables_.sparse.leaves) : 0;
        for (const Increment& increment : tables_.increments_of(rank)) {
            registers_[increment.species] += increment.amount;
        }
        return tables_.sparse.aftermaths[rank];
    }

    const NetworkTables& tables_;
    const Referee& referee_;
    Array<double> registers_, tree_;
};

}  // namespace cellsense::CELLSENSE_ISA
