# Only the `fuzz` preset builds these. Every other build describes them, for the linter.
add_library(fuzz_targets STATIC EXCLUDE_FROM_ALL
  checker.cpp csv.cpp diagnostics.cpp json.cpp lexer.cpp library_subset.cpp mutate_tokens.cpp npy.cpp parser.cpp wire.cpp)
# The decoder, without the rest of the runtime, which takes long to compile.
if(LQC_FUZZ)
  file(GLOB wire CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/lib/runtime/wire/*.cpp)
  list(FILTER wire EXCLUDE REGEX /channel.cpp$)
  target_sources(fuzz_targets PRIVATE ${wire})
endif()
find_package(Boost REQUIRED CONFIG COMPONENTS serialization)
target_include_directories(fuzz_targets PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(fuzz_targets PUBLIC
  lqc_check lqc_formats lqc_library_sources lqc_machine lqc_project Boost::serialization)
lqc_compile_options(fuzz_targets)

add_custom_target(fuzzers)
foreach(name lexer parser checker wire csv json npy)
  add_executable(fuzz_${name} EXCLUDE_FROM_ALL entry.cpp)
  target_compile_definitions(fuzz_${name} PRIVATE
    LQC_FUZZ_TARGET=${name} $<$<IN_LIST:${name},parser$<SEMICOLON>checker>:LQC_FUZZ_TOKENS>)
  target_link_libraries(fuzz_${name} PRIVATE fuzz_targets)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  lqc_compile_options(fuzz_${name})
  add_dependencies(fuzzers fuzz_${name})
endforeach()
