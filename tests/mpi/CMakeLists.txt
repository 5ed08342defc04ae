add_executable(mpi_test call_counts.cpp reductions_test.cpp transport_test.cpp)
set_target_properties(mpi_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
target_link_libraries(mpi_test PRIVATE lqc_mpi runtime_job GTest::gtest)
lqc_compile_options(mpi_test)
target_compile_options(mpi_test PRIVATE -O0)
# The disabled test needs more memory than CI has, and is run on request.
lqc_mpi_test(mpi/transport RANKS 5 COMMAND mpi_test --gtest_filter=-*.DISABLED_*)
