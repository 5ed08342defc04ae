// The twin of programs/overlap.chor. With --by_hand=0 it waits for each transfer at once, though
// with both neighbours together. With 1 it computes meanwhile, and fuses its reductions.
#include <array>
#include <numeric>

#include "job.hpp"

namespace twin {
namespace {

class OverlapLoops {
 public:
  explicit OverlapLoops(const Job& job)
      : job_(job),
        rounds_(job.number("rounds")),
        rows_(job.number("rows")),
        by_hand_(job.number("by_hand") != 0) {}

  double stencil() {
    Cells u = start();
    Cells v = u;
    for (int round = 0; round < rounds_; ++round) {
      start_rows(u, &u[0], &u[at(rows_ + 1)]);
      relax(u, v, 2, rows_);
      wait();
      relax(u, v, 1, 2);
      relax(u, v, rows_, rows_ + 1);
      u.swap(v);
    }
    return total(std::accumulate(u.begin() + kWidth, u.end() - kWidth, 0.0));
  }

  double cg() {
    Cells r = start();
    std::fill(r.begin(), r.begin() + kWidth, 0.0);
    std::fill(r.end() - kWidth, r.end(), 0.0);
    for (int y = 1; y <= rows_; ++y) r[at(y)] = r[at(y + 1) - 1] = 0;
    Cells p = r;
    Cells q(r.size());
    Cells z(r.size());
    Cells above(kWidth);
    Cells below(kWidth);
    double rho = total(inner_product(r, r));
    for (int round = 0; round < rounds_; ++round) {
      start_rows(p, above.data(), below.data());
      multiply(p, q);
      wait();
      for (int x = 0; x < kWidth; ++x) {
        q[at(1) + x] -= above[x];
        q[at(rows_) + x] -= below[x];
      }
      const double alpha = rho / total(inner_product(p, q));
      for (std::size_t i = 0; i < r.size(); ++i) r[i] -= alpha * q[i];
      const double next_rho = total_while(inner_product(r, r), [&] {
        for (std::size_t i = 0; i < z.size(); ++i) z[i] += alpha * p[i];
      });
      const double beta = next_rho / rho;
      for (std::size_t i = 0; i < p.size(); ++i) p[i] = r[i] + beta * p[i];
      rho = next_rho;
    }
    return total(std::accumulate(z.begin(), z.end(), 0.0));
  }

