#include "job.hpp"

namespace twin {
namespace {

constexpr int kTaskTag = 0;
constexpr int kStopTag = 1;

std::int64_t work(std::int64_t count) {
  std::int64_t x = count + 1;
  for (std::int64_t i = 0; i < count; ++i) {
    x ^= x << 13;
    x ^= x >> 7;
    x ^= x << 17;
  }
  return x;
}

void serve() {
  for (;;) {
    std::int64_t task = 0;
    MPI_Status status;
    MPI_Recv(&task, 1, MPI_INT64_T, 0, MPI_ANY_TAG, MPI_COMM_WORLD, &status);
    if (status.MPI_TAG == kStopTag) return;
    const std::int64_t result = work(task);
    MPI_Send(&result, 1, MPI_INT64_T, 0, kTaskTag, MPI_COMM_WORLD);
  }
}

/// Sends each worker one task at a time.
std::vector<std::int64_t> manage(const std::vector<std::int64_t>& costs, int size) {
  std::vector<std::int64_t> results(costs.size());
  std::vector<std::size_t> task_of(size);
  std::size_t next = 0;
  const auto dispatch = [&](int worker) {
    if (next < costs.size()) {
      MPI_Send(&costs[task_of[worker] = next++], 1, MPI_INT64_T, worker, kTaskTag, MPI_COMM_WORLD);
    } else {
      MPI_Send(nullptr, 0, MPI_INT64_T, worker, kStopTag, MPI_COMM_WORLD);
    }
  };
  for (int worker = 1; worker < size; ++worker) dispatch(worker);
  for (std::size_t done = 0; done < costs.size(); ++done) {
    std::int64_t result = 0;
    MPI_Status status;
    MPI_Recv(&result, 1, MPI_INT64_T, MPI_ANY_SOURCE, kTaskTag, MPI_COMM_WORLD, &status);
    results[task_of[status.MPI_SOURCE]] = result;
    dispatch(status.MPI_SOURCE);
  }
  return results;
}

}  // namespace

void farm(const Job& job) {
  const std::int64_t tasks = job.number("tasks"), steps = job.number("steps"),
                     heavy = job.number("long");
  std::vector<std::int64_t> costs(job.rank == 0 ? tasks : 0);
  for (std::int64_t i = 0; i < std::ssize(costs); ++i) {
    const bool is_long = tasks / 2 <= i && i < tasks / 2 + heavy;
    costs[i] = is_long ? steps * tasks / heavy : steps * (i * 37 % 100 + 1) / 50;
  }
  MPI_Barrier(MPI_COMM_WORLD);
  if (job.rank != 0) return serve();
  const double start = MPI_Wtime();
  const std::vector<std::int64_t> results = manage(costs, job.size);
  std::printf("seconds = %.9f\n", MPI_Wtime() - start);
  long long checksum = 0;
  for (const std::int64_t x : results) checksum = (31 * checksum + (x & 0xffffff)) % 1'000'000'007;
  std::printf("result = %lld\n", checksum);
}

}  // namespace twin
