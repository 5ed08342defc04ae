add_library(property_generator OBJECT
  generator/added_forms.cpp generator/branches.cpp generator/choices.cpp generator/constructs.cpp
  generator/grids.cpp
  generator/inout.cpp
  generator/functions.cpp generator/local_code.cpp generator/model.cpp generator/picks.cpp
  generator/statements.cpp generator/teams.cpp generator/terms.cpp generator/text.cpp generator/tokens.cpp
  order.cpp damage.cpp)
target_link_libraries(property_generator PRIVATE fmt::fmt)

add_executable(property_test
  engines.cpp main.cpp paper_projection.cpp properties.cpp subtyping.cpp typing.cpp)
target_link_libraries(property_test PRIVATE
  property_generator lqc_driver lqc_reference lqc_sim)
target_compile_definitions(property_test PRIVATE
  LQC_PROPERTY_HELPERS="${CMAKE_CURRENT_SOURCE_DIR}/helpers.chor")
if(TARGET lqc_llvm)
  add_dependencies(property_test lqc_llvm)
endif()

foreach(target property_generator property_test)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  lqc_compile_options(${target})
  # They run for long enough to repay a little optimisation.
  target_compile_options(${target} PRIVATE -O1)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endforeach()

add_test(NAME property/generated COMMAND property_test)
lqc_detect_leaks(property/generated)
lqc_python_test(property/mpi test_under_mpi.py $<TARGET_FILE:property_test>)
