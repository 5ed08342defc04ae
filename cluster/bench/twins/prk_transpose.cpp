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

/// The tile on the diagonal stays on its rank, so it goes straight from `a` to `b`.
void add_transposed(const double* __restrict a, int n, int side, double* __restrict b) {
  for (int band = 0; band < side; band += kBand) {
    const int end = std::min(band + kBand, side);
    for (int j = 0; j < side; ++j) {
      for (int i = band; i < end; ++i) b[j * n + i] += a[i * n + j];
    }
  }
}

}  // namespace

void prk_transpose(const Job& job) {
  const int n = job.number("n"), passes = job.number("passes");
  const Block rows = block(n, job.rank, job.size);
  const Layout columns(n, job.size, 1);
  std::vector<int> lengths = Layout(n, job.size, rows.count).counts;
  lengths[job.rank] = 0;
  const Layout tiles(std::move(lengths));
  std::vector<double> a(rows.count * n), b(a.size());
  std::vector<double> outgoing(tiles.total()), incoming(tiles.total());
  for (int i = 0; i < rows.count; ++i) {
    for (int j = 0; j < n; ++j) a[i * n + j] = n * j + rows.start + i;
  }

  for (int pass = 0; pass < passes; ++pass) {
    for (int r = 0; r < job.size; ++r) {
      if (r == job.rank) continue;
      pack_transposed(&a[columns.starts[r]], n, rows.count, columns.counts[r],
                      &outgoing[tiles.starts[r]]);
    }
    MPI_Alltoallv(outgoing.data(), tiles.counts.data(), tiles.starts.data(), MPI_DOUBLE,
                  incoming.data(), tiles.counts.data(), tiles.starts.data(), MPI_DOUBLE,
                  MPI_COMM_WORLD);
    for (int r = 0; r < job.size; ++r) {
      if (r == job.rank) continue;
      add_tile(&incoming[tiles.starts[r]], n, rows.count, columns.counts[r], &b[columns.starts[r]]);
    }
    add_transposed(&a[rows.start], n, rows.count, &b[rows.start]);
    for (double& x : a) x += 1;
  }

  double mine[2] = {job.after() == MPI_PROC_NULL ? b[b.size() - n] : 0, 0}, total[2];
  for (int at = 0; at < std::ssize(b); ++at) {
    mine[1] += b[at] != (1.0 * n * rows.start + at) * passes + passes * (passes - 1) / 2.0;
  }
  MPI_Reduce(mine, total, 2, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
  if (job.rank == 0) std::printf("corner = %.0f\nwrong = %.0f\n", total[0], total[1]);
}

}  // namespace twin
