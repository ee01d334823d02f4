include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# The longest job comes first, so that it does not end the build alone.
if(CELLSENSE_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  add_library(bindings OBJECT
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
  target_include_directories(bindings PRIVATE include src)
  target_link_libraries(bindings PRIVATE pybind11::module pybind11::opt_size $<$<BOOL:${MSVC}>:pybind11::windows_extras>)
  set_target_properties(bindings PROPERTIES CXX_VISIBILITY_PRESET hidden)
endif()

set(sources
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
  src/network/simulation/product.cpp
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

# What only sets work up has no hot loop, and takes a third less to compile at -O2.
set(cold_sources ${sources})
set(cold "network/(design|paths|simulation|compiled|formula|graph|observed|prediction|sweep|theory|variants)")
list(FILTER cold_sources INCLUDE REGEX ${cold})
list(FILTER sources EXCLUDE REGEX ${cold})
add_library(cold OBJECT ${cold_sources})
target_include_directories(cold PRIVATE include src)
if(NOT MSVC)
  target_compile_options(cold PRIVATE $<$<CONFIG:Release>:-O2>)
endif()

add_library(cellsense STATIC ${sources} $<TARGET_OBJECTS:cold>)
add_library(cellsense::cellsense ALIAS cellsense)
# Both must choose among the same instruction sets.
target_compile_definitions(cold PRIVATE $<TARGET_PROPERTY:cellsense,COMPILE_DEFINITIONS>)
if(CELLSENSE_PYTHON)
  # Ninja starts the jobs with the most steps after them.
  add_dependencies(cellsense bindings)
  # Calls within the module can then be direct, or inlined.
  set_target_properties(cellsense cold PROPERTIES CXX_VISIBILITY_PRESET hidden)
endif()

# Most of a file's time goes to the same standard headers and containers, so files are read in lots.
# clang-tidy, which asks for the compile commands, still sees each alone.
if(NOT CMAKE_EXPORT_COMPILE_COMMANDS)
  set_target_properties(cellsense cold PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(source ${sources} ${cold_sources})
    string(REGEX MATCH "network|push_pull|sampling|support" lot ${source})
    if(source MATCHES "network/(paths|simulation)|sampling/(capacity|measured|ridge)")
      string(APPEND lot _rest)
    endif()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${lot})
  endforeach()
  if(CELLSENSE_PYTHON)
    set_target_properties(bindings PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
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
  message(STATUS "cellsense: no OpenMP, so the default will be one thread")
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
  # NO_EXTRAS: link-time optimisation must not mix the instruction sets.
  pybind11_add_module(_core NO_EXTRAS $<TARGET_OBJECTS:bindings>)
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
