// The deterministic equations of a network, in the species that its conserved totals leave free.
#pragma once

#include "network/conservation.hpp"
#include "network/program.hpp"

namespace cellsense {

// Which channels can ever fire from this state, and which of its variables can ever be other than
// 0.
struct Reach {
    Reach(const CompiledNetwork& network, const Vector& state);

    std::vector<bool> channels, variables;
};

// A state holds all of the network's variables. A free vector holds one value for each free
// species.
class RateEquations {
public:
    // The derivative of a root by a variable. The roots are the laws, the input and the readout.
    struct Slope {
        std::size_t root, variable;
        double value;
    };

    RateEquations(const CompiledNetwork& network, const Vector& start, Heartbeat& heartbeat);

    // Starts afresh from the network's own start, after its knobs have turned. If false, the
    // equations have changed their form, and these are spoilt.
    [[nodiscard]] bool follow_knobs(Heartbeat& heartbeat);

    [[nodiscard]] const CompiledNetwork& network() const { return *network_; }
    [[nodiscard]] const Reach& reach() const { return reach_; }
    // Whether a law that can fire, the input or the readout does.
    [[nodiscard]] bool uses_time() const { return uses_time_; }
    [[nodiscard]] const Conservation& conservation() const { return conservation_; }
    [[nodiscard]] const std::vector<std::size_t>& free() const { return free_; }
    // A count below this is small for this network, and needs no relative accuracy.
    [[nodiscard]] double floor() const { return floor_; }
    // The free species' counts, or the floor.
    [[nodiscard]] Vector scales(const Vector& state) const;

    // Picks the free species that suit this state.
    void choose_free(const Vector& state, Heartbeat& heartbeat);
    [[nodiscard]] Vector of_free(const Vector& of_species) const;
    // Adds a free vector to a state, keeping the totals.
    void move(Vector& state, const Vector& change) const;

    // The value of each root.
    const Vector& evaluate(const Vector& state);
    // Those by a variable that stays at 0 are left out.
    const std::vector<Slope>& slopes(const Vector& state);
    // For every species.
    void drift(const Vector& state, Vector& rates);
    // The slopes as they enter the drift: faded with their laws, and finite.
    const std::vector<Slope>& drift_slopes(const Vector& state);
    // The derivatives of the free species' drift by the free species.
    Matrix jacobian(const Vector& state);

    // Adds `amount` of a species, as a function of the free ones, to a free vector.
    void add_species(std::size_t species, double amount, double* row) const;
    // What a channel does to the free species, by their places.
    [[nodiscard]] std::vector<Change> changes(std::size_t channel) const;

    // From now on the laws that take this species even when there is none fade out with it.
    void guard(Vector state, std::size_t species);
    struct Guard {
        std::size_t channel, species;
    };
    // One that is holding its channel back, if any.
    [[nodiscard]] const Guard* active_guard(const Vector& state) const;

private:
    // A species changes by `amount` times the difference of two registers of the roots.
    struct Term {
        std::uint32_t forward, backward;
        double amount;
    };

    void list_terms();
    void start_at(const Vector& state, Heartbeat& heartbeat);
    void place_species();
    [[nodiscard]] double fading_count() const { return floor_ / 100; }

    const CompiledNetwork* network_;
    Reach reach_;
    Graph graph_;
    bool uses_time_ = false;
    // Before any start, and now.
    Conservation totals_, conservation_;
    Program roots_, derivatives_;
    Vector values_;
    std::vector<Slope> slopes_;
    std::vector<Guard> guards_;
    double floor_ = 1;
    // All species, with the least connected first.
    std::vector<std::size_t> order_, free_;
    // Of each species among the free ones, or past their end by the number of the total that fixes
    // it.
    std::vector<std::size_t> places_;
    // By species.
    std::vector<std::vector<Term>> terms_;
};

}  // namespace cellsense
