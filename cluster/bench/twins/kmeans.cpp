#include <charconv>
#include <fstream>
#include <limits>

#include "job.hpp"

namespace twin {
namespace {

/// Reads a table that has a header, commas, and only numbers.
std::vector<double> read_table(const std::string& path, int& columns) {
  std::ifstream file(path);
  std::string line;
  if (!std::getline(file, line)) throw std::runtime_error("cannot read " + path);
  columns = 1 + static_cast<int>(std::count(line.begin(), line.end(), ','));
  std::vector<double> cells;
  while (std::getline(file, line)) {
    for (const char *at = line.data(), *end = at + line.size(); at < end; ++at) {
      at = std::from_chars(at, end, cells.emplace_back()).ptr;
    }
  }
  return cells;
}

/// `totals` gets each cluster's sums, then their sizes, the inertia and the number of moves.
void assign(const std::vector<double>& points, const std::vector<double>& centres, int k, int d,
            std::vector<int>& clusters, std::vector<double>& totals) {
  std::fill(totals.begin(), totals.end(), 0.0);
  double inertia = 0;
  int moved = 0;
  for (std::size_t i = 0; i < clusters.size(); ++i) {
    const double* point = &points[i * d];
    int nearest = 0;
    double least = std::numeric_limits<double>::infinity();
    for (int c = 0; c < k; ++c) {
      double squared = 0;
      for (int j = 0; j < d; ++j) {
        const double gap = point[j] - centres[c * d + j];
        squared += gap * gap;
      }
      if (squared < least) {
        nearest = c;
        least = squared;
      }
    }
    moved += clusters[i] != nearest;
    clusters[i] = nearest;
    inertia += least;
    totals[k * d + nearest] += 1;
    for (int j = 0; j < d; ++j) totals[nearest * d + j] += point[j];
  }
  totals[k * d + k] = inertia;
  totals[k * d + k + 1] = moved;
}

}  // namespace

void kmeans(const Job& job) {
  const int k = job.number("k");
  int shape[2] = {};
  auto& [n, d] = shape;
  std::vector<double> table;
  if (job.rank == 0) {
    table = read_table(job.text("input"), d);
    n = static_cast<int>(table.size()) / d;
  }
  MPI_Bcast(shape, 2, MPI_INT, 0, MPI_COMM_WORLD);
  std::vector<double> centres(k * d);
  for (std::int64_t c = 0; job.rank == 0 && c < k; ++c)
    std::copy_n(&table[c * n / k * d], d, &centres[c * d]);
  MPI_Bcast(centres.data(), k * d, MPI_DOUBLE, 0, MPI_COMM_WORLD);
  const Layout layout(n, job.size, d);
  std::vector<double> points(layout.counts[job.rank]), totals(k * d + k + 2);
  MPI_Scatterv(table.data(), layout.counts.data(), layout.starts.data(), MPI_DOUBLE, points.data(),
               layout.counts[job.rank], MPI_DOUBLE, 0, MPI_COMM_WORLD);

  std::vector<int> clusters(points.size() / d, -1);
  int iterations = 0;
  do {
    ++iterations;
    assign(points, centres, k, d, clusters, totals);
    MPI_Allreduce(MPI_IN_PLACE, totals.data(), k * d + k + 2, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    for (int i = 0; i < k * d; ++i) {
      if (const double members = totals[k * d + i / d]; members > 0)
        centres[i] = totals[i] / members;
    }
  } while (totals.back() > 0);
  if (job.rank == 0)
    std::printf("inertia = %.9f\niterations = %d\n", totals[k * d + k], iterations);
}

}  // namespace twin
