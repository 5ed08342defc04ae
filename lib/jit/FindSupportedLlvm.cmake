# Finds LLVM 16 to 19 through llvm-config, and sets LQC_LLVM_VERSION, LQC_LLVM_INCLUDE_DIR and
# LQC_LLVM_LIBRARIES. Set LQC_LLVM_CONFIG to choose an installation. LLVM's own CMake package accepts
# only one exact version at a time, and needs the development files of all its optional dependencies.

find_program(LQC_LLVM_CONFIG
  NAMES llvm-config-19 llvm-config-18 llvm-config-17 llvm-config-16 llvm-config
  DOC "The llvm-config of the LLVM that compiles local code")
if(NOT LQC_LLVM_CONFIG)
  return()
endif()

function(lqc_ask_llvm result)
  execute_process(COMMAND ${LQC_LLVM_CONFIG} ${ARGN}
    OUTPUT_VARIABLE answer OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  separate_arguments(answer UNIX_COMMAND "${answer}")
  set(${result} ${answer} PARENT_SCOPE)
endfunction()

lqc_ask_llvm(version --version)
lqc_ask_llvm(LQC_LLVM_INCLUDE_DIR --includedir)
if(NOT version MATCHES "^1[6-9]\\." OR NOT EXISTS ${LQC_LLVM_INCLUDE_DIR}/llvm/IR/IRBuilder.h)
  return()
endif()

set(LQC_LLVM_VERSION ${version})
lqc_ask_llvm(libraries --libfiles --system-libs orcjit passes native debuginfodwarf)
# Debian's are links in the development package. An installed lqc must need only what they lead to.
set(LQC_LLVM_LIBRARIES)
foreach(library IN LISTS libraries)
  if(IS_SYMLINK ${library})
    file(REAL_PATH ${library} library)
  endif()
  list(APPEND LQC_LLVM_LIBRARIES ${library})
endforeach()
