#include "network/variants.hpp"

#include <algorithm>

#include "network/formula.hpp"

namespace cellsense {
namespace {

// No name of a user's has brackets.
constexpr const char* unit_name = "(unit)";

}  // namespace

Variants::Variants(const Network& base, std::vector<std::string> names, const Formula& input_scale)
    : names_(std::move(names)), network_{std::make_shared<NetworkParts>(base.parts())} {
    if (input_scale.term().kind != Formula::Term::Kind::number) {
        const NetworkParts& given = base.parts();
        scale_.parts = std::make_shared<NetworkParts>(NetworkParts{{}, given.values, given.rules});
        scale_.parts->input = given.input;
        scale_.parts->values.emplace_back(unit_name, input_scale);
    }
}

bool Variants::update(Draft& draft, Vector values, const std::optional<Signal>& signal,
                      double scale) {
    NetworkParts& parts = *draft.parts;
    const bool was_driven = parts.signal.has_value();
    parts.signal = signal;
    parts.input_scale = scale;
    values.insert(values.end(), {signal ? signal->mean : 0, scale});
    if (draft.compiled && was_driven == signal.has_value() && draft.compiled->turn(values)) {
        return true;
    }
    draft.compiled.reset();
    for (auto& [name, value] : parts.values) {
        const auto found = std::find(names_.begin(), names_.end(), name);
        if (found != names_.end()) {
            value = values[static_cast<std::size_t>(found - names_.begin())];
        }
    }
    draft.compiled = std::make_shared<CompiledNetwork>(parts, signal.has_value(), &names_);
    return false;
}

LinearNoise Variants::settle(const Vector& values, const std::optional<Signal>& signal,
                             Heartbeat& heartbeat) {
    if (signal) {
        check(*signal);
    }
    double scale = network_.parts->input_scale;
    if (scale_.parts) {
        update(scale_, values, signal, 1);
        scale = scale_.compiled->starting_values.at(unit_name);
    }
    const bool kept = update(network_, values, signal, scale);
    Network network;
    network.parts_ = network_.parts;
    network.compiled_ = network_.compiled;
    const CompiledNetwork& compiled = network.compiled();
    if (!kept || !equations_ || !system_ || !equations_->follow_knobs(heartbeat)) {
        system_.reset();
        system_.emplace(equations_.emplace(compiled, compiled.start, heartbeat), compiled.start,
                        heartbeat);
    }
    return cellsense::settle(network, *system_, compiled.start, heartbeat);
}

}  // namespace cellsense
