#include "network/steady_state.hpp"

#include <algorithm>
#include <cmath>

#include "cellsense/network_theory.hpp"
#include "network/mean_field.hpp"
#include "network/recurrence.hpp"
#include "support/checks.hpp"

namespace cellsense {
namespace {

using Cause = NoSteadyState::Cause;

constexpr double two_pi = 6.283185307179586;
// Newton's method is trusted this far from the path, in relative terms.
constexpr double nearby = 0.05;
// Beyond this many of its fastest relaxation times, the rest of a network is lost in rounding.
constexpr double horizon = 1e15;
// The tolerance that puts enough steps into a cycle.
constexpr double to_time_a_cycle = 1e-8;
constexpr double latest = 1e25;
constexpr double explosion = 1e60;

class Search {
public:
    Search(const Network& network, ImplicitSystem& system, const Vector& start,
           Heartbeat& heartbeat)
        : network_(network),
          compiled_(network.compiled()),
          start_(start),
          heartbeat_(heartbeat),
          equations_(system.equations()),
          path_(system, start, heartbeat),
          cycle_(compiled_.species, equations_.floor()),
          earlier_(start),
          lately_(start) {}

    LinearNoise run() {
        refuse_time();
        check_laws(network_, equations_, path_.state, "at the start", true);
        const std::size_t n = equations_.free().size() + 1;
        const std::size_t most_steps = std::clamp<std::size_t>(200000000 / (n * n), 5000, 200000);
        Vector before;
        for (std::size_t steps = 0; steps < most_steps; ++steps) {
            before = path_.state;
            if (!path_.advance(latest) || path_.time() == before.back()) {
                diagnose_end(false);
            }
            const bool slowing = path_.time() > 1.1 * before.back() || steps % 64 == 63;
            if (slowing && distance(before, path_.state) < nearby / 2) {
                if (auto found = look_for_rest()) {
                    return std::move(*found);
                }
            }
            watch(before);
        }
        if (cycle_.has_returned()) {
            oscillates(cycle_.widest(), cycle_.period());
        }
        diagnose_end(false);
    }

private:
    [[nodiscard]] std::string name(std::size_t species) const {
        return "'" + compiled_.variables[species] + "'";
    }

    [[nodiscard]] double distance(const Vector& a, const Vector& b) const {
        double most = 0;
        for (std::size_t s = 0; s < compiled_.species; ++s) {
            const double gap = std::abs(a[s] - b[s]) / (std::abs(a[s]) + equations_.floor());
            most = std::isnan(gap) ? infinity : std::max(most, gap);
        }
        return most;
    }

    void refuse_time() const {
        if (!equations_.uses_time()) {
            return;
        }
        const auto uses_time = [&](const std::vector<Node>& roots) {
            const auto used = compiled_.graph.variables_in(roots);
            return !used.empty() && used.back() == compiled_.time();
        };
        std::string place = uses_time({compiled_.input}) ? "the input" : "the readout";
        for (std::size_t j = 0; j < compiled_.channels.size(); ++j) {
            if (equations_.reach().channels[j] && uses_time({compiled_.channels[j].law})) {
                place = describe(network_.parts(), compiled_.channels[j]);
                break;
            }
        }
        throw NoSteadyState(Cause::depends_on_time, place + " depends on time");
    }

    // Newton's method from the path, as long as it stays near.
    std::optional<Vector> polish() {
        Vector state = path_.state;
        Vector change;
        double last = infinity;
        for (int round = 0; round < 30; ++round) {
            const Factors<double> factors(equations_.jacobian(state), equations_.scales(state),
                                          heartbeat_);
            if (factors.singular()) {
                break;
            }
            equations_.drift(state, change);
            change = equations_.of_free(change);
            factors.solve(change);
            double size = 0;
            for (std::size_t i = 0; i < change.size(); ++i) {
                const double count = std::abs(state[equations_.free()[i]]);
                size = std::max(size, std::abs(change[i]) / (count + trace()));
                change[i] = -change[i];
            }
            equations_.move(state, change);
            if (distance(path_.state, state) > nearby) {
                break;
            }
            // In a stiff network rounding ends the progress early.
            if (size < 1e-10 || (size < 1e-4 && size > 0.9 * last)) {
                return without_traces(std::move(state));
            }
            last = size;
        }
        return std::nullopt;
    }

    [[nodiscard]] double trace() const { return 1e-9 * equations_.floor(); }

