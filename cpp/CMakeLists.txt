include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

add_library(cellsense STATIC
  src/support/broadcast.cpp
  src/support/checks.cpp
  src/support/dispatch.cpp
  src/support/elimination.cpp
  src/support/linear_algebra.cpp
  src/support/lyapunov.cpp
  src/support/parallel.cpp
  src/support/quadrature.cpp
  src/sampling/bottleneck.cpp
  src/sampling/capacity.cpp
  src/sampling/decoder.cpp
  src/sampling/ensemble.cpp
  src/sampling/estimate.cpp
  src/sampling/histogram.cpp
  src/sampling/information.cpp
  src/sampling/information_estimator.cpp
  src/sampling/measured.cpp
  src/sampling/moments.cpp
  src/sampling/normal_scores.cpp
  src/sampling/schedule.cpp
  src/sampling/output_times.cpp
  src/sampling/ridge.cpp
  src/sampling/signal.cpp
  src/sampling/simulate.cpp
  src/sampling/steps.cpp
  src/sampling/stretches.cpp
  src/sampling/validate.cpp
  src/network/budget.cpp
  src/network/compiled.cpp
  src/network/conservation.cpp
  src/network/design/adjoint.cpp
  src/network/design/landscape.cpp
  src/network/design/objectives.cpp
  src/network/formula.cpp
  src/network/graph.cpp
  src/network/implicit.cpp
  src/network/linear_noise.cpp
  src/network/mean_field.cpp
  src/network/observed.cpp
  src/network/path_information.cpp
  src/network/paths/estimator.cpp
  src/network/paths/observers.cpp
  src/network/paths/problem.cpp
  src/network/paths/sampler.cpp
  src/network/prediction.cpp
  src/network/program.cpp
  src/network/rate_equations.cpp
  src/network/recurrence.cpp
  src/network/simulation/costs.cpp
  src/network/simulation/events.cpp
  src/network/simulation/model.cpp
  src/network/simulation/pacing.cpp
  src/network/simulation/ranges.cpp
  src/network/simulation/referee.cpp
  src/network/simulation/rehearsal.cpp
  src/network/simulation/start.cpp
  src/network/simulation/tabulate.cpp
  src/network/simulation/tabulate_leap.cpp
  src/network/simulation/tabulate_sparse.cpp
  src/network/simulation/verbs.cpp
  src/network/steady_state.cpp
  src/network/sweep.cpp
  src/network/theory.cpp
  src/network/variants.cpp
  src/push_pull/chemotaxis.cpp
  src/push_pull/cost.cpp
  src/push_pull/design.cpp
  src/push_pull/exact/exact.cpp
  src/push_pull/exact/receptor_counts.cpp
  src/push_pull/exact/receptor_moments.cpp
  src/push_pull/exact/signal_modes.cpp
  src/push_pull/limits.cpp
  src/push_pull/model.cpp
  src/push_pull/pacing.cpp
  src/push_pull/snr_arrays.cpp
  src/push_pull/system.cpp
  src/push_pull/theory.cpp)
add_library(cellsense::cellsense ALIAS cellsense)
# Most of a file's time goes to the same standard headers and containers, so files are read in lots.
# clang-tidy, which asks for the compile commands, still sees each alone.
if(NOT CMAKE_EXPORT_COMPILE_COMMANDS)
  set_target_properties(cellsense PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources cellsense SOURCES)
  foreach(source ${sources})
    string(REGEX MATCH
      "network/(simulation|paths)|sampling/(capacity|measured|ridge)|network|sampling|push_pull|support"
      lot ${source})
    string(REGEX REPLACE "/.*" "_rest" lot ${lot})
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${lot})
  endforeach()
endif()
target_compile_features(cellsense PUBLIC cxx_std_17)
target_include_directories(cellsense
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE src)
set_source_files_properties(src/support/dispatch.cpp PROPERTIES
  COMPILE_DEFINITIONS CELLSENSE_VERSION="${PROJECT_VERSION}")

# Eigen's headers, from PyPI's cmeel-eigen or the system. What is installed does not need them.
if(NOT EXISTS "${CELLSENSE_EIGEN}/Eigen")
  unset(CELLSENSE_EIGEN CACHE)  # pip deletes the environment of each build
