// Joins a signal to a simulator, for one block of replicas.
#pragma once

#include "dispatch.hpp"
#include "kernels/gillespie.hpp"
#include "kernels/signals.hpp"
#include "kernels/tau_leap.hpp"

namespace cellsense::CELLSENSE_ISA {

template <int K>
class Block final : public ReplicaBlock {
    using R = Real<K>;
    static_assert(R::lanes <= most_lanes);

public:
    explicit Block(const Setup& setup)
        : random_(Streams<K>(setup.seed, setup.first_replica, setup.replicas)),
          signal_(setup.signal, random_),
          network_{setup.rates, setup.R_T, setup.X_T} {}

    // Each value of the signal is held from half a step before its time to half a step after. The
    // error is of second order, and the held values keep the signal's own distribution, which
    // matters when the receptor is fast enough to saturate within a step.
    void follow_signal(const Steps& steps, const std::atomic<bool>& cancelled) override {
        react(steps.method, ligand(), steps.length / 2, cancelled);
        for (std::uint64_t i = 1; i <= steps.count && !cancelled; ++i) {
            signal_.advance(steps.length, random_);
            const double held = i < steps.count ? steps.length : steps.length / 2;
            react(steps.method, ligand(), held, cancelled);
        }
    }

    void follow_ramp(const Steps& steps, double from, double to,
                     const std::atomic<bool>& cancelled) override {
        for (std::uint64_t i = 0; i < steps.count && !cancelled; ++i) {
            const double middle = (static_cast<double>(i) + 0.5) / static_cast<double>(steps.count);
            react(steps.method, from + (to - from) * middle, steps.length, cancelled);
        }
    }

    void equilibrate() override { counts_ = resting_counts(network_, ligand(), random_); }
    void equilibrate(double L) override { counts_ = resting_counts(network_, R(L), random_); }

    void read(Snapshot& snapshot) const override {
        signal_.concentration().store(snapshot.L);
        counts_.RL.store(snapshot.RL);
        counts_.x_active.store(snapshot.x_active);
    }

private:
    // A gaussian signal can be negative; a binding rate cannot.
    [[nodiscard]] R ligand() const { return max(signal_.concentration(), 0.0); }

    void react(Method method, const R& L, double duration, const std::atomic<bool>& cancelled) {
        if (method == Method::gillespie) {
            Gillespie<K>(network_, L).advance(counts_, duration, random_, cancelled);
        } else {
            leap(network_, L, counts_, duration, random_);
        }
    }

    Random<K> random_;
    SignalLanes<K> signal_;
    Counts<K> counts_{0.0, 0.0};
    Network network_;
};

}  // namespace cellsense::CELLSENSE_ISA
