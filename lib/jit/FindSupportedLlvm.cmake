# Finds LLVM 16 to 19 through llvm-config, and sets LQC_LLVM_VERSION, LQC_LLVM_INCLUDE_DIR,
# LQC_LLVM_LIBRARIES and LQC_LLVM_IS_STATIC. Set LQC_LLVM_CONFIG to choose an installation. LLVM's own
# CMake package accepts only one exact version at a time, and needs the development files of all its
# optional dependencies.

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
set(components orcjit passes native debuginfodwarf)

# Gives nothing if an archive is missing, or a library that they need.
function(lqc_static_llvm result)
  lqc_ask_llvm(archives --link-static --libfiles ${components})
  lqc_ask_llvm(needed --link-static --system-libs ${components})
  set(libraries)
  foreach(library IN LISTS archives needed)
    if(library MATCHES "^-l(.+)")
      find_library(LQC_LLVM_NEEDS_${CMAKE_MATCH_1} ${CMAKE_MATCH_1})
      mark_as_advanced(LQC_LLVM_NEEDS_${CMAKE_MATCH_1})
      set(library ${LQC_LLVM_NEEDS_${CMAKE_MATCH_1}})
    endif()
    if(NOT archives OR NOT EXISTS ${library})
      return()
    endif()
    list(APPEND libraries ${library})
  endforeach()
  set(${result} ${libraries} PARENT_SCOPE)
endfunction()

# The parts that we use load in a third of the time that the whole shared library takes.
set(LQC_LLVM_LIBRARIES)
if(LQC_STATIC_LLVM)
  lqc_static_llvm(LQC_LLVM_LIBRARIES)
endif()
if(LQC_LLVM_LIBRARIES)
  set(LQC_LLVM_IS_STATIC true)
  return()
endif()

set(LQC_LLVM_IS_STATIC false)
lqc_ask_llvm(libraries --libfiles --system-libs ${components})
# Debian's are links in the development package. An installed lqc must need only what they lead to.
foreach(library IN LISTS libraries)
  if(IS_SYMLINK ${library})
    file(REAL_PATH ${library} library)
  endif()
  list(APPEND LQC_LLVM_LIBRARIES ${library})
endforeach()
