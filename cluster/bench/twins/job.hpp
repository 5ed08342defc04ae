#pragma once

#include <mpi.h>

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

namespace twin {

struct Block {
  int start;
  int count;
};

/// Part `part` of `n` things, where the first `n % parts` parts are one longer.
inline Block block(int n, int part, int parts) {
  return {part * (n / parts) + std::min(part, n % parts), n / parts + (part < n % parts ? 1 : 0)};
}

/// Counts and displacements for the `v` collectives.
struct Layout {
  std::vector<int> counts;
  std::vector<int> starts;

  explicit Layout(std::vector<int> lengths) : counts(std::move(lengths)), starts(counts.size()) {
    for (std::size_t r = 1; r < counts.size(); ++r) starts[r] = starts[r - 1] + counts[r - 1];
  }

  /// Blocks of `n` rows that are `width` long.
  Layout(int n, int parts, int width) {
    for (int r = 0; r < parts; ++r) {
      counts.push_back(block(n, r, parts).count * width);
      starts.push_back(block(n, r, parts).start * width);
    }
  }

  int total() const { return starts.back() + counts.back(); }
};

/// This rank's place in the job, and the `--name=value` arguments.
class Job {
 public:
  Job(int argc, char** argv) : arguments_(argv + 1, argv + argc) {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
  }

  std::string text(const std::string& name) const {
    const std::string prefix = "--" + name + "=";
    for (const std::string& argument : arguments_) {
      if (argument.starts_with(prefix)) return argument.substr(prefix.size());
    }
    throw std::invalid_argument(prefix + " is missing");
  }
  int number(const std::string& name) const { return std::stoi(text(name)); }

  int before() const { return rank > 0 ? rank - 1 : MPI_PROC_NULL; }
  int after() const { return rank + 1 < size ? rank + 1 : MPI_PROC_NULL; }

  /// Prints the time that `loop` takes on rank 0, from when all ranks are ready, and its result.
  template <class Loop>
  void time(Loop loop) const {
    MPI_Barrier(MPI_COMM_WORLD);
    const double start = MPI_Wtime();
    const long long result = loop();
    if (rank == 0) std::printf("seconds = %.9f\nresult = %lld\n", MPI_Wtime() - start, result);
  }

  int rank = 0;
  int size = 1;

 private:
  std::vector<std::string> arguments_;
};

void queens(const Job& job);
void npb_ep(const Job& job);
void kmeans(const Job& job);
void prk_stencil(const Job& job);
void prk_transpose(const Job& job);
void prk_pipeline(const Job& job);
void npb_cg(const Job& job);
void samplesort(const Job& job);
void uts(const Job& job);
void neighbours(const Job& job);
void messages(const Job& job);
void overlap(const Job& job);
void farm(const Job& job);
void save_blocks(const Job& job);

}  // namespace twin
