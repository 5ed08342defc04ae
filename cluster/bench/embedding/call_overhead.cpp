// What a call from a host costs over the same work in plain MPI.
//
//   mpirun -n 2 build/release/bench/call_overhead [calls]
//
// Each round times the baseline, a checked call and an unchecked call in turn, on the slowest rank.
// The table has the medians over the rounds.

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <lqc/lqc.hpp>
#include <vector>

namespace {

constexpr int kRounds = 11;

constexpr const char* kProgram = R"(
  locations World = 0..;
  chor echo(x: float@each World) -> float@each World { x }
  chor replicated(x: float@World) -> float@World { x }
  chor last(xs: [float]@each World) -> float@each World { each World.xs[len(xs) - 1] }
  chor total(x: float@each World) -> float@World { reduce(x, sum, World) }
)";

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

class Bench {
 public:
  explicit Bench(int calls) : calls_(calls) {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    if (rank_ == 0) {
      std::printf("%-28s %9s %9s %9s %9s\n", "microseconds a call", "baseline", "call", "overhead",
                  "unchecked");
    }
  }

  template <class Baseline, class Call>
  void compare(const char* name, const Baseline& baseline, const Call& call) {
    const double expected = baseline();
    std::vector<double> plain;
    std::vector<double> checked;
    std::vector<double> unchecked;
    for (int round = 0; round < kRounds; ++round) {
      plain.push_back(microseconds(baseline, expected));
      checked.push_back(microseconds([&] { return call(checked_); }, expected));
      unchecked.push_back(microseconds([&] { return call(unchecked_); }, expected));
    }
    if (rank_ != 0) return;
    std::printf("%-28s %9.2f %9.2f %9.2f %9.2f\n", name, median(plain), median(checked),
                median(checked) - median(plain), median(unchecked) - median(plain));
  }

 private:
  template <class Work>
  double microseconds(const Work& work, double expected) const {
    MPI_Barrier(MPI_COMM_WORLD);
    const double start = MPI_Wtime();
    for (int call = 0; call < calls_; ++call) {
      if (work() != expected) throw std::runtime_error("a call gave the wrong result");
    }
    double seconds = MPI_Wtime() - start;
    MPI_Allreduce(MPI_IN_PLACE, &seconds, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return seconds / calls_ * 1e6;
  }

  int calls_;
  int rank_ = 0;
  lqc::Program checked_ = lqc::Runtime(MPI_COMM_WORLD).compile(kProgram);
  lqc::Program unchecked_ = lqc::Runtime(MPI_COMM_WORLD, {.check_calls = false}).compile(kProgram);
};

double plain_total() {
  const double mine = 1.5;
  double total = 0;
  MPI_Allreduce(&mine, &total, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  return total;
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  Bench bench(argc > 1 ? std::max(1, std::atoi(argv[1])) : 20'000);
  const std::vector<double> large(1U << 20U, 1.5);
  const auto nothing = [] { return 1.5; };
  const auto calling = [](const char* name, auto argument) {
    return [=](lqc::Program& program) { return *program.call<double>(name, argument); };
  };
  bench.compare("a per-rank float", nothing, calling("echo", 1.5));
  bench.compare("a replicated float", nothing, calling("replicated", 1.5));
  bench.compare("a per-rank span of 8 MiB", nothing, calling("last", std::span(large)));
  bench.compare("an allreduce", plain_total, calling("total", 1.5));
  MPI_Finalize();
}
