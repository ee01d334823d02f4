#include <algorithm>
#include <set>

#include "network/simulation/costs.hpp"
#include "network/simulation/tabulate.hpp"

namespace cellsense {
namespace {

// Finds what must be worked out anew once some registers have changed.
class Dependencies {
public:
    Dependencies(const NetworkTables& tables, Index leaves, Assembler& out)
        : tables_(tables), leaves_(leaves), out_(out), readers_(as_size(out.registers)) {
        for (Index i = 0; i < tables.rate_code.size; ++i) {
            const Instruction& instruction = tables.rate_code[i];
            for (const Index source : operands(instruction)) {
                readers_[as_size(source)].instructions.push_back(i);
            }
        }
        for (Index j = 0; j < tables.propensities.size; ++j) {
            readers_[as_size(tables.propensities[j].a)].channels.push_back(j);
            readers_[as_size(tables.propensities[j].b)].channels.push_back(j);
        }
        for (Index i = 0; i < tables.guards.size; ++i) {
            readers_[as_size(tables.guards[i].held)].guards.push_back(i);
        }
    }

    Aftermath of(const Table<Increment>& increments) {
        std::set<Index> instructions;
        std::set<Index> channels;
        std::set<Index> guards;
        std::vector<Index> changed;
        for (const Increment& increment : increments) {
            if (increment.amount != 0) {
                changed.push_back(increment.species);
            }
        }
        while (!changed.empty()) {
            const Readers& readers = readers_[as_size(changed.back())];
            changed.pop_back();
            channels.insert(readers.channels.begin(), readers.channels.end());
            guards.insert(readers.guards.begin(), readers.guards.end());
            for (const Index i : readers.instructions) {
                if (instructions.insert(i).second) {
                    changed.push_back(tables_.rate_code[i].target);
                }
            }
        }
        return with_tree(rows(tables_.rate_code, instructions), channels,
                         rows(tables_.guards, guards));
    }

    Aftermath of_everything() {
        std::set<Index> channels;
        for (Index j = 0; j < tables_.propensities.size; ++j) {
            channels.insert(j);
        }
        return with_tree(tables_.rate_code, channels, tables_.guards);
    }

private:
    struct Readers {
        std::vector<Index> instructions, channels, guards;
    };

    static std::vector<Index> operands(const Instruction& instruction) {
        const auto [operation, target, a, b, c] = instruction;
        if (operation == Operation::choose) {
            return {a, b, c};
        }
        return operation < Operation::choose ? std::vector{a, b} : std::vector{a};
    }

    template <class Row>
    Table<Row> rows(const Table<Row>& table, const std::set<Index>& chosen) {
        std::vector<Row> kept;
        kept.reserve(chosen.size());
        for (const Index i : chosen) {
            kept.push_back(table[i]);
        }
        return out_.keep(std::move(kept));
    }

    Aftermath with_tree(Code code, const std::set<Index>& channels, Table<Guard> guards) {
        std::vector<Leaf> leaves;
        std::set<Index> branches;
        for (const Index j : channels) {
            leaves.push_back({tables_.propensities[j], leaves_ + j});
            Index node = (leaves_ + j) / 4;
            while (node > 0 && branches.insert(node).second) {
                node /= 4;
            }
        }
        return {code, out_.keep(std::move(leaves)), guards,
                out_.keep(std::vector<Index>(branches.rbegin(), branches.rend()))};
    }

    const NetworkTables& tables_;
    Index leaves_;
    Assembler& out_;
    std::vector<Readers> readers_;
};

}  // namespace

SparseTables tabulate_sparse(const NetworkTables& tables, Assembler& assembler) {
    // Lanes must lose by this much, since a lone replica gains far more from leaving them.
    constexpr double lanes_handicap = 1.5;
    const Index channels = tables.propensities.size;
    const double allowed = lanes_handicap * seconds_in_lanes(tables);
    if (tables.laws_use_time || tables.events_use_counts || seconds_alone({}) > allowed) {
        return {};
    }
    SparseTables sparse;
    for (sparse.leaves = 4; sparse.leaves < channels;) {
        sparse.leaves *= 4;
    }
    Dependencies dependencies(tables, sparse.leaves, assembler);
    std::vector<Aftermath> aftermaths;
    double seconds = 0;
    for (Index rank = 0; rank <= channels; ++rank) {
        aftermaths.push_back(dependencies.of(tables.increments_of(rank)));
        seconds += seconds_alone(aftermaths.back());
        // The second limit is on the tables' size, which is about 20 bytes a nanosecond.
        if (seconds > std::min(allowed * channels, 0.01)) {
            return {};
        }
    }
    sparse.aftermaths = assembler.keep(std::move(aftermaths));
    sparse.everything = dependencies.of_everything();
    return sparse;
}

}  // namespace cellsense
