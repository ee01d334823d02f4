// Turns a network into its kernels' tables.
#pragma once

#include "network/compiled.hpp"
#include "network/simulation/assembler.hpp"

namespace cellsense {

struct Tabulation {
    // An output is a node of the network's graph, or no_node for the signal itself.
    Tabulation(const NetworkParts& parts, const CompiledNetwork& network,
               const std::vector<Node>& outputs, bool with_events, const Execution& execution = {});

    NetworkTables tables;

    [[nodiscard]] bool can_leap() const { return tables.leap.pivots.size == tables.species; }

private:
    Storage storage_;
};

// These add to the tables that Gillespie's method needs in lanes.
SparseTables tabulate_sparse(const NetworkTables& tables, Assembler& assembler);
LeapTables tabulate_leap(const CompiledNetwork& network, const std::vector<Node>& laws,
                         const NetworkTables& tables, const std::vector<Node>& triggers,
                         Assembler& assembler);

}  // namespace cellsense
