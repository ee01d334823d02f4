#include "network/sweep.hpp"

#include <atomic>

#include "network/budget.hpp"
#include "network/variants.hpp"
#include "support/parallel.hpp"

namespace cellsense {
namespace {

struct Cancelled : std::exception {};

}  // namespace

// Points differ widely in cost, so each thread takes the next that is left.
void sweep(const Network& base, const NetworkSweep& request,
           const std::function<void(std::size_t, const SweptPoint&)>& keep,
           const Execution& execution) {
    const std::size_t threads =
        std::min(static_cast<std::size_t>(thread_count(execution)), request.points);
    const NoiseSteps steps(base.compiled());
    std::atomic<std::size_t> next{0};
    run_tasks(threads, execution, [&](std::size_t /*thread*/, Job& job) {
        Heartbeat heartbeat({1, [&](double /*fraction*/) {
                                 if (job.cancelled()) {
                                     throw Cancelled();
                                 }
                             }});
        Variants variants(base, request.names, request.input_scale);
        Vector values(request.names.size());
        for (std::size_t point = next++; point < request.points && !job.cancelled();
             point = next++) {
            try {
                const std::optional<Signal> signal = request.read(point, values.data());
                LinearNoise linear = variants.settle(values, signal, heartbeat);
                const Budget budget = budget_of(linear, heartbeat);
                if (const auto& sensing = budget.sensing) {
                    keep(point,
                         {sensing->snr, linear.readout_mean, budget.readout_variance, sensing->gain,
                          budget.power, steps.noisiest(*sensing, signal.has_value()).front()});
                }
            } catch (const std::invalid_argument&) {  // NOLINT(*-empty-catch): it has no SNR
            } catch (const Cancelled&) {
                return;
            }
            job.report(static_cast<double>(threads) / static_cast<double>(request.points));
        }
    });
}

}  // namespace cellsense
