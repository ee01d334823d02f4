// Writes a law in the kernels' form of a propensity, which leaves the least for their code to do.
#pragma once

#include "network/simulation/assembler.hpp"

namespace cellsense {

// Adds to `roots` the two nodes that the code must work out.
Propensity as_product(Node law, std::vector<Node>& roots, Assembler& out);

}  // namespace cellsense
