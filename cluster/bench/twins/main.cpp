// usage: mpirun twins NAME [--param=value ...], where NAME.chor is the program that it mirrors.
#include "job.hpp"

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  using namespace twin;
  const std::map<std::string, void (*)(const Job&)> twins{{"queens", queens},
                                                          {"npb_ep", npb_ep},
                                                          {"kmeans", kmeans},
                                                          {"prk_stencil", prk_stencil},
                                                          {"prk_transpose", prk_transpose},
                                                          {"prk_pipeline", prk_pipeline},
                                                          {"npb_cg", npb_cg},
                                                          {"samplesort", samplesort},
                                                          {"uts", uts},
                                                          {"neighbours", neighbours},
                                                          {"messages", messages},
                                                          {"overlap", overlap},
                                                          {"farm", farm},
                                                          {"save_blocks", save_blocks},
                                                          {"empty", [](const Job& job) {
                                                             if (job.rank == 0)
                                                               std::printf("ranks = %d\n",
                                                                           job.size);
                                                           }}};
  twins.at(argc > 1 ? argv[1] : "")(Job(argc, argv));
  MPI_Finalize();
}
