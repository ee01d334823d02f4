// Shares replicas out among blocks. The sharing never changes what a replica does.
#pragma once

#include <memory>

#include "dispatch.hpp"

namespace cellsense {

class Ensemble {
public:
    Ensemble(const System& system, std::uint64_t seed, std::size_t replicas,
             const Execution& execution);

    [[nodiscard]] std::size_t blocks() const { return (setup_.replicas + lanes_ - 1) / lanes_; }
    [[nodiscard]] std::size_t first_replica(std::size_t block) const { return block * lanes_; }
    [[nodiscard]] std::size_t replicas_in(std::size_t block) const;
    [[nodiscard]] std::unique_ptr<ReplicaBlock> make(std::size_t block) const;

private:
    const Kernels* kernels_;
    ReplicaBlock::Setup setup_;
    std::size_t lanes_;
};

}  // namespace cellsense
