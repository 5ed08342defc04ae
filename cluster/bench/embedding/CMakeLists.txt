add_executable(call_overhead call_overhead.cpp)
target_link_libraries(call_overhead PRIVATE lqc::lqc)
set_target_properties(call_overhead PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
lqc_compile_options(call_overhead)

include(${PROJECT_SOURCE_DIR}/tests/harness/Harness.cmake)
lqc_mpi_test(bench/call-overhead RANKS 2 COMMAND call_overhead 100)
