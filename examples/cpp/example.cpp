#include <cellsense/cellsense.hpp>
#include <iostream>

namespace {

void the_papers_system() {
    const cellsense::Signal signal{0.1, 1.0};
    const cellsense::System system(signal, 1e4, 1e4, cellsense::Timescales{0.01, 0.1});
    const cellsense::Measurement snr = cellsense::validate(system).snr;
    std::cout << "theory " << cellsense::analyze(system).snr << ", simulation " << snr.value
              << " +/- " << snr.standard_error << '\n';
}

// A protein that is made in proportion to the ligand, and decays.
void a_network() {
    using cellsense::Formula;
    cellsense::NetworkParts parts;
    parts.reactions = {{"make", {}, {{"P", 1}}, Formula("k") * "L"},
                       {"decay", {{"P", 1}}, {}, Formula("P") / "tau"}};
    parts.values = {{"P", 0}, {"k", 2000}, {"tau", 0.1}};
    parts.signal = cellsense::Signal{0.1, 1.0};
    parts.input = "L";
    parts.readout = "P";
    const cellsense::Network network(parts);
    std::cout << "network " << cellsense::analyze(network).sensing->snr << ", counts";

    cellsense::SimulationOptions options;
    options.duration = 4;
    options.interval = 1;
    const auto run = cellsense::simulate(network, options, {{"P"}});
    for (const double count : run.values[0]) {
        std::cout << ' ' << count;
    }
    std::cout << '\n';
}

}  // namespace

int main() {
    the_papers_system();
    a_network();
}
