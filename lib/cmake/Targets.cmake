# How every target of the project is compiled.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
# For what only lqc itself loads or runs.
set(LQC_PRIVATE_FOLDER ${PROJECT_BINARY_DIR}/lib/lqc)

find_program(LQC_CCACHE ccache)
if(LQC_CCACHE AND PROJECT_IS_TOP_LEVEL AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${LQC_CCACHE})
endif()

function(lqc_compile_options target)
  # Replicas must get the same bits from every engine, so no implicit fused multiply-add.
  target_compile_options(${target} PRIVATE
    -ffp-contract=off -Wall -Wextra -Wpedantic -Wno-missing-field-initializers
    $<$<BOOL:${LQC_WERROR}>:-Werror>)
endfunction()

# lqc_phase(name SOURCES files... USES phases... LINKS libraries...) makes the library lqc_<name>.
function(lqc_phase name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES;LINKS")
  # For the test that holds each phase's includes to its USES.
  cmake_path(RELATIVE_PATH CMAKE_CURRENT_SOURCE_DIR BASE_DIRECTORY ${PROJECT_SOURCE_DIR}/lib OUTPUT_VARIABLE folder)
  string(JOIN " " row ${folder} ${name} ${arg_USES})
  set_property(GLOBAL APPEND PROPERTY LQC_PHASES "${row}")
  list(TRANSFORM arg_USES PREPEND lqc_)
  add_library(lqc_${name} STATIC ${arg_SOURCES})
  target_include_directories(lqc_${name} PUBLIC ${PROJECT_SOURCE_DIR}/lib)
  target_link_libraries(lqc_${name} PUBLIC ${arg_USES} fmt::fmt PRIVATE ${arg_LINKS})
  lqc_compile_options(lqc_${name})
endfunction()
