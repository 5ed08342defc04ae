# How tests that launch ranks, or are written in Python, are registered.

# The distribution's Python comes first: it is the one that its NumPy package serves.
find_program(LQC_PYTHON python3 HINTS /usr/bin REQUIRED)

file(STRINGS ${PROJECT_SOURCE_DIR}/tools/loopback.env LQC_TEST_ENVIRONMENT)
list(APPEND LQC_TEST_ENVIRONMENT
  LQC_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY} LQC_BUILD=${PROJECT_BINARY_DIR}
  LQC_MPIEXEC=${MPIEXEC_EXECUTABLE} PYTHONPATH=${PROJECT_SOURCE_DIR}/tests)

# What lets a job have more ranks than there are cores. harness/launch.py has the same.
if(LQC_MPI_FAMILY STREQUAL "MPICH")
  add_library(yield_when_idle MODULE ${CMAKE_CURRENT_LIST_DIR}/yield_when_idle.c)
  target_compile_definitions(yield_when_idle PRIVATE _GNU_SOURCE)
  set_target_properties(yield_when_idle PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  lqc_compile_options(yield_when_idle)
  set(LQC_MPIEXEC_OPTIONS -genv LD_PRELOAD $<TARGET_FILE:yield_when_idle>)
  list(APPEND LQC_TEST_ENVIRONMENT MPIEXEC_TIMEOUT=120)
else()
  set(LQC_MPIEXEC_OPTIONS --oversubscribe --timeout 120)
endif()

# lqc_test(name command...) runs a command with this build's MPI, kept on loopback, and LQC_BIN naming the tools' folder.
function(lqc_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${LQC_TEST_ENVIRONMENT}" TIMEOUT 600
    ENVIRONMENT_MODIFICATION PATH=path_list_prepend:${LQC_MPI_PROGRAMS})
endfunction()

# The `sanitize` preset turns leak detection off, because Open MPI leaks. This is for a test without MPI.
function(lqc_detect_leaks name)
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT LSAN_OPTIONS=detect_leaks=1)
endfunction()

# lqc_python_test(name script arguments...) runs a script, which can import `harness`.
function(lqc_python_test name script)
  cmake_path(ABSOLUTE_PATH script)
  lqc_test(${name} ${LQC_PYTHON} -B ${script} ${ARGN})
endfunction()

# lqc_mpi_test(name RANKS counts... COMMAND target-or-program arguments...) registers name/<count>
# for each count.
function(lqc_mpi_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "RANKS;COMMAND")
  list(POP_FRONT arg_COMMAND program)
  if(TARGET ${program})
    set(program $<TARGET_FILE:${program}>)
  endif()
  foreach(ranks IN LISTS arg_RANKS)
    lqc_test(${name}/${ranks}
      ${MPIEXEC_EXECUTABLE} ${LQC_MPIEXEC_OPTIONS} -n ${ranks} ${program} ${arg_COMMAND})
  endforeach()
endfunction()
