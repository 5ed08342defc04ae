#include <array>
#include <bit>
#include <cmath>
#include <random>
#include <utility>

#include "job.hpp"

namespace twin {
namespace {

using Digest = std::array<std::uint32_t, 5>;

struct TreeNode {
  Digest digest;
  int depth;
};

Digest sha1(std::array<std::uint32_t, 80>& w, int length) {
  w[length] = 0x80000000;
  std::fill(&w[length + 1], &w[15], 0);
  w[15] = 32 * length;
  for (int i = 16; i < 80; ++i) w[i] = std::rotl(w[i - 3] ^ w[i - 8] ^ w[i - 14] ^ w[i - 16], 1);
  constexpr Digest kStart{0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0};
  std::uint32_t a = kStart[0], b = kStart[1], c = kStart[2], d = kStart[3], e = kStart[4];
  const auto round = [&](std::uint32_t mixed) {
    const std::uint32_t first = std::rotl(a, 5) + e + mixed;
    e = d, d = c, c = std::rotl(b, 30), b = a, a = first;
  };
  for (int i = 0; i < 20; ++i) round((d ^ (b & (c ^ d))) + 0x5a827999 + w[i]);
  for (int i = 20; i < 40; ++i) round((b ^ c ^ d) + 0x6ed9eba1 + w[i]);
  for (int i = 40; i < 60; ++i) round(((b & c) | (d & (b | c))) + 0x8f1bbcdc + w[i]);
  for (int i = 60; i < 80; ++i) round((b ^ c ^ d) + 0xca62c1d6 + w[i]);
  return {kStart[0] + a, kStart[1] + b, kStart[2] + c, kStart[3] + d, kStart[4] + e};
}

/// A rank that runs dry asks a random other for half of its stack. The end is found by counting the
/// loads sent and received, in waves, until two waves agree that none is in flight.
class TreeSearch {
 public:
  explicit TreeSearch(const Job& job)
      : job_(job),
        is_wide_(job.text("tree") == "T1"),
        depth_(job.number("depth")),
        random_(job.rank) {
    w_[4] = is_wide_ ? 19 : 42;
    if (job.rank == 0) stack_.push_back({sha1(w_, 5), 0});
  }

  long long run() {
    const int chunk = job_.number("chunk");
    while (!stack_.empty() || !is_over()) {
      for (int i = 0; i < chunk && !stack_.empty(); ++i) visit();
      if (stack_.empty() && !is_asking_ && job_.size > 1) ask();
      read_mail();
    }
    while (is_asking_) read_mail();
    MPI_Request all_answered;
    MPI_Ibarrier(MPI_COMM_WORLD, &all_answered);
    for (int done = 0; done == 0; MPI_Test(&all_answered, &done, MPI_STATUS_IGNORE)) read_mail();
    return visited_;
  }

 private:
  static constexpr int kAsk = 0;
  static constexpr int kLoad = 1;

  int children(const TreeNode& node) const {
    const double chance = (node.digest[4] & 0x7fffffff) / 2147483648.0;
    if (!is_wide_) return node.depth == 0 ? 2000 : chance < 0.124875 ? 8 : 0;
    if (node.depth >= depth_) return 0;
    return std::min(static_cast<int>(std::log(1 - chance) / std::log(0.8)), 100);
  }

  void visit() {
    const TreeNode node = stack_.back();
    stack_.pop_back();
    ++visited_;
    for (int i = 0, count = children(node); i < count; ++i) {
      std::copy(node.digest.begin(), node.digest.end(), w_.begin());
      w_[5] = i;
      stack_.push_back({sha1(w_, 6), node.depth + 1});
    }
  }

  void ask() {
    const int victim = (job_.rank + 1 + static_cast<int>(random_() % (job_.size - 1))) % job_.size;
    MPI_Send(nullptr, 0, MPI_BYTE, victim, kAsk, MPI_COMM_WORLD);
    is_asking_ = true;
  }

  void read_mail() {
    MPI_Status status;
    int found = 0, bytes = 0;
    // Open MPI looks before it reads the network.
    for (int attempt = 0; attempt < 2 && found == 0; ++attempt) {
      MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, &status);
    }
    if (found == 0) return;
    MPI_Get_count(&status, MPI_BYTE, &bytes);
    std::vector<TreeNode> load(bytes / sizeof(TreeNode));
    MPI_Recv(load.data(), bytes, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
    if (status.MPI_TAG == kAsk) return give_half(status.MPI_SOURCE);
    is_asking_ = false;
    loads_[1] += load.empty() ? 0 : 1;
    stack_ = std::move(load);
  }

  void give_half(int thief) {
    std::vector<TreeNode> kept, given;
    for (std::size_t i = 0; i < stack_.size(); ++i)
      (i % 2 == 0 ? kept : given).push_back(stack_[i]);
    stack_ = std::move(kept);
    loads_[0] += given.empty() ? 0 : 1;
    MPI_Send(given.data(), static_cast<int>(given.size() * sizeof(TreeNode)), MPI_BYTE, thief,
             kLoad, MPI_COMM_WORLD);
  }

  /// Only an idle rank joins a wave.
  bool is_over() {
    if (wave_ == MPI_REQUEST_NULL) {
      totals_ = loads_;
      MPI_Iallreduce(MPI_IN_PLACE, totals_.data(), 2, MPI_LONG_LONG, MPI_SUM, MPI_COMM_WORLD,
                     &wave_);
    }
    int done = 0;
    MPI_Test(&wave_, &done, MPI_STATUS_IGNORE);
    return done != 0 && std::exchange(received_before_, totals_[1]) == totals_[0];
  }

  const Job& job_;
  bool is_wide_;
  int depth_;
  std::minstd_rand random_;
  std::array<std::uint32_t, 80> w_{};
  std::vector<TreeNode> stack_;
  long long visited_ = 0;
  bool is_asking_ = false;
  std::array<long long, 2> loads_{};  ///< Sent and received.
  std::array<long long, 2> totals_{};
  long long received_before_ = -1;
  MPI_Request wave_ = MPI_REQUEST_NULL;
};

}  // namespace

void uts(const Job& job) {
  const long long mine = TreeSearch(job).run();
  long long nodes = 0;
  MPI_Reduce(&mine, &nodes, 1, MPI_LONG_LONG, MPI_SUM, 0, MPI_COMM_WORLD);
  if (job.rank == 0) std::printf("nodes = %lld\n", nodes);
}

}  // namespace twin
