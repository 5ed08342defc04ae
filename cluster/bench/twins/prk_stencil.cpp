#include <cmath>

#include "job.hpp"

namespace twin {
namespace {

constexpr int kRadius = 2;

void apply_to_row(const double* __restrict in, double* __restrict out, std::ptrdiff_t n) {
  for (std::ptrdiff_t j = kRadius; j < n - kRadius; ++j) {
    const double near = (in[j + 1] - in[j - 1]) + (in[j + n] - in[j - n]);
    const double far = (in[j + 2] - in[j - 2]) + (in[j + 2 * n] - in[j - 2 * n]);
    out[j] += near / 4 + far / 8;
  }
}

}  // namespace

void prk_stencil(const Job& job) {
  const int n = job.number("n"), passes = job.number("passes"), halo = kRadius * n;
  const Block rows = block(n, job.rank, job.size);
  const int own = rows.count * n;
  std::vector<double> padded(own + 2 * halo), out(own);
  double* in = &padded[halo];
  for (int i = 0; i < rows.count; ++i) {
    for (int j = 0; j < n; ++j) in[i * n + j] = rows.start + i + j;
  }
  const int first = std::max(rows.start, kRadius) - rows.start;
  const int last = std::min(rows.start + rows.count, n - kRadius) - rows.start;

  for (int pass = 0; pass < passes; ++pass) {
    MPI_Sendrecv(in + own - halo, halo, MPI_DOUBLE, job.after(), 0, in - halo, halo, MPI_DOUBLE,
                 job.before(), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    MPI_Sendrecv(in, halo, MPI_DOUBLE, job.before(), 0, in + own, halo, MPI_DOUBLE, job.after(), 0,
                 MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    for (int i = first; i < last; ++i) apply_to_row(&in[i * n], &out[i * n], n);
    for (int at = 0; at < own; ++at) in[at] += 1;
  }

  double mine = 0, total = 0;
  for (const double x : out) mine += std::abs(x);
  MPI_Reduce(&mine, &total, 1, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
  if (job.rank == 0) std::printf("norm = %.9f\n", total / std::pow(n - 2 * kRadius, 2));
}

}  // namespace twin
