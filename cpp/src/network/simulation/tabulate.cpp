#include "network/simulation/tabulate.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "network/simulation/product.hpp"
#include "network/simulation/ranges.hpp"
#include "support/checks.hpp"

namespace cellsense {
namespace {

using Op = Operation;

void require_whole_changes(const NetworkParts& parts, const CompiledNetwork& network) {
    for (const Channel& channel : network.channels) {
        for (const Change& change : channel.changes) {
            if (change.amount != std::round(change.amount)) {
                throw std::invalid_argument(
                    describe(parts, channel) + " changes " + network.variables[change.species] +
                    " by " + show(change.amount) + ", but a simulation needs whole molecules");
            }
        }
    }
}

class Tabulator {
public:
    Tabulator(const CompiledNetwork& network, NetworkTables& tables, Assembler& assembler)
        : network_(network), tables_(tables), out_(assembler), graph_(assembler.graph) {
        for (const Channel& channel : network.channels) {
            laws.push_back(channel.law);
        }
    }

    std::vector<Node> laws;

    void add_rates() {
        std::vector<bool> counts(network_.variables.size());
        std::fill_n(counts.begin(), network_.species, true);
        counts[network_.drive()] = true;
        const std::vector<bool> plain = never_negative(graph_, laws, counts);
        std::vector<Propensity> propensities;
        std::vector<Index> checked;
        std::vector<Guard> guards;
        std::vector<Node> roots;
        for (std::size_t j = 0; j < laws.size(); ++j) {
            if (const Node held = guard(j); held != no_node) {
                guards.push_back({as_index(j), out_.place(held)});
                roots.push_back(held);
            }
            propensities.push_back(as_product(laws[j], roots, out_));
            if (!plain[j] && !counts_pairs(propensities.back())) {
                checked.push_back(as_index(j));
            }
        }
        tables_.one = out_.place(graph_.constant(1));
        tables_.rate_code = out_.code(roots);
        tables_.propensities = out_.keep(std::move(propensities));
        tables_.checked = out_.keep(std::move(checked));
        tables_.guards = out_.keep(std::move(guards));
        tables_.mass_action =
            tables_.rate_code.size + tables_.checked.size + tables_.guards.size == 0;
    }

    void add_increments() {
        std::size_t widest = 1;
        for (const Channel& channel : network_.channels) {
            widest = std::max(widest, channel.changes.size());
        }
        // The padding is spread over the species, so that no count is written many times in a row.
        std::vector<Increment> increments(widest * (laws.size() + 1));
        for (std::size_t i = 0; i < increments.size(); ++i) {
            increments[i] = {as_index(i % std::max<std::size_t>(network_.species, 1)), 0};
        }
        for (std::size_t j = 0; j < laws.size(); ++j) {
            std::size_t place = widest * as_size(tables_.rank(as_index(j)));
            for (const Change& change : network_.channels[j].changes) {
                increments[place++] = {as_index(change.species), change.amount};
            }
        }
        tables_.widest = as_index(widest);
        tables_.increments = out_.keep(std::move(increments));
    }

    void add_switches() {
        constexpr Index ranks_in_a_word = 32;
        if (tables_.propensities.size >= ranks_in_a_word) {
            return;
        }
        std::map<std::pair<Index, double>, std::uint64_t> signs;
        for (Index rank = 1; rank <= tables_.propensities.size; ++rank) {
            for (const auto& [species, amount] : tables_.increments_of(rank)) {
                if (amount != 0) {
                    const std::uint64_t sign = amount > 0 ? 0b01 : 0b11;
                    signs[{species, std::abs(amount)}] |= sign << as_size(62 - 2 * rank);
                }
            }
        }
        std::vector<Switch> switches;
        switches.reserve(signs.size());
        for (const auto& [change, word] : signs) {
            switches.push_back({word, change.second / 2, change.first});
        }
        tables_.switches = out_.keep(std::move(switches));

        const auto moderate = [](const Propensity& p) {
            return p.k == 0 || (p.k > 1e-15 && p.k < 1e15);
        };
        const auto slight = [](const Switch& row) { return row.half_amount < 1e4; };
        tables_.fits_singles =
            tables_.mass_action && tables_.propensities.size < ranks_in_a_word / 2 &&
            std::all_of(tables_.propensities.begin(), tables_.propensities.end(), moderate) &&
            std::all_of(tables_.switches.begin(), tables_.switches.end(), slight);
    }

