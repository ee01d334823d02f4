#include "network/mean_field.hpp"

#include <algorithm>
#include <cmath>

#include "support/checks.hpp"

namespace cellsense {
namespace {

// With f the drift and J its Jacobian, a step h solves for each stage k in turn:
// (1 / (diagonal h) - J) k = f(t + when h, y + sum of move k) + sum of mix k / h + trend h df/dt.
// The last stage is added to its own state to end the step, and is also the error.
struct Stage {
    double when, trend, move[5], mix[5];
};
constexpr double diagonal = 0.25;
constexpr Stage rodas[] = {
    {0, 0.25, {}, {}},
    {0.386, -0.1043, {1.544}, {-5.6688}},
    {0.21,
     0.1035,
     {0.9466785280815826, 0.2557011698983284},
     {-2.430093356833875, -0.2063599157091915}},
    {0.63,
     -0.0362,
     {3.314825187068521, 2.896124015972201, 0.9986419139977817},
     {-0.1073529058151375, -9.594562251023355, -20.47028614809616}},
    {1,
     0,
     {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950},
     {7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160}},
    {1,
     0,
     {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1},
     {8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136,
      -6.058818238834054}},
};

}  // namespace

MeanField::MeanField(ImplicitSystem& system, Vector start, Heartbeat& heartbeat)
    : state(std::move(start)),
      system_(&system),
      equations_(&system.equations()),
      heartbeat_(&heartbeat) {}

template <std::size_t S>
void MeanField::solve_stage(double h) {
    constexpr Stage stage = rodas[S];
    const Vector& by_time = system_->by_time();
    const auto combine = [&](const double* weights, std::size_t s) {
        double sum = 0;
        for (std::size_t earlier = 0; earlier != S; ++earlier) {
            sum += weights[earlier] * stages_[earlier][s];
        }
        return sum;
    };
    for (std::size_t s = 0; s < by_time.size(); ++s) {
        trial_[s] = state[s] + combine(stage.move, s);
    }
    trial_.back() = time() + (stage.when * h);
    Vector& k = stages_[S];
    equations_->drift(trial_, k);
    const double per_step = 1 / h;
    for (std::size_t s = 0; s < by_time.size(); ++s) {
        k[s] += (combine(stage.mix, s) * per_step) + (stage.trend * h * by_time[s]);
    }
    system_->solve(k);
    if constexpr (S + 1 < std::size(rodas)) {
        solve_stage<S + 1>(h);
    }
}

double MeanField::attempt(double h) {
    if (!system_->factorise(state, 1 / (diagonal * h), *heartbeat_)) {
        return infinity;
    }
    trial_ = state;
    solve_stage<0>(h);
    const Vector& last = stages_.back();
    double error = 0;
    for (const std::size_t s : equations_->free()) {
        trial_[s] += last[s];
        if (!std::isfinite(trial_[s])) {
            return infinity;
        }
        const double size = std::max(state[s], trial_[s]) + equations_->floor();
        error = std::max(error, std::abs(last[s] / size));
    }
    error /= tolerance;
    equations_->conservation().complete(trial_);
    for (std::size_t s = 0; s < last.size() && error <= 1; ++s) {
        if (trial_[s] < -tolerance * equations_->floor()) {
            equations_->guard(state, s);
            return 16;
        }
        trial_[s] = std::max(trial_[s], 0.0);
    }
    return error;
}

bool MeanField::advance(double end) {
    equations_->choose_free(state, *heartbeat_);
    for (int tries = 0; tries < 60; ++tries) {
        // Worked out afresh, since a failed attempt may have guarded a species.
        system_->linearise(state);
        if (step == 0) {
            step = fastest() > 0 ? 0.1 / fastest() : 1e-6;
        }
        const double left = end - time();
        const double h = std::min(step, left);
        const double error = attempt(h);
        // The step that would just have met the tolerance. It mostly grows as the path slows down,
        // and some of that trend is carried on.
        const double ideal = h / std::sqrt(std::sqrt(error));
        const double trend = last_ideal_ > 0 && error <= 1 ? std::min(ideal / last_ideal_, 1.2) : 1;
        step = std::clamp(0.9 * ideal * std::max(0.8, trend), 0.1 * h, tries == 0 ? 6 * h : h);
        if (error <= 1) {
            last_ideal_ = std::isfinite(ideal) ? ideal : 0;
            state.swap(trial_);
            state.back() = h == left ? end : time();
            return true;
        }
    }
    return false;
}

Vector follow(const CompiledNetwork& network, Vector state, double duration,
              const Execution& execution, std::size_t most_steps) {
    Heartbeat heartbeat(execution);
    RateEquations equations(network, state, heartbeat);
    ImplicitSystem system(equations, state, heartbeat);
    MeanField path(system, std::move(state), heartbeat);
    path.tolerance = 1e-4;
    const double end = path.time() + duration;
    // Limited, so that a pulse in a law is not easily stepped over.
    const double longest = duration / 32;
    while (most_steps-- > 0 && path.time() < end &&
           path.advance(std::min(end, path.time() + longest))) {
    }
    return path.state;
}

}  // namespace cellsense
