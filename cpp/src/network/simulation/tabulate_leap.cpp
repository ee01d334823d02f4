#include <algorithm>
#include <cmath>

#include "network/simulation/ranges.hpp"
#include "network/simulation/tabulate.hpp"
#include "support/elimination.hpp"

namespace cellsense {
namespace {

using Op = Operation;

struct Group {
    std::vector<std::pair<std::size_t, double>> changes;  // those of its first channel
    Node net = no_node;
    bool two_way = false;
};

std::vector<Group> find_groups(const CompiledNetwork& network, const std::vector<Node>& laws,
                               LeapTables& tables, Assembler& out) {
    std::vector<Group> groups;
    std::map<std::vector<std::pair<std::size_t, double>>, Membership> known;
    std::vector<Membership> members;
    for (std::size_t j = 0; j < laws.size(); ++j) {
        Group own;
        for (const Change& change : network.channels[j].changes) {
            own.changes.emplace_back(change.species, change.amount);
        }
        std::sort(own.changes.begin(), own.changes.end());
        const auto [found, is_new] =
            known.try_emplace(own.changes, Membership{as_index(groups.size()), 1});
        const Membership member = found->second;
        if (is_new) {
            groups.push_back(own);
            for (auto& change : own.changes) {
                change.second = -change.second;
            }
            known.try_emplace(own.changes, Membership{member.group, -1});
        }
        Group& group = groups[as_size(member.group)];
        out.gather(group.net, member.sign > 0 ? Op::add : Op::subtract, laws[j]);
        group.two_way = group.two_way || member.sign < 0;
        members.push_back(member);
    }
    std::vector<Move> moves;
    std::vector<Index> one_way;
    for (std::size_t g = 0; g < groups.size(); ++g) {
        for (const auto& [species, amount] : groups[g].changes) {
            moves.push_back({as_index(g), as_index(species), amount});
        }
        if (!groups[g].two_way) {
            one_way.push_back(as_index(g));
        }
    }
    tables.groups = as_index(groups.size());
    tables.members = out.keep(std::move(members));
    tables.moves = out.keep(std::move(moves));
    tables.one_way = out.keep(std::move(one_way));
    return groups;
}

// A law such as k (total - X) has a zero of its own, which its tangent finds.
void add_rooms(const CompiledNetwork& network, const Table<Index>& checked, LeapTables& tables,
               Assembler& out) {
    Graph& graph = out.graph;
    std::vector<double> most_taken(network.species, 1);
    for (const Channel& channel : network.channels) {
        for (const Change& change : channel.changes) {
            most_taken[change.species] = std::max(most_taken[change.species], -change.amount);
        }
    }
    std::vector<Node> rooms;
    rooms.reserve(network.species);
    for (std::size_t s = 0; s < network.species; ++s) {
        rooms.push_back(graph.make(Op::divide, graph.variable(s), graph.constant(most_taken[s])));
    }
    std::vector<Node> laws;
    for (const Index j : checked) {
        laws.push_back(network.channels[as_size(j)].law);
    }
    const std::vector<std::vector<Partial>> gradients = graph.gradients(laws);
    for (std::size_t i = 0; i < laws.size(); ++i) {
        for (const auto& [s, derivative] : gradients[i]) {
            if (s < network.species) {
                const Node distance =
                    graph.make(Op::abs, graph.make(Op::divide, laws[i], derivative));
                const Node nearer = graph.make(Op::less, distance, rooms[s]);  // not if it is 0 / 0
                rooms[s] = graph.make(Op::choose, nearer, distance, rooms[s]);
            }
        }
    }
    tables.room_code = out.code(rooms);
    tables.rooms = out.places(rooms);
}

Table<Pivot> pivots_of(SparsePattern& pattern, Assembler& out) {
    constexpr std::size_t most_operations = 4000000;
    const auto keep = [&](const std::vector<SparsePattern::Crossing>& crossings) {
        std::vector<MatrixEntry> entries;
        entries.reserve(crossings.size());
        for (const auto& [species, entry] : crossings) {
            entries.push_back({species, entry});
        }
        return out.keep(std::move(entries));
    };
    std::vector<Pivot> pivots;
    for (SparsePattern::Step& step : pattern.eliminate(most_operations, out.heartbeat)) {
        pivots.push_back({step.pivot, keep(step.lower), keep(step.upper),
                          out.keep(std::move(step.targets)).rows});
    }
    return out.keep(std::move(pivots));
}

void add_jacobian(const std::vector<Group>& groups, std::size_t species, LeapTables& tables,
                  Assembler& out) {
    Graph& graph = out.graph;
    std::vector<Node> roots;
    roots.reserve(groups.size());
    for (const Group& group : groups) {
        roots.push_back(group.net);
    }
    const std::vector<std::vector<Partial>> gradients = graph.gradients(roots);
    roots.clear();
    SparsePattern pattern(as_index(species));
    std::vector<Slope> slopes;
    std::vector<MatrixTerm> terms;
    std::vector<Node> diagonal(species, no_node);
    for (std::size_t g = 0; g < groups.size(); ++g) {
        for (const auto& [column, derivative] : gradients[g]) {
            if (column >= species) {
                break;
            }
            for (const auto& [row, amount] : groups[g].changes) {
                terms.push_back({as_index(slopes.size()),
                                 pattern.entry(as_index(row), as_index(column)), amount});
                if (row == column) {
                    out.gather(diagonal[row], Op::add,
                               graph.make(Op::multiply, graph.constant(amount), derivative));
                }
            }
            slopes.push_back({as_index(g), as_index(column), out.place(derivative)});
            roots.push_back(derivative);
        }
    }
    Node fastest = graph.constant(0);
    for (const Node entry : diagonal) {
        // A root's slope at 0 is infinite, or no number.
        const Node rate = graph.make(Op::abs, out.or_zero(entry));
        const Node finite = graph.make(Op::less, rate, graph.constant(1e100));
        fastest = graph.make(Op::max, fastest, graph.make(Op::choose, finite, rate, fastest));
    }
    roots.push_back(fastest);
    tables.fastest = out.place(fastest);
    tables.slope_code = out.code(roots);
    tables.slopes = out.keep(std::move(slopes));
    tables.terms = out.keep(std::move(terms));
    tables.pivots = pivots_of(pattern, out);
    tables.entries = tables.pivots.size > 0 ? pattern.entries() : 0;
}

void add_box(const NetworkTables& layout, const std::vector<Node>& triggers, LeapTables& tables,
             Assembler& out) {
    std::map<std::size_t, Range> box;
    std::vector<Index> watched;
    for (const std::size_t variable : out.graph.variables_in(triggers)) {
        const Index v = as_index(variable);
        if (v < layout.species || v == layout.drive()) {
            watched.push_back(v);
            box[variable] = {out.graph.variable(as_size(layout.low(v))),
                             out.graph.variable(as_size(layout.high(v)))};
        }
    }
    Node unsettled = no_node;
    for (const Range& trigger : bound(out.graph, triggers, box)) {
        out.gather(unsettled, Op::add, undecided(out.graph, trigger));
    }
    tables.box_code = out.code({out.or_zero(unsettled)});
    tables.box_unsettled = out.place(out.or_zero(unsettled));
    tables.watched = out.keep(std::move(watched));
}

}  // namespace

LeapTables tabulate_leap(const CompiledNetwork& network, const std::vector<Node>& laws,
                         const NetworkTables& tables, const std::vector<Node>& triggers,
                         Assembler& assembler) {
    LeapTables leap;
    const std::vector<Group> groups = find_groups(network, laws, leap, assembler);
    add_rooms(network, tables.checked, leap, assembler);
    add_jacobian(groups, network.species, leap, assembler);
    add_box(tables, triggers, leap, assembler);
    return leap;
}

}  // namespace cellsense
