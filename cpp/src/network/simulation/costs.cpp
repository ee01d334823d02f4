#include "network/simulation/costs.hpp"

namespace cellsense {
namespace {

constexpr double per_operation = 0.15e-9;

double operations(const Code& code) {
    double count = 0;
    for (const Instruction& instruction : code) {
        const Operation op = instruction.operation;
        const bool lane_by_lane = op >= Operation::sin;
        const bool series = op == Operation::power || op == Operation::exp || op == Operation::log;
        count += (lane_by_lane ? 120 : 1) + (series ? 25 : 0) + (op == Operation::divide ? 2 : 0);
    }
    return count;
}

double rate_operations(const NetworkTables& tables) {
    return tables.propensities.size + operations(tables.rate_code);
}

double check_operations(const NetworkTables& tables) {
    const bool often = tables.laws_use_time || tables.events_use_counts;
    return often ? operations(tables.trigger_code) + operations(tables.window_code) : 0;
}

}  // namespace

double seconds_in_lanes(const NetworkTables& tables) {
    const double firing = tables.switches.size > 0 ? tables.switches.size : 5 * tables.widest;
    return per_operation * (14 + rate_operations(tables) + 0.7 * tables.propensities.size + firing +
                            check_operations(tables));
}

double seconds_alone(const Aftermath& aftermath) {
    return 1e-9 * (50 + 4 * aftermath.code.size + 1.5 * aftermath.leaves.size +
                   1.0 * aftermath.branches.size);
}

UnitCosts::UnitCosts(const NetworkTables& tables) {
    const double in_lanes = seconds_in_lanes(tables);
    reaction = in_lanes;
    round = per_operation * 60 + in_lanes;
    if (tables.sparse.leaves > 0) {
        reaction = 0;
        for (const Aftermath& aftermath : tables.sparse.aftermaths) {
            reaction += seconds_alone(aftermath) / tables.sparse.aftermaths.size;
        }
        round = seconds_alone(tables.sparse.everything);
    }
    const LeapTables& own = tables.leap;
    double factoring = own.terms.size + own.slopes.size + operations(own.slope_code);
    for (const Pivot& pivot : own.pivots) {
        factoring += pivot.lower.size * (1.0 + pivot.upper.size);
    }
    jump = in_lanes + per_operation * (6 * tables.propensities.size + 3 * tables.species);
    leap = 1.5 * per_operation *
           (300 + 8 * rate_operations(tables) + check_operations(tables) + factoring +
            8.0 * own.entries + 10 * own.moves.size + 60 * own.groups + 50 * tables.species);
}

}  // namespace cellsense