  double reductions() const {
    double x = 1;
    for (int round = 0; round < rounds_; ++round) {
      std::array parts{x + 1, x + 2, x + 3, x + 4};
      if (by_hand_) {
        MPI_Allreduce(MPI_IN_PLACE, parts.data(), 4, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
      } else {
        for (double& part : parts) part = total(part);
      }
      x = std::accumulate(parts.begin(), parts.end(), 0.0) / (8 * job_.size);
    }
    return x;
  }

  double long_messages() {
    constexpr int kLong = 32'768;
    constexpr int kRowsBetweenTests = 100;
    std::vector<std::int64_t> mine(kLong);
    std::vector<std::int64_t> theirs(kLong);
    std::int64_t x = job_.rank;
    for (int round = 0; round < rounds_; ++round) {
      std::fill(mine.begin(), mine.end(), x);
      MPI_Irecv(theirs.data(), kLong, MPI_INT64_T, (job_.rank + job_.size - 1) % job_.size, 0,
                MPI_COMM_WORLD, &requests_.emplace_back());
      MPI_Isend(mine.data(), kLong, MPI_INT64_T, (job_.rank + 1) % job_.size, 0, MPI_COMM_WORLD,
                &requests_.emplace_back());
      int is_done = by_hand_ ? 0 : 1;
      if (!by_hand_) wait();
      for (int row = 0; row < rows_; ++row) {
        for (int i = 0; i < 1000; ++i) x = (x * 1103515245 + 12345) & 0x7fffffff;
        if (is_done == 0 && row % kRowsBetweenTests == 0) {
          MPI_Testall(2, requests_.data(), &is_done, MPI_STATUSES_IGNORE);
        }
      }
      wait();
      x = (x + theirs.back()) & 0x7fffffff;
    }
    return static_cast<double>(x);
  }

 private:
  using Cells = std::vector<double>;
  static constexpr int kWidth = 256;

  static std::size_t at(int y) { return static_cast<std::size_t>(y) * kWidth; }

  Cells start() const {
    Cells cells(at(rows_ + 2));
    for (int y = 0; y < rows_ + 2; ++y) {
      for (int x = 0; x < kWidth; ++x) cells[at(y) + x] = (7 * y + 3 * x + 5 * job_.rank) % 11;
    }
    return cells;
  }

  static double around(const double* cell) {
    return (cell[-kWidth] + cell[kWidth]) + (cell[-1] + cell[1]);
  }
  static void relax(const Cells& u, Cells& v, int first, int end) {
    for (int y = first; y < end; ++y) {
      for (std::size_t i = at(y) + 1; i < at(y + 1) - 1; ++i) v[i] = 0.25 * around(&u[i]);
    }
  }
  void multiply(const Cells& p, Cells& q) const {
    for (int y = 1; y <= rows_; ++y) {
      for (std::size_t i = at(y) + 1; i < at(y + 1) - 1; ++i) q[i] = 4 * p[i] - around(&p[i]);
    }
  }
  /// In lanes, as lqc's `dot` is.
  static double inner_product(const Cells& a, const Cells& b) {
    std::array<double, 16> lanes{};
    for (std::size_t i = 0; i < a.size(); i += lanes.size()) {
      for (std::size_t k = 0; k < lanes.size(); ++k) lanes[k] += a[i + k] * b[i + k];
    }
    return std::accumulate(lanes.begin(), lanes.end(), 0.0);
  }

  void trade(const double* sent, double* received, int count, int peer) {
    MPI_Irecv(received, count, MPI_DOUBLE, peer, 0, MPI_COMM_WORLD, &requests_.emplace_back());
    MPI_Isend(sent, count, MPI_DOUBLE, peer, 0, MPI_COMM_WORLD, &requests_.emplace_back());
  }
  void start_rows(const Cells& u, double* above, double* below) {
    trade(&u[at(1)], above, kWidth, job_.before());
    trade(&u[at(rows_)], below, kWidth, job_.after());
    if (!by_hand_) wait();
  }
  void wait() {
    MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
    requests_.clear();
  }

  static double total(double part) {
    MPI_Allreduce(MPI_IN_PLACE, &part, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return part;
  }
  /// Among few ranks this takes one hop, and needs no help while the rank computes, which
  /// MPI_Iallreduce does not promise.
  template <class Work>
  double total_while(double part, const Work& work) {
    if (!by_hand_) {
      part = total(part);
      work();
      return part;
    }
    parts_.assign(static_cast<std::size_t>(job_.size), part);
    for (int peer = 0; peer < job_.size; ++peer) {
      if (peer != job_.rank) trade(&part, &parts_[peer], 1, peer);
    }
    work();
    wait();
    return std::accumulate(parts_.begin(), parts_.end(), 0.0);
  }

  const Job& job_;
  int rounds_;
  int rows_;
  bool by_hand_;
  std::vector<MPI_Request> requests_;
  std::vector<double> parts_;
};

}  // namespace

void overlap(const Job& job) {
  OverlapLoops loops(job);
  const std::string kind = job.text("kind");
  const auto run = [&] {
    if (kind == "stencil") return loops.stencil();
    if (kind == "cg") return loops.cg();
    return kind == "reductions" ? loops.reductions() : loops.long_messages();
  };
  run();
  const double begin = MPI_Wtime();
  MPI_Barrier(MPI_COMM_WORLD);
  const double result = run();
  if (job.rank == 0) std::printf("seconds = %.9f\nresult = %.17g\n", MPI_Wtime() - begin, result);
}

}  // namespace twin
