# The generator is also the oracle, so it links nothing of lqc's.
add_library(local_generator OBJECT
  generator/calls.cpp
  generator/dense.cpp
  generator/expressions.cpp
  generator/library.cpp
  generator/loops.cpp
  generator/model.cpp
  generator/moves.cpp
  generator/numbers.cpp
  generator/pipelines.cpp
  generator/places.cpp
  generator/program.cpp
  generator/sections.cpp
  generator/statements.cpp
  generator/types.cpp)
target_link_libraries(local_generator PRIVATE fmt::fmt)

add_executable(local_programs_test main.cpp tiers.cpp ../local/checked.cpp)
target_link_libraries(local_programs_test PRIVATE
  local_generator lqc_check lqc_jit lqc_library lqc_library_sources lqc_machine lqc_syntax)

foreach(target local_generator local_programs_test)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  lqc_compile_options(${target})
  # They run for long enough to repay a little optimisation.
  target_compile_options(${target} PRIVATE -O1)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endforeach()

add_test(NAME property/local COMMAND local_programs_test)
lqc_detect_leaks(property/local)
add_test(NAME property/numeric-arrays COMMAND local_programs_test --numeric-arrays)
lqc_detect_leaks(property/numeric-arrays)
add_test(NAME property/sequences COMMAND local_programs_test --sequences)
lqc_detect_leaks(property/sequences)
