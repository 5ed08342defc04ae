#include <span>

#include "job.hpp"

namespace twin {
namespace {

std::int64_t work(std::int64_t count) {
  std::int64_t x = count + 1;
  for (std::int64_t i = 0; i < count; ++i) {
    x ^= x << 13;
    x ^= x >> 7;
    x ^= x << 17;
  }
  return x;
}

/// Rank 0's window has the number of tasks that are taken, then the tasks, then their results. A
/// worker needs nothing of that rank's processor, so a long task there holds up nobody.
void take_tasks(MPI_Win window, std::int64_t tasks, std::int64_t batch) {
  std::vector<std::int64_t> mine(batch);
  for (;;) {
    std::int64_t first = 0;
    MPI_Fetch_and_op(&batch, &first, MPI_INT64_T, 0, 0, MPI_SUM, window);
    MPI_Win_flush(0, window);
    if (first >= tasks) return;
    const int count = static_cast<int>(std::min(batch, tasks - first));
    MPI_Get(mine.data(), count, MPI_INT64_T, 0, 1 + first, count, MPI_INT64_T, window);
    MPI_Win_flush(0, window);
    for (int i = 0; i < count; ++i) mine[i] = work(mine[i]);
    MPI_Put(mine.data(), count, MPI_INT64_T, 0, 1 + tasks + first, count, MPI_INT64_T, window);
  }
}

void list_tasks(const Job& job, std::span<std::int64_t> costs) {
  const std::int64_t tasks = std::ssize(costs), steps = job.number("steps"),
                     heavy = job.number("long");
  for (std::int64_t i = 0; i < tasks; ++i) {
    const bool is_long = tasks / 2 <= i && i < tasks / 2 + heavy;
    costs[i] = is_long ? steps * tasks / heavy : steps * (i * 37 % 100 + 1) / 50;
  }
}

}  // namespace

void farm(const Job& job) {
  constexpr int kBytes = sizeof(std::int64_t);
  const std::int64_t tasks = job.number("tasks");
  std::int64_t* shared = nullptr;
  MPI_Win window = MPI_WIN_NULL;
  MPI_Win_allocate(job.rank == 0 ? (1 + 2 * tasks) * kBytes : 0, kBytes, MPI_INFO_NULL,
                   MPI_COMM_WORLD, static_cast<void*>(&shared), &window);
  if (job.rank == 0) {
    shared[0] = 0;
    list_tasks(job, std::span(shared + 1, tasks));
  }
  MPI_Win_fence(MPI_MODE_NOSUCCEED, window);
  const double start = MPI_Wtime();
  MPI_Win_lock_all(0, window);
  if (job.rank > 0 || job.text("everyone") == "true")
    take_tasks(window, tasks, job.number("batch"));
  MPI_Win_unlock_all(window);
  MPI_Win_fence(MPI_MODE_NOSUCCEED, window);
  if (job.rank == 0) {
    std::printf("seconds = %.9f\n", MPI_Wtime() - start);
    long long checksum = 0;
    for (const std::int64_t x : std::span(shared + 1 + tasks, tasks)) {
      checksum = (31 * checksum + (x & 0xffffff)) % 1'000'000'007;
    }
    std::printf("result = %lld\n", checksum);
  }
  MPI_Win_free(&window);
}

}  // namespace twin
