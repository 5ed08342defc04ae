find_package(MPI REQUIRED COMPONENTS C)
find_package(Boost 1.74 REQUIRED COMPONENTS mpi serialization)

lqc_phase(mpi SOURCES patience.cpp transport.cpp USES runtime LINKS Boost::mpi Boost::serialization ${CMAKE_DL_LIBS})
target_link_libraries(lqc_mpi PUBLIC MPI::MPI_C)
target_compile_definitions(lqc_mpi PUBLIC OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
