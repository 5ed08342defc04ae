#include <cstdio>
#include <lqc/lqc.hpp>

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  lqc::Runtime runtime(MPI_COMM_WORLD);
  runtime.define("weight", [](double x) { return 2 * x; });
  lqc::Program program = runtime.load("mean.chor", {{"limit", 100}});
  if (const auto mean = program.call<double>("mean", std::vector{1.0, 100.0, 101.0})) {
    std::printf("mean = %.2f\n", *mean);
  }
  MPI_Finalize();
}
