# These are hosts like any other: they see only the public headers and the shared library.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

include(CheckLanguage)
check_language(Fortran)
if(CMAKE_Fortran_COMPILER)
  enable_language(Fortran)
  lqc_add_fortran(${PROJECT_SOURCE_DIR}/lib/include/lqc/lqc.f90)
endif()
find_package(Boost REQUIRED CONFIG COMPONENTS serialization)

add_subdirectory(${PROJECT_SOURCE_DIR}/apps/hosts hosts)

add_executable(api_test
  agreement_test.cpp arrays_test.cpp bindings_test.cpp
  c_interface_test.cpp communicators_test.cpp extern_types_test.cpp
  float_state_test.cpp main.cpp values_test.cpp)
target_include_directories(api_test PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(api_test PRIVATE lqc::lqc Boost::serialization GTest::gmock)
set_target_properties(api_test PROPERTIES UNITY_BUILD ON)

add_executable(scenario_host scenario_host.cpp)
target_link_libraries(scenario_host PRIVATE lqc::lqc)

foreach(target IN ITEMS api_test scenario_host heat shots mean_c)
  if(TARGET ${target})
    lqc_compile_options(${target})
    target_compile_options(${target} PRIVATE -O0)
  endif()
endforeach()

if(TARGET lqc::fortran)
  add_executable(fortran_test fortran_test.f90)
  add_executable(fortran_output fortran_output.f90)
  add_executable(fortran_arrays fortran_arrays.f90)
  foreach(target IN ITEMS fortran_arrays fortran_test fortran_output)
    target_link_libraries(${target} PRIVATE lqc::fortran)
  endforeach()
  target_compile_options(fortran_output PRIVATE -ffpe-trap=invalid,zero,overflow)
  add_library(fortran_plugin MODULE fortran_plugin.f90)
  set_target_properties(fortran_plugin PROPERTIES
    PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
endif()

lqc_mpi_test(api/embedding RANKS 3 COMMAND api_test)
lqc_mpi_test(api/embedding-native RANKS 4 COMMAND api_test)
set_property(TEST api/embedding-native/4 APPEND PROPERTY ENVIRONMENT
  LQC_JIT_THRESHOLD=0 LQC_SYNCHRONOUS_SENDS=1 LQC_MAX_MESSAGE_BYTES=16
  OMPI_MCA_coll_tuned_use_dynamic_rules=1 OMPI_MCA_coll_tuned_bcast_algorithm=8)
lqc_python_test(api/hosts test_hosts.py)
lqc_python_test(api/output test_output.py)
