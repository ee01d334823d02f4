// What the kernels hand over for one replica at a time: events, and anything that needs words.
#pragma once

#include <atomic>
#include <functional>
#include <stdexcept>

#include "network/compiled.hpp"
#include "network/kernels/tables.hpp"
#include "network/program.hpp"

namespace cellsense {

// One replica's registers.
struct Lane {
    double* first;
    std::size_t stride;

    double& operator[](Index i) const { return first[static_cast<std::size_t>(i) * stride]; }
};

class Explosion : public std::invalid_argument {
public:
    using std::invalid_argument::invalid_argument;
};

// All threads share it.
class Referee {
public:
    // Is given the variables of a replica that has become far busier than was foreseen.
    using Lookout = std::function<void(const std::vector<double>&)>;

    Referee(const NetworkParts& parts, const CompiledNetwork& network, const NetworkTables& tables,
            Lookout lookout = {});

    [[nodiscard]] bool starts_true(Index event) const;
    // Those whose triggers have turned true, and all that they set off in turn.
    void fire_events(Lane lane) const;

    void note_guard(Index channel) const;
    // One for each law that had to be held back.
    [[nodiscard]] std::vector<std::string> warnings() const;

    // For a total propensity beyond the alarm. Returns the next alarm, if the run may go on.
    [[nodiscard]] double inspect(Lane lane, double total) const;
    [[noreturn]] void refuse_rates(Lane lane) const;
    [[noreturn]] void refuse_growth(Lane lane) const;
    [[noreturn]] void refuse_stall(Lane lane) const;

    // "X reaches 1e9 molecules by t = 3 s", of the species that has the most.
    [[nodiscard]] std::string describe_largest(const std::vector<double>& state) const;

private:
    [[nodiscard]] std::vector<double> state_of(Lane lane) const;

    const NetworkParts& parts_;
    const CompiledNetwork& network_;
    const NetworkTables& tables_;
    Lookout lookout_;
    // Each event's trigger, priority and assignments.
    Program events_;
    mutable std::vector<std::atomic<bool>> held_;
};

}  // namespace cellsense