    // What has died out is exactly 0.
    [[nodiscard]] std::optional<Vector> without_traces(Vector state) const {
        Vector cleared = state;
        for (std::size_t s = 0; s < compiled_.species; ++s) {
            if (state[s] < -trace()) {
                return std::nullopt;
            }
            cleared[s] = state[s] < trace() ? 0 : state[s];
        }
        if (cleared != state) {
            const Reach reach(compiled_, cleared);
            for (std::size_t s = 0; s < compiled_.species; ++s) {
                state[s] = reach.variables[s] ? std::max(state[s], 0.0) : 0;
            }
        }
        return state;
    }

    std::optional<LinearNoise> look_for_rest() {
        std::optional<Vector> root = polish();
        if (!root) {
            return std::nullopt;
        }
        refuse_shortage(*root);
        if (unstable_.empty() || distance(unstable_, *root) > 1e-6) {
            LinearNoise linear(network_, equations_, *root, heartbeat_);
            if (is_stable(linear)) {
                check_laws(network_, equations_, *root, "at the steady state", false);
                return linear;
            }
            unstable_ = *root;
        }
        if (distance(*root, path_.state) < 1e-5) {
            leave_unstable_state();
        }
        return std::nullopt;
    }

    bool is_stable(const LinearNoise& linear) {
        const std::vector<Mode>& modes = linear.lyapunov.modes();
        const auto excess = [](const Mode& mode) { return mode.eigenvalue.real() + mode.rounding; };
        const auto end = modes.begin() + static_cast<std::ptrdiff_t>(linear.free.size());
        const auto worst = std::max_element(modes.begin(), end, [&](const Mode& a, const Mode& b) {
            return excess(a) < excess(b);
        });
        if (worst == end || excess(*worst) < 0) {
            return true;
        }
        growing_ = *worst;
        growing_species_ = linear.free[static_cast<std::size_t>(worst - modes.begin())];
        return false;
    }

    // Long implicit steps can come to rest where the equations themselves would not.
    void leave_unstable_state() {
        const double turn = std::abs(growing_.eigenvalue.imag());
        const bool neutral = growing_.eigenvalue.real() <= growing_.rounding;
        if (turn <= growing_.rounding) {
            if (neutral) {
                drifts();
            }
            throw NoSteadyState(Cause::unstable,
                                "it starts in balance at an unstable one, and noise decides which "
                                "way " +
                                    name(growing_species_) + " goes");
        }
        if (neutral || nudged_) {
            oscillates(growing_species_, two_pi / turn);
        }
        nudged_ = true;
        Vector nudge(equations_.free().size());
        for (std::size_t i = 0; i < nudge.size(); ++i) {
            const std::size_t s = equations_.free()[i];
            nudge[i] = s == growing_species_ ? -nearby * path_.state[s] : 0;
        }
        equations_.move(path_.state, nudge);
        path_.step = 0;
        path_.tolerance = to_time_a_cycle;
    }

    void watch(const Vector& before) {
        cycle_.observe(before, path_.state);
        if (cycle_.is_sustained()) {
            oscillates(cycle_.widest(), cycle_.period());
        }
        if (cycle_.has_returned()) {
            path_.tolerance = to_time_a_cycle;
        }
        if (path_.time() > 4 * lately_.back()) {
            earlier_ = lately_;
            lately_ = path_.state;
        }
        for (std::size_t s = 0; s < compiled_.species; ++s) {
            if (path_.state[s] > explosion) {
                grows(s);
            }
        }
        if (path_.time() >= latest || path_.time() * path_.fastest() > horizon) {
            diagnose_end(true);
        }
    }

    void refuse_shortage(const Vector& state) const {
        if (const auto* guard = equations_.active_guard(state)) {
            throw NoSteadyState(Cause::runs_out,
                                name(guard->species) + " runs out, as the law of " +
                                    describe(network_.parts(), compiled_.channels[guard->channel]) +
                                    " does not vanish with it");
        }
    }

    // The path has ended, for good or because it could not be followed further.
    [[noreturn]] void diagnose_end(bool for_good) {
        std::size_t most = 0;
        double growth = 0;
        for (std::size_t s = 0; s < compiled_.species; ++s) {
            const double ratio = path_.state[s] / (earlier_[s] + equations_.floor());
            if (ratio > growth) {
                growth = ratio;
                most = s;
            }
        }
        if (growth > (for_good ? 1.02 : 1e6) || (growth > 2 && is_sink(most))) {
            grows(most);
        }
        refuse_shortage(path_.state);
        if (for_good || distance(earlier_, path_.state) < 1e-3) {
            refuse_slow_loss();
            drifts();
        }
        throw NoSteadyState(Cause::unsettled, "it has not settled after " + roughly(path_.time()) +
                                                  " s, beyond which it could not be followed");
    }

