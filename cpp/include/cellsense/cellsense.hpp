// The whole library. Times are in seconds, energies in kT, information in bits.
// A bad value throws std::invalid_argument with a message that names it.
#pragma once

#include "cellsense/arrays.hpp"
#include "cellsense/chemotaxis.hpp"
#include "cellsense/cost.hpp"
#include "cellsense/design.hpp"
#include "cellsense/estimate.hpp"
#include "cellsense/exact.hpp"
#include "cellsense/execution.hpp"
#include "cellsense/formula.hpp"
#include "cellsense/information.hpp"
#include "cellsense/limits.hpp"
#include "cellsense/network.hpp"
#include "cellsense/network_simulation.hpp"
#include "cellsense/network_theory.hpp"
#include "cellsense/prediction.hpp"
#include "cellsense/runs.hpp"
#include "cellsense/signal.hpp"
#include "cellsense/simulate.hpp"
#include "cellsense/system.hpp"
#include "cellsense/theory.hpp"
#include "cellsense/validate.hpp"
