# Finds the MPI to build with, and sets LQC_MPI_FAMILY, LQC_HAS_BOOST_MPI and LQC_MPI_PROGRAMS.

# Debian installs its MPIs side by side, and `mpicc` is a link to whichever was chosen last. Unless the user has named an
# MPI, or put one on the PATH, the choice is Open MPI, for which Debian builds Boost.MPI and mpi4py.
function(lqc_prefer_open_mpi)
  foreach(name IN ITEMS MPI_EXECUTABLE_SUFFIX MPI_C_COMPILER MPI_CXX_COMPILER MPIEXEC_EXECUTABLE MPI_HOME MPI_ROOT I_MPI_ROOT)
    if(DEFINED ${name} OR DEFINED ENV{${name}})
      return()
    endif()
  endforeach()
  find_program(plain mpicc NO_CACHE)
  if(IS_SYMLINK "${plain}" AND EXISTS "${plain}.openmpi")
    set(MPI_EXECUTABLE_SUFFIX .openmpi CACHE STRING "What follows the names of MPI's programs, such as .mpich")
  endif()
endfunction()

# Sets `result` to whether a program links with both. Boost.MPI's symbols have the types of the MPI that it was built for.
function(lqc_check_boost_mpi result)
  include(CheckCXXSourceCompiles)
  set(CMAKE_REQUIRED_DEFINITIONS -DOMPI_SKIP_MPICXX -DMPICH_SKIP_MPICXX)
  set(CMAKE_REQUIRED_LIBRARIES Boost::mpi Boost::serialization MPI::MPI_C)
  check_cxx_source_compiles([[
    #include <boost/mpi/communicator.hpp>
    int main() { return boost::mpi::communicator(MPI_COMM_WORLD, boost::mpi::comm_attach).rank(); }
  ]] ${result})
endfunction()

# A project that fetches this one makes its own choice.
if(PROJECT_IS_TOP_LEVEL)
  lqc_prefer_open_mpi()
endif()
find_package(MPI REQUIRED COMPONENTS C CXX)
include(${CMAKE_CURRENT_LIST_DIR}/lqcMpiFamily.cmake)
lqc_mpi_family(LQC_MPI_FAMILY C)

set(LQC_HAS_BOOST_MPI OFF)
if(LQC_WITH_BOOST_MPI)
  find_package(Boost 1.74 QUIET CONFIG COMPONENTS mpi serialization)
  if(TARGET Boost::mpi)
    lqc_check_boost_mpi(LQC_BOOST_MPI_LINKS)
    set(LQC_HAS_BOOST_MPI ${LQC_BOOST_MPI_LINKS})
  endif()
endif()
if(NOT LQC_HAS_BOOST_MPI)
  message(STATUS "lqc: building without Boost.MPI, so the example `shots` and the benchmarks are left out")
endif()

# `mpirun`, `mpicc` and the rest of this MPI under their plain names, for scripts and tests to put on the PATH.
set(LQC_MPI_PROGRAMS ${PROJECT_BINARY_DIR}/mpi)
function(lqc_link_mpi_programs)
  file(REMOVE_RECURSE ${LQC_MPI_PROGRAMS})
  file(MAKE_DIRECTORY ${LQC_MPI_PROGRAMS})
  cmake_path(GET MPI_C_COMPILER PARENT_PATH folder)
  foreach(name IN ITEMS mpirun mpiexec mpicc mpicxx mpifort)
    # With no suffix the plain names are right already, and some launchers find their files by the path that they are run by.
    if(MPI_EXECUTABLE_SUFFIX AND EXISTS ${folder}/${name}${MPI_EXECUTABLE_SUFFIX})
      file(CREATE_LINK ${folder}/${name}${MPI_EXECUTABLE_SUFFIX} ${LQC_MPI_PROGRAMS}/${name} SYMBOLIC)
    endif()
  endforeach()
endfunction()
lqc_link_mpi_programs()
