# What the `mpich` preset runs besides the fault tests and the hosts, and all that those need built.

add_custom_target(mpich_tests)
foreach(target IN ITEMS lqc lqc-run yield_when_idle faults_plugin unruly_plugin mpi_test
    heat mean_c scenario_host mean_fortran fortran_arrays fortran_test)
  if(TARGET ${target})
    add_dependencies(mpich_tests ${target})
  endif()
endforeach()

cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
# In `replicas`, ranks differ only because they share the simulator's process.
lqc_python_test(mpich/cases ../file_tests.py --jobs=${cores} --mpirun --one-count --one-run --skip=replicas
  ${PROJECT_SOURCE_DIR}/tests/cases)
set_tests_properties(mpich/cases PROPERTIES COST 100)
lqc_mpi_test(mpich/transport RANKS 5 COMMAND mpi_test --gtest_filter=-*.DISABLED_*:*.RunsTheCasesOn*)
list(APPEND LQC_TEST_ENVIRONMENT LQC_CMAKE=${CMAKE_COMMAND})
lqc_python_test(mpich/beside-open-mpi test_beside_open_mpi.py)
