#include <cmath>

#include "job.hpp"
#include "nas_random.hpp"

namespace twin {

void npb_ep(const Job& job) {
  const std::map<std::string, int> exponents{{"S", 24}, {"W", 25}, {"A", 28}, {"B", 30}};
  const Block share = block(1 << exponents.at(job.text("class")), job.rank, job.size);
  NasRandom random{271828183};
  random.skip(2ULL * share.start);
  std::int64_t pairs = 0;
  double sx = 0, sy = 0;
  constexpr int kBatch = 1024;
  std::vector<std::pair<double, double>> inside(kBatch);
  for (int first = 0; first < share.count; first += kBatch) {
    int count = 0;
    for (int i = 0; i < std::min(kBatch, share.count - first); ++i) {
      const double u = 2 * random.draw() - 1;
      const double v = 2 * random.draw() - 1;
      inside[count] = {u, v};
      count += u * u + v * v <= 1 ? 1 : 0;
    }
    for (int i = 0; i < count; ++i) {
      const auto [u, v] = inside[i];
      const double t = u * u + v * v, f = std::sqrt(-2 * std::log(t) / t);
      sx += u * f;
      sy += v * f;
    }
    pairs += count;
  }
  double mine[] = {static_cast<double>(pairs), sx, sy}, total[3];
  MPI_Reduce(mine, total, 3, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
  if (job.rank == 0)
    std::printf("pairs = %.0f\nsx = %.12f\nsy = %.12f\n", total[0], total[1], total[2]);
}

}  // namespace twin
