// Non-blocking halos, sparse exchanges and transposes. Every buffer is made once, whatever lies in
// order travels in place, and nothing is sent from a rank to itself.

#include <array>
#include <cstring>

#include "job.hpp"

namespace twin {
namespace {

/// A periodic cube or square with one layer of ghosts. The axes take turns, which fills the
/// corners.
class GhostedBlock {
 public:
  GhostedBlock(const Job& job, int axes, int n) : side_(n + 2) {
    std::vector<int> dims(axes);
    const std::vector<int> periodic(axes, 1);
    MPI_Dims_create(job.size, axes, dims.data());
    MPI_Cart_create(MPI_COMM_WORLD, axes, dims.data(), periodic.data(), 0, &grid_);
    std::ptrdiff_t count = 1;
    for (int axis = axes - 1; axis >= 0; --axis, count *= side_) {
      Axis& added = axes_.emplace_back(Axis{count, dims[axis] == 1});
      MPI_Cart_shift(grid_, axis, 1, added.neighbours.data(), &added.neighbours[1]);
    }
    cells.resize(count);
    for (auto& buffer : buffers_) buffer.resize(count / side_);
  }
  GhostedBlock(const GhostedBlock&) = delete;
  GhostedBlock& operator=(const GhostedBlock&) = delete;
  ~GhostedBlock() { MPI_Comm_free(&grid_); }

  void fill_ghosts() {
    for (const Axis& axis : axes_) axis.is_alone ? wrap(axis.run) : trade(axis);
  }

  std::vector<double> cells;

 private:
  struct Axis {
    std::ptrdiff_t run;  ///< The cells of a layer that lie together.
    bool is_alone;
    std::array<int, 2> neighbours{};
  };

  static void move(double* to, const double* from, std::ptrdiff_t run) {
    if (run == 1) {
      *to = *from;
    } else {
      std::memcpy(to, from, run * sizeof(double));
    }
  }

  /// Visits the first cell of each stack of layers, and its place in a buffer.
  template <class Visit>
  void for_each_stack(std::ptrdiff_t run, Visit visit) {
    double* const end = cells.data() + cells.size();
    std::ptrdiff_t at = 0;
    for (double* stack = cells.data(); stack < end; stack += run * side_, at += run)
      visit(stack, at);
  }

  void wrap(std::ptrdiff_t run) {
    for_each_stack(run, [&](double* stack, std::ptrdiff_t) {
      move(stack, stack + (side_ - 2) * run, run);
      move(stack + (side_ - 1) * run, stack + run, run);
    });
  }

  void trade(const Axis& axis) {
    const std::ptrdiff_t run = axis.run;
    const int count = static_cast<int>(buffers_[0].size());
    // The low and the high ghosts, and then the low and the high face.
    const std::array<std::ptrdiff_t, 4> layers{0, (side_ - 1) * run, run, (side_ - 2) * run};
    const bool packs = run < count;
    const auto data = [&](int i) { return packs ? buffers_[i].data() : cells.data() + layers[i]; };
    std::array<MPI_Request, 4> requests{};
    for (int i = 0; i < 2; ++i) {
      MPI_Irecv(data(i), count, MPI_DOUBLE, axis.neighbours[i], i, grid_, &requests[i]);
    }
    if (packs) {
      for_each_stack(run, [&](const double* stack, std::ptrdiff_t at) {
        for (int i = 2; i < 4; ++i) move(&buffers_[i][at], stack + layers[i], run);
      });
    }
    for (int i = 2; i < 4; ++i) {
      MPI_Isend(data(i), count, MPI_DOUBLE, axis.neighbours[i - 2], 3 - i, grid_, &requests[i]);
    }
    MPI_Waitall(4, requests.data(), MPI_STATUSES_IGNORE);
    if (!packs) return;
    for_each_stack(run, [&](double* stack, std::ptrdiff_t at) {
      for (int i = 0; i < 2; ++i) move(stack + layers[i], &buffers_[i][at], run);
    });
  }

  std::ptrdiff_t side_;
  MPI_Comm grid_ = MPI_COMM_NULL;
  std::vector<Axis> axes_;
  std::array<std::vector<double>, 4> buffers_;
};

long long halos(const Job& job, int axes, int rounds, int n) {
  GhostedBlock block(job, axes, n);
  std::size_t last = 0;
  for (int axis = 0; axis < axes; ++axis) last = last * (n + 2) + n;
  for (int round = 0; round < rounds; ++round) {
    block.fill_ghosts();
    block.cells[last] = block.cells[0] + 1;
  }
  return static_cast<long long>(block.cells[last]);
}

/// Synchronous sends and a barrier that does not block. Letters come back in their senders' order.
class Post {
 public:
  using Letter = std::pair<int, long long>;

  explicit Post(const Job& job) : self_(job.rank) {}

  void exchange(const std::vector<Letter>& out, std::vector<Letter>& came) {
    tag_ = 1 - tag_;
    for (auto& [to, values] : sent_) values.clear();
    for (auto& [from, values] : received_) values.clear();
    for (const auto& [to, value] : out)
      parcel(to == self_ ? received_ : sent_, to).push_back(value);
    requests_.clear();
    for (auto& [to, values] : sent_) {
      if (values.empty()) continue;
      MPI_Issend(values.data(), static_cast<int>(values.size()), MPI_LONG_LONG, to, tag_,
                 MPI_COMM_WORLD, &requests_.emplace_back());
    }
    receive_until_done();
    requests_.resize(1);
    MPI_Ibarrier(MPI_COMM_WORLD, requests_.data());
    receive_until_done();

    std::ranges::sort(received_, {}, &Parcel::first);
    came.clear();
    for (const auto& [from, values] : received_) {
      for (const long long value : values) came.emplace_back(from, value);
    }
  }

