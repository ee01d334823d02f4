// A receptor that drives a push-pull network, described by rates or by timescales.
//
//   R  + L  <=>  RL         k1, k2
//   x  + RL <=>  x* + RL    kf, kf_rev
//   x*      <=>  x          kr, kr_rev
#pragma once

#include <limits>

#include "cellsense/signal.hpp"

namespace cellsense {

inline constexpr double unlimited = std::numeric_limits<double>::infinity();

struct Rates {
    double k1 = 0, k2 = 0, kf = 0, kr = 0, kf_rev = 0, kr_rev = 0;
};

struct Timescales {
    double tau_c = 0, tau_r = 0, p = 0.5, f = 0.5, dmu1 = unlimited, dmu2 = unlimited;
};

// Both descriptions at once. The theory takes counts as real numbers; simulation needs whole ones.
class System {
public:
    System(const Signal& signal, double R_T, double X_T, const Rates& rates);

    // At equilibrium the rates are not unique; the two pathways then carry equal one-way fluxes.
    System(const Signal& signal, double R_T, double X_T, const Timescales& timescales);

    [[nodiscard]] const Signal& signal() const { return signal_; }
    [[nodiscard]] double R_T() const { return R_T_; }
    [[nodiscard]] double X_T() const { return X_T_; }
    [[nodiscard]] const Rates& rates() const { return rates_; }
    [[nodiscard]] const Timescales& timescales() const { return timescales_; }

    // 1 - p and 1 - f, with all their digits however close p and f are to 1.
    [[nodiscard]] double unbound() const { return unbound_; }
    [[nodiscard]] double inactive() const { return inactive_; }

    // dmu, q and the flux are negative in a cycle that is driven backwards; the power never is.
    [[nodiscard]] double dmu() const;
    [[nodiscard]] double q() const;
    [[nodiscard]] double flux() const;
    [[nodiscard]] double power() const;

private:
    Signal signal_;
    double R_T_, X_T_;
    Rates rates_;
    Timescales timescales_;
    double unbound_ = 0, inactive_ = 0;
};

}  // namespace cellsense
