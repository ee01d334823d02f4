#include "cellsense/theory.hpp"

#include <cmath>

#include "cellsense/prediction.hpp"
#include "push_pull/sensing_error.hpp"
#include "push_pull/switching.hpp"
#include "support/checks.hpp"

namespace cellsense {
namespace {

const double ln_4 = std::log(4.0);

// The coefficients of the linearised Langevin equations (Eqs. 1 and 2).
struct Linearisation {
    double lambda, mu, mu_x;  // relaxation rates of L, RL and x*
    double rho, rho_x;        // how L drives RL, and how RL drives x*
    double var_L, binomial_RL, binomial_x;

    explicit Linearisation(const System& s)
        : lambda(1 / s.signal().tau_L),
          mu(1 / s.timescales().tau_c),
          mu_x(1 / s.timescales().tau_r),
          rho(s.rates().k1 * s.unbound() * s.R_T()),
          rho_x(s.flux() / (s.timescales().p * s.R_T())),
          var_L(square(s.signal().cv * s.signal().mean)),
          binomial_RL(s.timescales().p * s.unbound() * s.R_T()),
          binomial_x(s.timescales().f * s.inactive() * s.X_T()) {}
};

Matrix3<double> covariance(const Linearisation& m) {
    const double L_RL = m.rho * m.var_L / (m.lambda + m.mu);
    const double L_x = m.rho_x * L_RL / (m.lambda + m.mu_x);
    const double RL_RL = m.binomial_RL + m.rho * L_RL / m.mu;
    const double RL_x = (m.rho * L_x + m.rho_x * RL_RL) / (m.mu + m.mu_x);
    const double x_x = m.binomial_x + m.rho_x * RL_x / m.mu_x;
    return {{{m.var_L, L_RL, L_x}, {L_RL, RL_RL, RL_x}, {L_x, RL_x, x_x}}};
}

SensingError<double> error_of(const System& s, double cv) {
    const Timescales& t = s.timescales();
    const double lambda = 1 / s.signal().tau_L;
    const double stored = stored_samples(s.q(), t.f, s.inactive(), s.X_T());
    return {cv, t.tau_c * lambda, t.tau_r * lambda, t.p, s.unbound(), s.R_T(), stored};
}

double snr_of(const SensingError<double>& error) {
    const double quick = error.quick_snr().value();
    return quick > 0 ? quick : error.snr();
}

void add_samples(const System& s, Analysis& a) {
    const Timescales& t = s.timescales();
    a.N = std::abs(s.flux()) * t.tau_r / t.p;
    a.N_eff = std::abs(s.q()) * a.N;
    a.spacing = 2 * (t.tau_r + t.tau_c) * s.R_T() / a.N_eff;
    a.independent_fraction = 1 / (1 + 2 * t.tau_c / a.spacing);
    a.N_I = a.independent_fraction * a.N_eff;
    // At equilibrium, the limit along dmu1 = dmu2.
    a.work_per_sample = s.q() == 0 ? 4 : s.dmu() / s.q();
}

}  // namespace

void check(const SnrArguments<double>& a) {
    const double values[snr_arity] = {a.cv, a.tau_c, a.tau_r, a.R_T, a.X_T, a.p, a.f, a.q, a.tau_L};
    for (int k = 0; k < snr_arity; ++k) {
        require(snr_parameters[k].domain, snr_parameters[k].name, values[k]);
    }
}

double snr(const SnrArguments<double>& arguments) {
    check(arguments);
    return snr_of(sensing_error(arguments));
}

double bits_from_snr(double snr) {
    require(domain::size, "snr", snr);
    return std::log1p(snr) / ln_4;
}

double snr_from_bits(double bits) {
    require(domain::positive, "bits", bits);
    return std::expm1(bits * ln_4);
}

double future_snr(double snr, double horizon, double tau_L) {
    require(domain::size, "horizon", horizon);
    const double decay = -2 * horizon / tau_L;
    return snr * std::exp(decay) / (1 - snr * std::expm1(decay));
}

Analysis analyze(const System& s) {
    const double cv = s.signal().cv;
    const SensingError<double> error = error_of(s, cv);
    Analysis a{};
    a.snr = snr_of(error);
    a.bits = bits_from_snr(a.snr);
    a.receptor_noise = error.receptor_noise();
    a.coding_noise = error.coding_noise();
    a.dynamical_error = error.dynamical_error();
    a.sampling_error = a.receptor_noise + a.coding_noise;

    // Taken at cv = 1, the noise is relative to the mean concentration and stays finite at cv = 0.
    const SensingError<double> unit = error_of(s, 1);
    const double noise = unit.receptor_noise() + unit.coding_noise();
    a.relative_error = sqrt(noise + cv * cv * a.dynamical_error);
    a.concentration_error = a.relative_error * s.signal().mean;
    a.static_relative_error = sqrt(noise) / error.attenuation;

    const Linearisation m(s);
    a.static_gain = m.rho / (m.mu * s.R_T());
    a.static_readout_gain = m.rho * m.rho_x / (m.mu * m.mu_x);
    a.gain = a.static_gain / error.attenuation;
    a.readout_gain = a.static_readout_gain / error.attenuation;
    a.covariance = covariance(m);
    a.readout_spread = sqrt(a.covariance[2][2] / (1 + a.snr));
    a.ceiling = error.ceiling();
    a.ceiling_fraction = a.snr > 0 ? a.snr / a.ceiling : 0;
    add_samples(s, a);
    return a;
}

Matrix3<std::complex<double>> spectra(const System& system, double omega) {
    if (std::isnan(omega)) {
        refuse(domain::number, "omega", omega);
    }
    if (std::isinf(omega)) {
        return {};
    }
    using Complex = std::complex<double>;
    const Linearisation m(system);
    const auto lorentzian = [&](double variance, double rate) {
        return 2 * rate * variance / (rate * rate + omega * omega);
    };
    const Complex to_RL = m.rho / Complex(m.mu, -omega);
    const Complex to_x = m.rho_x / Complex(m.mu_x, -omega);
    const double L = lorentzian(m.var_L, m.lambda);
    const double RL = lorentzian(m.binomial_RL, m.mu) + std::norm(to_RL) * L;
    const double x = lorentzian(m.binomial_x, m.mu_x) + std::norm(to_x) * RL;
    const Complex L_RL = L * to_RL;
    const Complex L_x = L_RL * to_x;
    const Complex RL_x = RL * to_x;
    return {{{L, L_RL, L_x}, {std::conj(L_RL), RL, RL_x}, {std::conj(L_x), std::conj(RL_x), x}}};
}

double information_rate(const System& system, RateMethod method) {
    const Linearisation m(system);
    // How much one bound receptor speeds up the readout's steps up, and its steps down.
    const double up = system.rates().kf * system.inactive() * system.X_T();
    const double down = system.rates().kf_rev * system.timescales().f * system.X_T();
    const double steps = m.binomial_x * m.mu_x;
    const double precision =
        (method == RateMethod::events ? square(up) + square(down) : square(m.rho_x) / 2) / steps;
    const double binding = m.binomial_RL * m.mu;
    const double filter = sqrt(square(m.mu) + 2 * binding * precision);
    // Each difference of two roots is written as a quotient, which keeps a small rate's digits.
    const double drive = 2 * precision * square(m.rho) * m.lambda * m.var_L;
    const double product = m.lambda * filter;
    const double sum = m.lambda + filter;
    const double excess = 2 * drive / (std::hypot(product, sqrt(drive)) + product);
    return excess / (sqrt(square(sum) + excess) + sum) / ln_4;
}

double past_bits(const System& system) {
    Linearisation caused(system);
    Linearisation own(system);
    caused.binomial_RL = caused.binomial_x = own.var_L = 0;
    return bits_from_snr(covariance(caused)[2][2] / covariance(own)[2][2]);
}

double learning_rate(const System& system) {
    return 2 * snr_of(error_of(system, system.signal().cv)) / (system.signal().tau_L * ln_4);
}

double predictable_share(const System& system, double horizon) {
    require(domain::size, "horizon", horizon);
    return std::exp(-2 * horizon / system.signal().tau_L);
}

double static_response(const System& system, double L) {
    require(domain::rate, "L", L);
    const Rates& rates = system.rates();
    const double RL = steady_RL(rates, system.R_T(), L);
    const double relaxation = readout_relaxation(rates, RL);
    // Only a readout that switches through the receptor alone can stand still, and it sits at f.
    const double active =
        relaxation > 0 ? activation_rate(rates, RL) / relaxation : system.timescales().f;
    return system.X_T() * active;
}

double dynamic_response(const System& system, double L) {
    require(domain::finite, "L", L);
    return system.timescales().f * system.X_T() +
           analyze(system).readout_gain * (L - system.signal().mean);
}

double dynamic_occupancy(const System& system, double L) {
    require(domain::finite, "L", L);
    return system.timescales().p + analyze(system).gain * (L - system.signal().mean);
}

}  // namespace cellsense
