#include "job.hpp"

namespace twin {
namespace {

constexpr int kStrip = 16;

double sweep_row(const double* __restrict above, double* __restrict row, int width) {
  double value = row[0];
  for (int j = 1; j < width; ++j) row[j] = value += above[j] - above[j - 1];
  return value;
}

}  // namespace

void prk_pipeline(const Job& job) {
  const int m = job.number("m"), n = job.number("n"), passes = job.number("passes");
  const Block columns = block(n - 1, job.rank, job.size);
  const int width = columns.count + 1, last = job.size - 1;
  std::vector<double> grid(m * width);
  for (int j = 0; j < width; ++j) grid[j] = columns.start + j;
  for (int i = 1; i < m; ++i) grid[i * width] = i;

  double edge[kStrip];
  for (int pass = 0; pass < passes; ++pass) {
    for (int top = 1; top < m; top += kStrip) {
      const int height = std::min(kStrip, m - top);
      MPI_Recv(edge, height, MPI_DOUBLE, job.before(), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      for (int i = 0; i < height; ++i) {
        double* row = &grid[(top + i) * width];
        if (job.rank > 0) row[0] = edge[i];
        edge[i] = sweep_row(row - width, row, width);
      }
      MPI_Send(edge, height, MPI_DOUBLE, job.after(), 0, MPI_COMM_WORLD);
    }
    double corner = grid.back();
    if (job.rank == last && last > 0) MPI_Send(&corner, 1, MPI_DOUBLE, 0, 1, MPI_COMM_WORLD);
    if (job.rank == 0 && last > 0)
      MPI_Recv(&corner, 1, MPI_DOUBLE, last, 1, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (job.rank == 0) grid[0] = -corner;
  }
  if (job.rank == last) std::printf("corner = %.0f\n", grid.back());
}

}  // namespace twin
