lqc_phase(mpi
  SOURCES
    check.cpp
    file_write.cpp
    owned.cpp
    patience.cpp
    reductions.cpp
    transport.cpp
  USES runtime
  LINKS ${CMAKE_DL_LIBS})
target_link_libraries(lqc_mpi PUBLIC MPI::MPI_C)
target_compile_definitions(lqc_mpi
  PUBLIC OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX
  PRIVATE LQC_HAS_BOOST_MPI=$<BOOL:${LQC_HAS_BOOST_MPI}>)
if(LQC_HAS_BOOST_MPI)
  target_link_libraries(lqc_mpi PRIVATE Boost::mpi Boost::serialization)
endif()
