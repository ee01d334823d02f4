// The boundary between a network and its kernels: flat tables over one file of registers.
#pragma once

#include "network/operation.hpp"
#include "sampling/replica_block.hpp"

namespace cellsense {

using Index = std::int32_t;

// Someone else owns the rows.
template <class Row>
struct Table {
    const Row* rows = nullptr;
    Index size = 0;

    [[nodiscard]] const Row* begin() const { return rows; }
    [[nodiscard]] const Row* end() const { return rows + size; }
    const Row& operator[](Index i) const { return rows[i]; }
};

using Code = Table<Instruction>;

struct Constant {
    Index target;
    double value;
};

// k a (b - less), of the registers a and b, so mass action needs no instruction.
struct Propensity {
    double k, less;
    Index a, b;
};

struct Increment {
    Index species;
    double amount;
};

// Two bits of `signs` for each rank, from the top: 01 adds twice `half_amount` to the species,
// 11 subtracts it, and 00 does neither. These are the leading bits of the numbers 2, -2 and 0.
struct Switch {
    std::uint64_t signs;
    double half_amount;
    Index species;
};

// Each time that `source` happens, the species changes by `amount`.
struct Move {
    Index source, species;
    double amount;
};

// The register `held` is 1 while the channel would fire but has nothing left to take.
struct Guard {
    Index channel, held;
};

// The channels that change the counts alike, or exactly oppositely, make one group.
struct Membership {
    Index group;
    double sign;
};

// The register that holds the derivative of a group's net rate by a species.
struct Slope {
    Index group, species, value;
};

struct MatrixTerm {
    Index slope, entry;
    double amount;
};

// Off the diagonal. Entry s is the diagonal's for species s.
struct MatrixEntry {
    Index species, entry;
};

// One step of Gaussian elimination. `targets` has an entry for each pair of `lower` and `upper`.
struct Pivot {
    Index species;
    Table<MatrixEntry> lower, upper;
    const Index* targets;
};

struct Leaf {
    Propensity propensity;
    Index node;
};

// What must be worked out anew after a reaction, in this order.
struct Aftermath {
    Code code;
    Table<Leaf> leaves;
    Table<Guard> guards;
    Table<Index> branches;
};

// Node i of the tree is the sum of the four from 4 i on. It has no leaves where lanes are faster.
struct SparseTables {
    Index leaves = 0;
    Table<Aftermath> aftermaths;  // by rank
    Aftermath everything;
};

struct LeapTables {
    Index groups = 0;
    Table<Membership> members;  // by channel
    Table<Index> one_way;       // the groups that have no channel backwards
    Table<Move> moves;          // of the groups

    // By species: how many steps it can take before it runs out, or a law reaches zero.
    Code room_code;
    Table<Index> rooms;

    Code slope_code;
    Table<Slope> slopes;
    Index fastest = 0;  // the quickest rate of relaxation

    // The Jacobian. There are no pivots if the elimination would be too large.
    Index entries = 0;
    Table<MatrixTerm> terms;
    Table<Pivot> pivots;

    // Whether a trigger might change while the `watched` variables stay within their ranges.
    Code box_code;
    Index box_unsettled = 0;
    Table<Index> watched;
};

// The registers start with the variables, then the top and the bottom of a range for each, and then
// whether each event's trigger was true.
struct NetworkTables {
    Index species = 0, variables = 0, registers = 0;
    [[nodiscard]] Index drive() const { return variables - 2; }
    [[nodiscard]] Index time() const { return variables - 1; }
    [[nodiscard]] Index high(Index variable) const { return variables + variable; }
    [[nodiscard]] Index low(Index variable) const { return 2 * variables + variable; }
    [[nodiscard]] Index was_true(Index event) const { return 3 * variables + event; }
    Table<Constant> constants;
    Index one = 0;  // the register that holds 1

    Code rate_code;
    Table<Propensity> propensities;
    Table<Index> checked;  // the channels whose law is not plainly at least 0
    Table<Guard> guards;
    bool mass_action = false;  // with no code, nothing checked and no guard

    // A channel's rank counts from the last, which has 1. Rank 0 is no reaction.
    [[nodiscard]] Index rank(Index channel) const { return propensities.size - channel; }
    // Each rank has `widest` increments, of which the last may be 0.
    Table<Increment> increments;
    Index widest = 0;
    [[nodiscard]] Table<Increment> increments_of(Index rank) const {
        return {&increments[rank * widest], widest};
    }
    // The same changes in a quicker form, if the ranks fit in a word.
    Table<Switch> switches;
    // Whether it is mass action whose ranks and numbers fit in 32 bits.
    bool fits_singles = false;

    Code trigger_code;
    Table<Index> triggers;
    bool events_use_counts = false;

    // From time() to high(time()): the bounds of the total propensity, how far one law may stray
    // beyond a small share of itself, and whether a trigger might change.
    bool laws_use_time = false, events_use_time = false;
    Code window_code;
    Index most = 0, least = 0, roughness = 0, unsettled = 0;

    // The signal itself, which may be negative, stands for a register.
    static constexpr Index signal_output = -1;
    Code output_code;
    Table<Index> outputs;

    SparseTables sparse;
    LeapTables leap;
};

// The leap's error in one step, relative to a count, unless a random signal hides a larger one.
inline constexpr double finest_tolerance = 1e-4;

// Counts beyond this have exploded.
inline constexpr double most_molecules = 1e40;

class OutputTimes;
class Referee;
class Rehearsal;

struct Outputs {
    const OutputTimes* times;
    std::size_t count;
};

struct BlockSetup {
    const NetworkTables* tables;
    const Referee* referee;
    // The variables, and how often each group then fires to bring them to the start. May be null.
    const double *start, *approach;
    // The leap's error in a step, relative to a count, and its fewest steps between two outputs.
    double tolerance, fewest_leaps;
    // A total propensity beyond this makes Gillespie's method ask the referee to look ahead.
    double alarm;
    // It tries uniformisation over any longer time than this.
    double shortest_uniformised;
    double duration;
    // Of a run by Gillespie's method in lanes, if nothing but reactions happens in it. Else none.
    Outputs undisturbed;
    Rehearsal* rehearsal;  // may be null
};

struct NetworkKernels {
    ReplicaBlock* (*new_block)(const Replicas& replicas, const Signal& signal,
                               const BlockSetup& setup);
};

const NetworkKernels& network_kernels();

}  // namespace cellsense
