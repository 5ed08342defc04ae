#include "job.hpp"

namespace twin {
namespace {

constexpr int kBand = 32;

void pack_transposed(const double* __restrict a, int n, int height, int width,
                     double* __restrict tile) {
  for (int band = 0; band < height; band += kBand) {
    const int end = std::min(band + kBand, height);
    for (int j = 0; j < width; ++j) {
      for (int i = band; i < end; ++i) tile[j * height + i] = a[i * n + j];
    }
  }
}

void add_tile(const double* __restrict tile, int n, int height, int width, double* __restrict b) {
  for (int i = 0; i < height; ++i) {
    for (int j = 0; j < width; ++j) b[i * n + j] += tile[i * width + j];
  }
}

}  // namespace

void prk_transpose(const Job& job) {
  const int n = job.number("n"), passes = job.number("passes");
  const Block rows = block(n, job.rank, job.size);
  const Layout columns(n, job.size, 1), tiles(n, job.size, rows.count);
  std::vector<double> a(tiles.total()), b(a.size()), outgoing(a.size()), incoming(a.size());
  for (int i = 0; i < rows.count; ++i) {
    for (int j = 0; j < n; ++j) a[i * n + j] = n * j + rows.start + i;
  }

  for (int pass = 0; pass < passes; ++pass) {
    for (int r = 0; r < job.size; ++r) {
      pack_transposed(&a[columns.starts[r]], n, rows.count, columns.counts[r],
                      &outgoing[tiles.starts[r]]);
    }
    MPI_Alltoallv(outgoing.data(), tiles.counts.data(), tiles.starts.data(), MPI_DOUBLE,
                  incoming.data(), tiles.counts.data(), tiles.starts.data(), MPI_DOUBLE,
                  MPI_COMM_WORLD);
    for (int r = 0; r < job.size; ++r) {
      add_tile(&incoming[tiles.starts[r]], n, rows.count, columns.counts[r], &b[columns.starts[r]]);
    }
    for (double& x : a) x += 1;
  }

  double mine[2] = {job.after() == MPI_PROC_NULL ? b[b.size() - n] : 0, 0}, total[2];
  for (int at = 0; at < tiles.total(); ++at) {
    mine[1] += b[at] != (1.0 * n * rows.start + at) * passes + passes * (passes - 1) / 2.0;
  }
  MPI_Reduce(mine, total, 2, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
  if (job.rank == 0) std::printf("corner = %.0f\nwrong = %.0f\n", total[0], total[1]);
}

}  // namespace twin
