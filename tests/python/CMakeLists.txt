if(NOT TARGET lqc_python)
  # A package that was asked for and could not be built counts as a skipped test.
  if(LQC_WITH_PYTHON AND NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
    add_test(NAME python/package COMMAND ${CMAKE_COMMAND} -E echo "the Python package was left out")
    set_tests_properties(python/package PROPERTIES SKIP_REGULAR_EXPRESSION "left out")
  endif()
  return()
endif()

# These run in the interpreter that the package was built for, and import it from the build.
get_target_property(LQC_PYTHON lqc_python LQC_INTERPRETER)
list(TRANSFORM LQC_TEST_ENVIRONMENT APPEND ":${PROJECT_BINARY_DIR}/python" REGEX "^PYTHONPATH=")

lqc_mpi_test(python/calls RANKS 3 COMMAND ${LQC_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_calls.py)
lqc_python_test(python/jobs test_jobs.py)
lqc_python_test(python/stubs test_stubs.py)
