#include "job.hpp"

namespace twin {
namespace {

using Number = std::int64_t;

void send_to(int rank, const Number* data, int count = 1) {
  MPI_Send(data, count, MPI_INT64_T, rank, 0, MPI_COMM_WORLD);
}

void receive_from(int rank, Number* data, int count = 1) {
  MPI_Recv(data, count, MPI_INT64_T, rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

/// Rank 0 sends the numbers, and the worker sends them back with the last one raised.
void round_trip(int rank, int worker, Number* data, int count) {
  if (rank == 0) {
    send_to(worker, data, count);
    receive_from(worker, data, count);
  } else if (rank == worker) {
    receive_from(0, data, count);
    ++data[count - 1];
    send_to(0, data, count);
  }
}

Number pingpong(const Job& job, int rounds, int length) {
  std::vector<Number> xs(length);
  for (int i = 0; i < rounds; ++i) round_trip(job.rank, 1, xs.data(), length);
  return xs.back();
}

Number allreduce(const Job&, int rounds, int) {
  Number x = 0;
  for (int i = 0; i < rounds; ++i) {
    const Number mine = x / 2 + 1;
    MPI_Allreduce(&mine, &x, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
  }
  return x / 2;
}

Number multicast(const Job& job, int rounds, int length) {
  std::vector<Number> xs(length, job.rank == 0 ? 1 : 0);
  Number total = 0;
  for (int i = 0; i < rounds; ++i) {
    MPI_Bcast(xs.data(), length, MPI_INT64_T, 0, MPI_COMM_WORLD);
    total += xs.back();
  }
  if (job.rank == 1) send_to(0, &total);
  if (job.rank == 0) receive_from(1, &total);
  return total;
}

Number scatter_gather(const Job& job, int rounds, int length) {
  const int count = length / job.size;
  std::vector<Number> xs(job.rank == 0 ? length : 0), part(count);
  for (int i = 0; i < rounds; ++i) {
    MPI_Scatter(xs.data(), count, MPI_INT64_T, part.data(), count, MPI_INT64_T, 0, MPI_COMM_WORLD);
    ++part.back();
    MPI_Gather(part.data(), count, MPI_INT64_T, xs.data(), count, MPI_INT64_T, 0, MPI_COMM_WORLD);
  }
  return job.rank == 0 ? xs.back() : 0;
}

Number calls(const Job& job, int rounds, int) {
  Number x = 0;
  for (int i = 0; i < 2 * rounds; ++i) {
    MPI_Barrier(MPI_COMM_WORLD);
    if (job.rank == i % 2) {
      send_to(1 - job.rank, &++x);
    } else {
      receive_from(1 - job.rank, &x);
    }
  }
  return x / 2;
}

Number pick(const Job& job, int rounds, int) {
  Number x = 0;
  for (int i = 0; i < rounds; ++i) {
    int worker = job.rank == 0 ? 1 + i % (job.size - 1) : 0;
    MPI_Bcast(&worker, 1, MPI_INT, 0, MPI_COMM_WORLD);
    round_trip(job.rank, worker, &x, 1);
  }
  return x;
}

}  // namespace

void messages(const Job& job) {
  const std::map<std::string, Number (*)(const Job&, int, int)> loops{
      {"pingpong", pingpong},
      {"array_pingpong", pingpong},
      {"allreduce", allreduce},
      {"multicast", multicast},
      {"array_multicast", multicast},
      {"scatter_gather", scatter_gather},
      {"calls", calls},
      {"pick", pick}};
  job.time(
      [&] { return loops.at(job.text("kind"))(job, job.number("rounds"), job.number("length")); });
}

}  // namespace twin