    [[nodiscard]] bool is_sink(std::size_t species) {
        const auto& slopes = equations_.slopes(path_.state);
        return std::none_of(slopes.begin(), slopes.end(),
                            [&](const auto& slope) { return slope.variable == species; });
    }

    [[noreturn]] void grows(std::size_t species) {
        throw NoSteadyState(Cause::grows,
                            name(species) + " grows without bound" +
                                (is_sink(species) ? " (no law depends on it, so it can be left out "
                                                    "of the products)"
                                                  : ""));
    }

    [[noreturn]] void oscillates(std::size_t species, double period) const {
        throw NoSteadyState(
            Cause::oscillates,
            name(species) + " oscillates with a period of " + roughly(period) + " s", period);
    }

    // A reservoir that still falls when all else has long settled.
    void refuse_slow_loss() const {
        for (std::size_t s = 0; s < compiled_.species; ++s) {
            const double loss = earlier_[s] - path_.state[s];
            const bool steady = loss > (start_[s] - path_.state[s]) / 2;
            if (steady && loss > 1e-9 * start_[s] && path_.state[s] > start_[s] / 2 &&
                earlier_[s] <= start_[s]) {
                throw NoSteadyState(
                    Cause::drifts,
                    name(s) + " is slowly used up (if it is the input, a signal would hold it)");
            }
        }
    }

    [[noreturn]] void drifts() const {
        std::string what = "nothing pulls it back to the state where it comes to rest";
        double most = 0;
        for (std::size_t s = 0; s < compiled_.species; ++s) {
            if (start_[s] > most && path_.state[s] < 1e-6 * start_[s]) {
                most = start_[s];
                what = "it gives a pulse that ends when " + name(s) + " is used up";
            }
        }
        throw NoSteadyState(Cause::drifts, what);
    }

    const Network& network_;
    const CompiledNetwork& compiled_;
    const Vector& start_;
    Heartbeat& heartbeat_;
    RateEquations& equations_;
    MeanField path_;
    Recurrence cycle_;
    // The path at no more than a quarter of the present time, and the state that will replace that.
    Vector earlier_, lately_;
    // The last unstable steady state that was found, and its worst mode.
    Vector unstable_;
    Mode growing_{};
    std::size_t growing_species_ = 0;
    bool nudged_ = false;
};

}  // namespace

NoSteadyState::NoSteadyState(Cause why, const std::string& what_it_does, double seconds)
    : std::invalid_argument("the network has no stable steady state: " + what_it_does +
                            ". Use simulate to follow it in time"),
      cause(why),
      period(seconds) {}

// Each search starts far out on the way by which a species most likely strays, up or down.
std::optional<Vector> another_steady_state(const LinearNoise& linear, Heartbeat& heartbeat) {
    constexpr std::size_t most_searches = 16;
    const std::size_t species = linear.network.compiled().species;
    const Matrix among = linear.covariance_of(linear.observables, heartbeat);
    const std::size_t searches = std::min(2 * species, most_searches);
    for (std::size_t search = 0; search < searches; ++search) {
        const std::size_t s = search / 2 * species / (searches / 2);
        if (among[s][s] <= 0) {
            continue;
        }
        const double spread = std::sqrt(among[s][s]);
        const double side = search % 2 == 0 ? 1 : -1;
        double reach = 100 * (linear.state[s] + spread) / among[s][s];
        for (std::size_t v = 0; v < species; ++v) {
            const double fall = -side * among[s][v];
            reach = fall > 0 ? std::min(reach, 0.99 * linear.state[v] / fall) : reach;
        }
        Vector start = linear.state;
        for (std::size_t v = 0; v < species; ++v) {
            start[v] += side * reach * among[s][v];
        }
        try {
            Vector found = settle(linear.network, start, heartbeat).state;
            for (std::size_t v = 0; v < species; ++v) {
                // One within the fluctuations is visited all the time.
                if (std::abs(found[v] - linear.state[v]) > std::sqrt(among[v][v]) + 0.5) {
                    return found;
                }
            }
        } catch (const std::invalid_argument&) {  // NOLINT(*-empty-catch): none this way
        }
    }
    return std::nullopt;
}

LinearNoise settle(const Network& network, const Vector& start, Heartbeat& heartbeat) {
    RateEquations equations(network.compiled(), start, heartbeat);
    ImplicitSystem system(equations, start, heartbeat);
    return settle(network, system, start, heartbeat);
}

LinearNoise settle(const Network& network, ImplicitSystem& system, const Vector& start,
                   Heartbeat& heartbeat) {
    return Search(network, system, start, heartbeat).run();
}

}  // namespace cellsense
