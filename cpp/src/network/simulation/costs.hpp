// What the kernels' work costs, in nominal seconds for one replica of a full block. They are the
// same on any machine, since they choose between algorithms.
#pragma once

#include "network/kernels/tables.hpp"

namespace cellsense {

// Of one replica. `jumps` are the single reactions within leaps.
struct Effort {
    double time = 0, leaps = 0, jumps = 0, reactions = 0;
};

// Of one reaction in Gillespie's method.
double seconds_in_lanes(const NetworkTables& tables);
double seconds_alone(const Aftermath& aftermath);

struct UnitCosts {
    explicit UnitCosts(const NetworkTables& tables);

    [[nodiscard]] double of_leaping(const Effort& effort) const {
        return effort.leaps * leap + effort.jumps * jump;
    }

    // A round is what Gillespie's method spends on a step of the input, beyond its reactions.
    double reaction, round, leap, jump;
};

}  // namespace cellsense
