find_package(doctest REQUIRED)

add_executable(cellsense_tests
  main.cpp
  support/test_lyapunov.cpp
  support/test_parallel.cpp
  simd/test_elementary.cpp
  simd/test_random.cpp
  sampling/test_information.cpp
  sampling/test_measured.cpp
  network/test_compiled.cpp
  network/test_formula.cpp
  network/test_inputs.cpp
  network/test_paths.cpp
  network/test_simulation.cpp
  network/test_theory.cpp
  network/test_variants.cpp
  push_pull/test_design.cpp
  push_pull/test_exact.cpp
  push_pull/test_kernels.cpp
  push_pull/test_simulation.cpp
  push_pull/test_theory.cpp)
target_include_directories(cellsense_tests PRIVATE . ${PROJECT_SOURCE_DIR}/cpp/src)
target_link_libraries(cellsense_tests PRIVATE cellsense doctest::doctest)
add_test(NAME library COMMAND cellsense_tests)

# Sanitisers keep some calls from being inlined, and such a build is never shipped.
if(CELLSENSE_X86_KERNELS AND CMAKE_NM AND NOT CELLSENSE_SANITIZE)
  foreach(isa avx2 avx512)
    add_test(NAME ${isa}_stays_in_its_namespace
      COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} -DISA=${isa}
        -DBUILD=${PROJECT_BINARY_DIR} -P ${CMAKE_CURRENT_SOURCE_DIR}/symbols.cmake)
  endforeach()
endif()
