// A Boost.MPI program that farms its own class: which angle throws a ball farthest through air?
//
//   mpirun -n 4 shots shots.chor

#include <algorithm>
#include <boost/mpi/communicator.hpp>
#include <boost/mpi/environment.hpp>
#include <boost/serialization/vector.hpp>
#include <cmath>
#include <cstdio>
#include <lqc/lqc.hpp>
#include <lqc/serialization.hpp>
#include <numbers>
#include <vector>

namespace {

class Shot {
 public:
  Shot() = default;
  explicit Shot(int degrees) : degrees_(degrees) {}

  int degrees() const { return degrees_; }
  double range() const { return track_.empty() ? 0 : track_.back(); }

  void fly() {
    constexpr double kSpeed = 50;
    constexpr double kDrag = 0.005;
    constexpr double kStep = 1e-3;
    double across = kSpeed * std::cos(degrees_ * std::numbers::pi / 180);
    double up = kSpeed * std::sin(degrees_ * std::numbers::pi / 180);
    for (double height = 0; height >= 0; height += up * kStep) {
      const double slowing = kDrag * std::hypot(across, up) * kStep;
      across -= slowing * across;
      up -= slowing * up + 9.81 * kStep;
      track_.push_back(range() + across * kStep);
    }
  }

 private:
  friend class boost::serialization::access;
  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive & degrees_ & track_;
  }

  int degrees_ = 0;
  std::vector<double> track_;  ///< The distance after each step.
};

}  // namespace

int main(int argc, char** argv) {
  const boost::mpi::environment environment(argc, argv);
  const boost::mpi::communicator world;

  lqc::Runtime runtime(world);
  runtime.define_type<Shot>("Shot");
  runtime.define("fly", [](Shot shot) {
    shot.fly();
    return shot;
  });

  // Only Root holds the parameter, so what the others pass is ignored.
  std::vector<Shot> shots;
  for (int degrees = 1; world.rank() == 0 && degrees < 90; ++degrees) shots.emplace_back(degrees);

  try {
    lqc::Program program = runtime.load(argc > 1 ? argv[1] : "shots.chor");
    if (const auto flown = program.call<std::vector<Shot>>("fly_all", shots)) {
      const Shot& best = *std::ranges::max_element(*flown, {}, &Shot::range);
      std::printf("degrees = %d\nrange = %.2f\n", best.degrees(), best.range());
    }
  } catch (const lqc::Error& error) {
    if (world.rank() == 0) std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
