#include "push_pull/kernels/block.hpp"
#include "push_pull/kernels/dense.hpp"
#include "push_pull/kernels/formula.hpp"
#include "push_pull/kernels/optimum.hpp"

namespace cellsense::CELLSENSE_ISA {

extern const PushPullKernels push_pull_kernels;
const PushPullKernels push_pull_kernels{
    snr_kernel,    snr_row_kernel, optimize_kernel, new_block<PushPullBlock, Signal, Molecules>,
    invert_kernel, multiply_kernel};

}  // namespace cellsense::CELLSENSE_ISA
