find_package(benchmark REQUIRED)

foreach(topic formula networks optimiser random simulators)
  add_executable(bench_${topic} ${topic}.cpp)
  target_include_directories(bench_${topic} PRIVATE ${PROJECT_SOURCE_DIR}/cpp/src)
  target_link_libraries(bench_${topic} PRIVATE cellsense benchmark::benchmark)
endforeach()
