// One block of replicas of a network, with its clock and its two simulators.
#pragma once

#include "network/kernels/gillespie.hpp"
#include "network/kernels/leap.hpp"
#include "sampling/driven_block.hpp"

namespace cellsense::CELLSENSE_ISA {

template <int K>
class NetworkBlock final : public DrivenBlock<K> {
    using Base = DrivenBlock<K>;
    using Base::input_, Base::random_;

public:
    NetworkBlock(const Replicas& replicas, const Signal& signal, const BlockSetup& setup)
        : Base(replicas, signal),
          setup_(setup),
          tables_(*setup.tables),
          machine_(setup),
          gillespie_(machine_, setup, replicas.count),
          leap_(machine_, setup) {}

    void draw_start() override {
        for (Index v = 0; v < tables_.variables; ++v) {
            machine_[v] = setup_.start[v];
        }
        if (setup_.approach != nullptr) {
            leap_.place(setup_.approach);
        }
    }

    void start_clock(double time) override {
        clock_ = next_output_ = time;
        machine_.watching = tables_.triggers.size > 0;
        for (Index e = 0; e < tables_.triggers.size; ++e) {
            machine_[tables_.was_true(e)] = setup_.referee->starts_true(e) ? 1.0 : 0.0;
        }
        arrive();
    }

    void head_for(double time) override {
        ++outputs_begun_;
        output_gap_ = time - clock_;
        next_output_ = time;
    }

    void follow_signal(const Steps& steps, const std::atomic<bool>& cancelled) override {
        if (steps.method == Method::tau_leap) {
            leap(steps, &this->signal_, 0, cancelled);
        } else if (setup_.undisturbed.count > 0 && outputs_begun_ > 0) {
            gillespie_.advance_to_output(outputs_begun_ - 1, clock_, random_.streams, cancelled);
        } else if (steps.count > 0) {
            Base::follow_signal(steps, cancelled);
        }
    }

    void follow_ramp(const Steps& steps, double from, double to,
                     const std::atomic<bool>& cancelled) override {
        if (steps.method == Method::gillespie) {
            Base::follow_ramp(steps, from, to, cancelled);
            return;
        }
        if (from != last_ramp_end_) {
            leap_.restart(every_lane);
        }
        input_ = from;
        leap(steps, nullptr, to, cancelled);
        last_ramp_end_ = to;
    }

    void read(Lanes* variables) override {
        arrive();
        machine_.run(tables_.output_code);
        for (const Index output : tables_.outputs) {
            (output == NetworkTables::signal_output ? input_ : machine_[output])
                .store(variables++->at);
        }
    }

private:
    // Rounding must not keep an event from an output at its very time.
    void arrive() {
        clock_ = next_output_ < unbounded ? next_output_ : clock_;
        Moment<K>{input_, clock_}.put(machine_);
        leap_.restart(machine_.settle_events(every_lane));
    }

    // Returns the time before.
    double move_clock(double duration) {
        const double from = clock_;
        clock_ = from + duration < next_output_ ? from + duration : next_output_;
        return from;
    }

    void react(Method /*method*/, double duration, const std::atomic<bool>& cancelled) override {
        const double from = move_clock(duration);
        machine_[tables_.drive()] = this->ligand();
        gillespie_.advance(from, clock_, random_, cancelled);
    }

    void leap(const Steps& steps, SignalLanes<K>* signal, double last_input,
              const std::atomic<bool>& cancelled) {
        const double duration = steps.length * static_cast<double>(steps.count);
        const double from = move_clock(duration);
        const double share = output_gap_ / setup_.fewest_leaps;
        leap_.advance({from, clock_, steps.length < share ? steps.length : share}, input_,
                      last_input, signal, Random<K>(random_.streams.fork(every_lane)), cancelled);
    }

    BlockSetup setup_;
    const NetworkTables& tables_;
    Machine<K> machine_;
    NetworkGillespie<K> gillespie_;
    NetworkLeap<K> leap_;
    std::size_t outputs_begun_ = 0;
    double clock_ = 0, next_output_ = unbounded, output_gap_ = unbounded, last_ramp_end_ = 0;
};

}  // namespace cellsense::CELLSENSE_ISA
