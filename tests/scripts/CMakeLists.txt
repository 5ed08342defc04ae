lqc_python_test(scripts/setup test_setup.py)
lqc_python_test(scripts/file_tests test_file_tests.py)
lqc_python_test(scripts/growth test_growth.py)
lqc_python_test(scripts/interval test_interval.py)
lqc_python_test(scripts/lint test_lint.py)
if(LQC_HAS_BOOST_MPI)  # As the benchmarks are.
  lqc_python_test(scripts/references test_references.py)
endif()

add_executable(skipping skipping.cpp)
target_link_libraries(skipping PRIVATE GTest::gtest_main)
target_compile_options(skipping PRIVATE -O0)
set_target_properties(skipping PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
lqc_python_test(scripts/skips test_list_skips.py ${CMAKE_CTEST_COMMAND} $<TARGET_FILE:skipping>)