endif()
find_path(CELLSENSE_EIGEN Eigen/Eigenvalues PATH_SUFFIXES cmeel.prefix/include/eigen3 eigen3 REQUIRED)
target_include_directories(cellsense SYSTEM PRIVATE ${CELLSENSE_EIGEN})

find_package(Threads REQUIRED)
target_link_libraries(cellsense PRIVATE Threads::Threads)
set(with_openmp FALSE)
if(CELLSENSE_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
  set(with_openmp ${OpenMP_CXX_FOUND})
endif()
if(with_openmp)
  target_link_libraries(cellsense PRIVATE OpenMP::OpenMP_CXX)
else()
  message(STATUS "cellsense: no OpenMP, so everything will run on one thread")
endif()

# Compiled once per instruction set; see support/dispatch.hpp.
function(add_kernels isa)
  add_library(kernels_${isa} OBJECT
    src/simd/kernels.cpp
    src/network/kernels/kernels.cpp
    src/network/paths/kernels.cpp
    src/push_pull/kernels/kernels.cpp)
  target_include_directories(kernels_${isa} PRIVATE include src)
  target_compile_definitions(kernels_${isa} PRIVATE CELLSENSE_ISA=${isa})
  target_compile_options(kernels_${isa} PRIVATE ${ARGN})
  if(NOT MSVC)
    # Also in debug builds, where unoptimised kernels would crawl.
    target_compile_options(kernels_${isa} PRIVATE $<IF:$<BOOL:${CELLSENSE_SANITIZE}>,-O1,-O3>)
  endif()
  target_sources(cellsense PRIVATE $<TARGET_OBJECTS:kernels_${isa}>)
endfunction()

# GCC otherwise leaves the long chains of a leap in the order written, which costs a tenth.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT CELLSENSE_SANITIZE)
  set_source_files_properties(src/push_pull/kernels/kernels.cpp PROPERTIES
    COMPILE_OPTIONS "-fschedule-insns;-fsched-pressure")
endif()

add_kernels(portable)
include(CheckCXXSourceCompiles)
check_cxx_source_compiles([[
  #include <cpuid.h>
  #ifndef __x86_64__
  #error
  #endif
  int main() {}
]] CELLSENSE_X86_KERNELS)
if(CELLSENSE_X86_KERNELS)
  add_kernels(avx2 -mavx2)
  add_kernels(avx512 -mavx512f -mavx512dq)
  target_compile_definitions(cellsense PRIVATE CELLSENSE_X86_KERNELS)
endif()

if(CELLSENSE_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  # NO_EXTRAS: link-time optimisation must not mix the instruction sets.
  pybind11_add_module(_core NO_EXTRAS OPT_SIZE
    bindings/design.cpp
    bindings/exact.cpp
    bindings/information.cpp
    bindings/module.cpp
    bindings/network.cpp
    bindings/network_design.cpp
    bindings/network_theory.cpp
    bindings/released.cpp
    bindings/simulation.cpp
    bindings/support.cpp
    bindings/system.cpp
    bindings/theory.cpp)
  # The bindings hold no hot loop, and reading pybind11 once makes the build much shorter.
  if(NOT CMAKE_EXPORT_COMPILE_COMMANDS)
    set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
  target_include_directories(_core PRIVATE src)
  target_link_libraries(_core PRIVATE cellsense)
  install(TARGETS _core DESTINATION cellsense)
else()
  set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/cellsense)
  install(TARGETS cellsense EXPORT cellsense)
  install(DIRECTORY include/cellsense TYPE INCLUDE)
  install(EXPORT cellsense NAMESPACE cellsense:: FILE cellsenseTargets.cmake
    DESTINATION ${config_dir})
  configure_package_config_file(cellsenseConfig.cmake.in cellsenseConfig.cmake
    INSTALL_DESTINATION ${config_dir})
  write_basic_package_version_file(cellsenseConfigVersion.cmake COMPATIBILITY SameMajorVersion)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/cellsenseConfig.cmake
    ${CMAKE_CURRENT_BINARY_DIR}/cellsenseConfigVersion.cmake DESTINATION ${config_dir})
endif()
