find_package(MPI REQUIRED COMPONENTS CXX)
find_package(Boost REQUIRED COMPONENTS mpi serialization CONFIG)

function(lqc_twin target)
  add_executable(${target} ${ARGN})
  set_target_properties(${target} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_definitions(${target} PRIVATE OMPI_SKIP_MPICXX)
  target_link_libraries(${target} PRIVATE MPI::MPI_CXX Boost::headers)
  lqc_compile_options(${target})
  # The project gives up fused multiply-add. The twins need not.
  target_compile_options(${target} PRIVATE -O3 -march=native -ffp-contract=fast)
endfunction()

lqc_twin(twins
  twins/farm.cpp
  twins/huge_pages.cpp
  twins/kmeans.cpp
  twins/main.cpp
  twins/messages.cpp
  twins/neighbours.cpp
  twins/npb_cg.cpp
  twins/npb_ep.cpp
  twins/overlap.cpp
  twins/prk_pipeline.cpp
  twins/prk_stencil.cpp
  twins/prk_transpose.cpp
  twins/queens.cpp
  twins/samplesort.cpp
  twins/save_blocks.cpp
  twins/uts.cpp
)
lqc_twin(boost_twins twins/boost_messages.cpp twins/huge_pages.cpp)
target_link_libraries(boost_twins PRIVATE Boost::mpi Boost::serialization)

lqc_python_test(bench/quick bench.py
  --quick --build=${PROJECT_BINARY_DIR} --output=${CMAKE_CURRENT_BINARY_DIR}/quick)

lqc_python_test(bench/pools pools.py --quick --runs=1 --bin=${PROJECT_BINARY_DIR}/bin)

lqc_python_test(bench/tables table_speed.py --lqc=${PROJECT_BINARY_DIR}/bin/lqc --megabytes=0 --runs=1)

add_subdirectory(embedding)
add_subdirectory(everyday)
add_subdirectory(kernels)
