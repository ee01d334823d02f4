#include <cellsense/cellsense.hpp>
#include <iostream>

int main() {
    const cellsense::Signal signal{0.1, 1.0};
    const cellsense::System system(signal, 1e4, 1e4, cellsense::Timescales{0.01, 0.1});
    const cellsense::Measurement snr = cellsense::validate(system).snr;
    std::cout << "theory " << cellsense::analyze(system).snr << ", simulation " << snr.value
              << " +/- " << snr.standard_error << '\n';
}
