// One network with other numbers for some of its values, compiled as seldom as those allow.
#pragma once

#include "network/steady_state.hpp"

namespace cellsense {

// Each variant gives what a Network made from its numbers would, whichever came before it. A thread
// needs its own.
class Variants {
public:
    // `names` are among the network's values. `input_scale` is the formula that gave its own.
    Variants(const Network& base, std::vector<std::string> names, const Formula& input_scale);

    // Throws as the Network or its analysis would. The result holds until the next call.
    LinearNoise settle(const Vector& values, const std::optional<Signal>& signal,
                       Heartbeat& heartbeat);

private:
    // Parts, and their compiled form if it is sound.
    struct Draft {
        std::shared_ptr<NetworkParts> parts;
        std::shared_ptr<CompiledNetwork> compiled{};
    };

    // Returns whether the compiled form could be kept.
    bool update(Draft& draft, Vector values, const std::optional<Signal>& signal, double scale);

    std::vector<std::string> names_;
    // The network, and if the input's scale is a formula, the values that it is worked out from.
    Draft network_, scale_;
    std::optional<RateEquations> equations_;
    std::optional<ImplicitSystem> system_;
};

}  // namespace cellsense
