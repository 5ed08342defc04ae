lqc_phase(jit SOURCES jit.cpp USES machine os LINKS ${CMAKE_DL_LIBS})

if(LQC_WITH_LLVM)
  include(FindSupportedLlvm.cmake)
endif()
if(NOT LQC_LLVM_VERSION)
  message(STATUS "lqc: building without LLVM, so local code will be interpreted")
  return()
endif()
message(STATUS "lqc: compiling local code with LLVM ${LQC_LLVM_VERSION}")

# Loading LLVM takes longer than many jobs, so it is a module that lqc_jit opens on first use.
add_library(lqc_llvm MODULE
  counting.cpp
  derivations.cpp
  marks.cpp
  module.cpp
  passes/closures.cpp
  passes/loop_copy.cpp
  passes/outline.cpp
  passes/pipeline.cpp
  passes/prefetching.cpp
  passes/preflight.cpp
  passes/recurrences.cpp
  passes/small_arrays.cpp
  passes/usual_counts.cpp
  passes/versioning.cpp
  places.cpp
  plan.cpp
  settings.cpp
  translate_arithmetic.cpp
  translate_call.cpp
  translate_guarded_call.cpp
  translate_memory.cpp
  translator.cpp)
lqc_compile_options(lqc_llvm)
target_include_directories(lqc_llvm PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_include_directories(lqc_llvm SYSTEM PRIVATE ${LQC_LLVM_INCLUDE_DIR})
target_link_libraries(lqc_llvm PRIVATE ${LQC_LLVM_LIBRARIES})
target_compile_definitions(lqc_llvm PRIVATE LQC_HAS_OWN_LLVM=${LQC_LLVM_IS_STATIC})
if(LQC_LLVM_IS_STATIC)
  # With no symbol of LLVM's exported, there is none to look up, and none to clash with a host's.
  target_link_options(lqc_llvm PRIVATE LINKER:--exclude-libs,ALL,--gc-sections,--as-needed)
endif()
# One translation unit, because LLVM's headers take most of the time.
set_target_properties(lqc_llvm PROPERTIES
  PREFIX "" OUTPUT_NAME lqc-llvm LIBRARY_OUTPUT_DIRECTORY $<1:${LQC_PRIVATE_FOLDER}>
  UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 INSTALL_RPATH_USE_LINK_PATH ON)

set(module_name lqc-llvm${CMAKE_SHARED_MODULE_SUFFIX})
target_compile_definitions(lqc_jit PRIVATE
  LQC_LLVM_VERSION="${LQC_LLVM_VERSION}"
  LQC_MODULE_NAME="${module_name}")
add_dependencies(lqc_jit lqc_llvm)