    void add_window(const std::vector<Node>& triggers) {
        tables_.laws_use_time = uses_time(laws);
        tables_.events_use_time = uses_time(triggers);
        const std::vector<std::size_t> watched = graph_.variables_in(triggers);
        tables_.events_use_counts = !watched.empty() && watched.front() < network_.species;
        const std::map<std::size_t, Range> window{
            {network_.time(),
             {graph_.variable(network_.time()),
              graph_.variable(as_size(tables_.high(tables_.time())))}}};
        Node most = no_node;
        Node least = no_node;
        Node roughness = no_node;
        Node unsettled = no_node;
        if (tables_.laws_use_time || tables_.events_use_time) {
            for (const Range& law : bound(graph_, laws, window)) {
                out_.gather(most, Op::add, law.high);
                out_.gather(least, Op::add, law.low);
                if (law.low != law.high) {
                    const Node nearly_all =
                        graph_.make(Op::multiply, graph_.constant(0.95), law.high);
                    out_.gather(roughness, Op::max, graph_.make(Op::subtract, nearly_all, law.low));
                }
            }
            for (const Range& trigger : bound(graph_, triggers, window)) {
                out_.gather(unsettled, Op::add, undecided(graph_, trigger));
            }
        }
        const std::vector<Node> roots{out_.or_zero(most), out_.or_zero(least),
                                      out_.or_zero(roughness), out_.or_zero(unsettled)};
        tables_.window_code = out_.code(roots);
        tables_.most = out_.place(roots[0]);
        tables_.least = out_.place(roots[1]);
        tables_.roughness = out_.place(roots[2]);
        tables_.unsettled = out_.place(roots[3]);
    }

private:
    [[nodiscard]] bool uses_time(const std::vector<Node>& roots) const {
        const std::vector<std::size_t> used = graph_.variables_in(roots);
        return !used.empty() && used.back() == network_.time();
    }

    bool vanishes(Node law, const Change& change) {
        constexpr double most_tried = 8;
        for (int count = 0; count < -change.amount; ++count) {
            if (count == most_tried ||
                !graph_.is(graph_.substitute(law, change.species, count), 0)) {
                return false;
            }
        }
        return true;
    }

    // Such a law vanishes with its reactant only in the limit, and may give 0 / 0 there.
    [[nodiscard]] bool may_be_singular(Node law) const {
        const auto has_positive_part = [&](Node node) {
            const Node first = graph_[node].operation == Op::add ? graph_[node].a : node;
            return graph_.is_constant(first) && graph_[first].value > 0;
        };
        const std::vector<Node> nodes = graph_.cone({law});
        return std::any_of(nodes.begin(), nodes.end(), [&](Node node) {
            const Graph::Entry& entry = graph_[node];
            return entry.operation == Op::log ||
                   (entry.operation == Op::divide && !has_positive_part(entry.b));
        });
    }

    // Stops channel j while it lacks what it takes. If its law might go on, returns whether it
    // does.
    Node guard(std::size_t j) {
        const Node law = laws[j];
        const bool singular = may_be_singular(law);
        Node lacking = no_node;
        bool goes_on = false;
        for (const Change& change : network_.channels[j].changes) {
            const bool stops = vanishes(law, change);
            goes_on = goes_on || !stops;
            if (change.amount < 0 && (!stops || singular)) {
                out_.gather(lacking, Op::add,
                            graph_.make(Op::less, graph_.variable(change.species),
                                        graph_.constant(-change.amount)));
            }
        }
        const Node zero = graph_.constant(0);
        laws[j] = graph_.make(Op::choose, out_.or_zero(lacking), zero, law);
        return goes_on ? graph_.make(Op::choose, lacking, graph_.make(Op::less, zero, law), zero)
                       : no_node;
    }

    // X (X - 1) is not negative for a whole X.
    [[nodiscard]] bool counts_pairs(const Propensity& p) const {
        return p.k >= 0 && p.a == p.b && p.less == 1 && p.a < tables_.species;
    }

    const CompiledNetwork& network_;
    NetworkTables& tables_;
    Assembler& out_;
    Graph& graph_;
};

}  // namespace

Tabulation::Tabulation(const NetworkParts& parts, const CompiledNetwork& network,
                       const std::vector<Node>& outputs, bool with_events,
                       const Execution& execution) {
    require_whole_changes(parts, network);
    std::vector<Node> triggers;
    for (std::size_t e = 0; with_events && e < network.events.size(); ++e) {
        triggers.push_back(network.events[e].trigger);
    }
    tables.species = as_index(network.species);
    tables.variables = as_index(network.variables.size());
    Assembler assembler(network.graph, tables.was_true(as_index(triggers.size())), storage_);
    assembler.heartbeat = Heartbeat(execution);

    Tabulator tabulator(network, tables, assembler);
    tabulator.add_rates();
    tabulator.add_increments();
    tabulator.add_switches();
    tabulator.add_window(triggers);
    tables.trigger_code = assembler.code(triggers);
    tables.triggers = assembler.places(triggers);
    tables.sparse = tabulate_sparse(tables, assembler);
    tables.leap = tabulate_leap(network, tabulator.laws, tables, triggers, assembler);

    std::vector<Index> places;
    places.reserve(outputs.size());
    for (const Node output : outputs) {
        places.push_back(output == no_node ? NetworkTables::signal_output
                                           : assembler.place(output));
    }
    tables.outputs = assembler.keep(std::move(places));
    tables.output_code = assembler.code(outputs);
    tables.constants = assembler.keep(assembler.constants);
    tables.registers = assembler.registers;
}

}  // namespace cellsense
