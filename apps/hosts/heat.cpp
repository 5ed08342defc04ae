// Jacobi's method for a plate with one hot side. The solver runs twice, communicating first through
// plain MPI and then through heat.chor, and the two must give the same bits.
//
//   mpirun -n 4 heat heat.chor

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <lqc/lqc.hpp>
#include <span>
#include <vector>

namespace {

constexpr int kRows = 37;
constexpr int kColumns = 32;
constexpr double kTolerance = 1e-4;

/// One rank's rows, between two halo rows.
struct Band {
  Band(int rank, int ranks)
      : rows(kRows / ranks + (rank < kRows % ranks ? 1 : 0)), cells((rows + 2) * kColumns) {
    if (rank == 0) std::ranges::fill(row(0), 100.0);
  }
  std::span<double> row(int index) { return std::span(cells).subspan(index * kColumns, kColumns); }

  int rows;
  std::vector<double> cells;
  int sweeps = 0;
};

struct PlainMpi {
  void exchange(Band& band) const {
    const int up = rank == 0 ? MPI_PROC_NULL : rank - 1;
    const int down = rank == ranks - 1 ? MPI_PROC_NULL : rank + 1;
    MPI_Sendrecv(band.row(band.rows).data(), kColumns, MPI_DOUBLE, down, 0, band.row(0).data(),
                 kColumns, MPI_DOUBLE, up, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    MPI_Sendrecv(band.row(1).data(), kColumns, MPI_DOUBLE, up, 0, band.row(band.rows + 1).data(),
                 kColumns, MPI_DOUBLE, down, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
  bool converged(double change) const {
    MPI_Allreduce(MPI_IN_PLACE, &change, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return change < kTolerance;
  }

  int rank;
  int ranks;
};

struct Choreography {
  void exchange(Band& band) {
    using Row = std::span<const double>;
    const int last = band.rows;
    const auto [above, below] = *program.call<std::pair<Row, Row>>(
        "halos", band.row(0), band.row(1), band.row(last), band.row(last + 1));
    std::ranges::copy(above, band.row(0).begin());
    std::ranges::copy(below, band.row(last + 1).begin());
  }
  bool converged(double change) { return *program.call<bool>("converged", change); }

  lqc::Program program;
};

template <class Communication>
Band solve(Band band, Communication communication) {
  std::vector<double> next = band.cells;
  double change = 0;
  do {
    communication.exchange(band);
    const std::vector<double>& old = band.cells;
    next = old;
    change = 0;
    for (int row = 1; row <= band.rows; ++row) {
      for (int at = row * kColumns + 1; at < (row + 1) * kColumns - 1; ++at) {
        next[at] = (old[at - 1] + old[at + 1] + old[at - kColumns] + old[at + kColumns]) / 4;
        change = std::max(change, std::abs(next[at] - old[at]));
      }
    }
    band.cells.swap(next);
    ++band.sweeps;
  } while (!communication.converged(change));
  return band;
}

bool compare_solvers(const char* path) {
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (ranks > kRows) throw std::runtime_error("there are more ranks than rows");

  lqc::Runtime runtime(MPI_COMM_WORLD);
  const Band start(rank, ranks);
  const Band plain = solve(start, PlainMpi{rank, ranks});
  Band ours = solve(start, Choreography{runtime.load(path, {{"tolerance", kTolerance}})});

  int same = plain.sweeps == ours.sweeps && plain.cells == ours.cells ? 1 : 0;
  MPI_Allreduce(MPI_IN_PLACE, &same, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD);
  if (rank == 0) {
    std::printf("sweeps = %d\nprobe = %.12f\nsame = %s\n", ours.sweeps, ours.row(1)[kColumns / 2],
                same != 0 ? "true" : "false");
  }
  return same != 0;
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int status = 2;
  try {
    status = compare_solvers(argc > 1 ? argv[1] : "heat.chor") ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
  }
  MPI_Finalize();
  return status;
}
