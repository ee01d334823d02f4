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
    double when, trend, move[7], mix[7];
};
constexpr double diagonal = 0.19;
// clang-format off
constexpr Stage rodas[] = {
    {0, 0.19, {}, {}},
    {0.38, -0.1823079225333715, {2}, {-10.31323885133993}},
    {0.3878509998321533, -0.3192318321868749,
     {3.040894194418781, 1.041747909077569},
     {-21.04823117650003, -7.234992135176716}},
    {0.4839718937873840, 0.3449828624725343,
     {2.576417536461461, 1.622083060776640, -0.9089668560264532},
     {32.22751541853323, -4.943732386540191, 19.44922031041879}},
    {0.4570477008819580, -0.3774175643920898,
     {2.760842080225597, 1.446624659844071, -0.3036980084553738, 0.2877498600325443},
     {-20.69865579590063, -8.816374604402768, 1.260436877740897, -0.7495647613787146}},
    {1, 0,
     {-14.09640773051259, 6.925207756232704, -41.47510893210728, 2.343771018586405,
      24.13215229196062},
     {-46.22004352711257, -17.49534862857472, -289.6389582892057, 93.60855400400906,
      318.3822534212147}},
    {1, 0,
     {-14.09640773051259, 6.925207756232704, -41.47510893210728, 2.343771018586405,
      24.13215229196062, 1},
     {34.20013733472935, -14.15535402717690, 57.82335640988400, 25.83362985412365,
      1.408950972071624, -6.551835421242162}},
    {1, 0,
     {-14.09640773051259, 6.925207756232704, -41.47510893210728, 2.343771018586405,
      24.13215229196062, 1, 1},
     {42.57076742291101, -13.80770672017997, 93.98938432427124, 18.77919633714503,
      -31.58359187223370, -6.685968952921985, -5.810979938412932}},
};
// clang-format on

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
            return 32;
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
        const double ideal = h / std::pow(error, 0.2);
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
