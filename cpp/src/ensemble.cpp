#include "ensemble.hpp"

#include <algorithm>

#include "checks.hpp"
#include "parallel.hpp"

namespace cellsense {
namespace {

std::size_t best_width(const Kernels& kernels, std::size_t replicas, std::size_t threads) {
    const auto turns = [&](std::size_t lanes) {
        return (replicas + lanes * threads - 1) / (lanes * threads);
    };
    // A wide block takes about twice as long as a narrow one.
    const bool wide = 2 * turns(kernels.wide_lanes) <= turns(kernels.narrow_lanes);
    return wide ? kernels.wide_lanes : kernels.narrow_lanes;
}

}  // namespace

Ensemble::Ensemble(const System& system, std::uint64_t seed, std::size_t replicas,
                   const Execution& execution)
    : kernels_(&active_kernels()),
      setup_{system.signal(),
             system.rates(),
             whole_count("R_T", system.R_T()),
             whole_count("X_T", system.X_T()),
             seed,
             0,
             replicas},
      lanes_(best_width(*kernels_, replicas, static_cast<std::size_t>(thread_count(execution)))) {}

std::size_t Ensemble::replicas_in(std::size_t block) const {
    return std::min(lanes_, setup_.replicas - first_replica(block));
}

std::unique_ptr<ReplicaBlock> Ensemble::make(std::size_t block) const {
    ReplicaBlock::Setup setup = setup_;
    setup.first_replica = first_replica(block);
    setup.replicas = replicas_in(block);
    return std::unique_ptr<ReplicaBlock>(kernels_->new_block(setup));
}

}  // namespace cellsense