 private:
  using Parcel = std::pair<int, std::vector<long long>>;

  static std::vector<long long>& parcel(std::vector<Parcel>& parcels, int rank) {
    for (Parcel& each : parcels) {
      if (each.first == rank) return each.second;
    }
    return parcels.emplace_back(rank, std::vector<long long>()).second;
  }

  void receive_until_done() {
    for (int done = 0; done == 0;) {
      int found = 0;
      MPI_Status status;
      MPI_Iprobe(MPI_ANY_SOURCE, tag_, MPI_COMM_WORLD, &found, &status);
      if (found != 0) {
        int count = 0;
        MPI_Get_count(&status, MPI_LONG_LONG, &count);
        std::vector<long long>& values = parcel(received_, status.MPI_SOURCE);
        values.resize(count);
        MPI_Recv(values.data(), count, MPI_LONG_LONG, status.MPI_SOURCE, tag_, MPI_COMM_WORLD,
                 MPI_STATUS_IGNORE);
      }
      MPI_Testall(static_cast<int>(requests_.size()), requests_.data(), &done, MPI_STATUSES_IGNORE);
    }
  }

  int self_;
  int tag_ = 0;
  std::vector<Parcel> sent_;
  std::vector<Parcel> received_;
  std::vector<MPI_Request> requests_;
};

long long letters(const Job& job, int rounds, int n) {
  const std::array to{(job.rank + 1) % job.size, (job.rank + 2) % job.size};
  Post post(job);
  std::vector<Post::Letter> out(n), came;
  long long x = 0;
  for (int round = 0; round < rounds; ++round) {
    for (int i = 0; i < n; ++i) out[i] = {to[i % 2], x + 1};
    post.exchange(out, came);
    x = std::min(came.front().second, came.back().second);
  }
  return x;
}

/// A cube, as each rank's planes or as each rank's rows of every plane.
class SplitCube {
 public:
  SplitCube(const Job& job, int n)
      : job_(job), n_(n), own_(block(n, job.rank, job.size)), packed_(own_.count * n_ * n_) {
    planes.resize(packed_.size());
    rows.resize(packed_.size());
  }

  void to_rows() {
    for_each_other([&](int rank, Block theirs) {
      MPI_Irecv(in_rows(theirs), count(theirs), MPI_DOUBLE, rank, 0, MPI_COMM_WORLD, request());
    });
    for_each_other([&](int rank, Block theirs) {
      pack(theirs, in_packed(theirs));
      MPI_Isend(in_packed(theirs), count(theirs), MPI_DOUBLE, rank, 0, MPI_COMM_WORLD, request());
    });
    pack(own_, in_rows(own_));
    wait();
  }

  void to_planes() {
    for_each_other([&](int rank, Block theirs) {
      MPI_Irecv(in_packed(theirs), count(theirs), MPI_DOUBLE, rank, 0, MPI_COMM_WORLD, request());
    });
    for_each_other([&](int rank, Block theirs) {
      MPI_Isend(in_rows(theirs), count(theirs), MPI_DOUBLE, rank, 0, MPI_COMM_WORLD, request());
    });
    unpack(own_, in_rows(own_));
    wait();
    for_each_other([&](int, Block theirs) { unpack(theirs, in_packed(theirs)); });
  }

  std::vector<double> planes;
  std::vector<double> rows;

 private:
  template <class Visit>
  void for_each_other(Visit visit) const {
    for (int distance = 1; distance < job_.size; ++distance) {
      const int rank = (job_.rank + distance) % job_.size;
      visit(rank, block(static_cast<int>(n_), rank, job_.size));
    }
  }
  int count(Block theirs) const { return static_cast<int>(n_ * theirs.count * own_.count); }
  double* in_rows(Block theirs) { return rows.data() + n_ * theirs.start * own_.count; }
  double* in_packed(Block theirs) { return packed_.data() + n_ * theirs.start * own_.count; }
  double* in_plane(int z, Block theirs) { return planes.data() + (z * n_ + theirs.start) * n_; }

  void pack(Block theirs, double* to) {
    const std::ptrdiff_t run = theirs.count * n_;
    for (int z = 0; z < own_.count; ++z) std::copy_n(in_plane(z, theirs), run, to + z * run);
  }
  void unpack(Block theirs, const double* from) {
    const std::ptrdiff_t run = theirs.count * n_;
    for (int z = 0; z < own_.count; ++z) std::copy_n(from + z * run, run, in_plane(z, theirs));
  }
  MPI_Request* request() { return &requests_.emplace_back(); }
  void wait() {
    MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
    requests_.clear();
  }

  const Job& job_;
  std::ptrdiff_t n_;
  Block own_;
  std::vector<double> packed_;
  std::vector<MPI_Request> requests_;
};

long long transposes(const Job& job, int rounds, int n) {
  SplitCube cube(job, n);
  for (int round = 0; round < rounds; ++round) {
    cube.to_rows();
    cube.rows[0] += 1;
    cube.to_planes();
  }
  const std::size_t row = block(n, job.size - 1, job.size).start;
  return static_cast<long long>(cube.planes[row * n]);
}

}  // namespace

void neighbours(const Job& job) {
  const std::string kind = job.text("kind");
  const int rounds = job.number("rounds"), n = job.number("n");
  job.time([&] {
    if (kind == "letters") return letters(job, rounds, n);
    if (kind == "transposes") return transposes(job, rounds, n);
    return halos(job, kind == "halo_3d" ? 3 : 2, rounds, n);
  });
}

}  // namespace twin
