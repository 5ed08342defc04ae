# lqc_add_fortran(source) makes lqc::fortran with the host's own compiler, if it has enabled one.
# A compiled module suits only one compiler, so none is installed.
function(lqc_add_fortran source)
  if(NOT CMAKE_Fortran_COMPILER_LOADED OR TARGET lqc::fortran)
    return()
  endif()
  find_package(MPI QUIET COMPONENTS Fortran)
  if(NOT TARGET MPI::MPI_Fortran)
    return()
  endif()
  set(modules ${CMAKE_CURRENT_BINARY_DIR}/lqc_modules)
  add_library(lqc_fortran STATIC EXCLUDE_FROM_ALL ${source})
  add_library(lqc::fortran ALIAS lqc_fortran)
  set_target_properties(lqc_fortran PROPERTIES
    Fortran_MODULE_DIRECTORY ${modules} POSITION_INDEPENDENT_CODE ON)
  target_include_directories(lqc_fortran INTERFACE ${modules})
  target_link_libraries(lqc_fortran PRIVATE lqc::lqc INTERFACE MPI::MPI_Fortran)
endfunction()
