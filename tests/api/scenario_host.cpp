// What cannot share a process with other tests. test_hosts.py names a scenario and reads the
// output.

#include <cstdio>
#include <lqc/lqc.hpp>
#include <string>

namespace {

constexpr const char* kProgram = R"(location A, B; locations World = 0..;
extern fn risky(x: int) -> int;
chor index(i: int@B) -> int@A { B.[1, 2][i] ~> A }
chor host(x: int@B) -> int@A { B.risky(x) ~> A }
chor everywhere() { World.fail::<()>("all at once"); }
)";

template <class Action>
void print_error(const Action& action) {
  try {
    action();
  } catch (const lqc::Error& error) {
    std::puts(error.what());
  }
}

// Destroyed after main, and so after MPI_Finalize.
std::optional<lqc::Runtime> runtime;
std::optional<lqc::Program> program;

}  // namespace

int main(int argc, char** argv) {
  const std::string scenario = argc > 1 ? argv[1] : "";
  if (scenario == "lifetime") print_error([] { runtime.emplace(MPI_COMM_WORLD); });

  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm pair = MPI_COMM_WORLD;
  if (scenario == "pairs") MPI_Comm_split(MPI_COMM_WORLD, rank / 2, rank, &pair);
  runtime.emplace(pair, lqc::Options{.check_calls = scenario != "unchecked"});
  runtime->define("risky", [](std::int64_t x) {
    if (x == 1) throw std::runtime_error("the mesh is torn");
    if (x == 2) throw x;
    return x;
  });
  runtime->on_failure([](const std::string& message) {
    std::printf("handler: %s\n", message.c_str());
    throw std::runtime_error("a handler's own failure");
  });
  program = runtime->compile(kProgram);

  if (scenario == "index") program->call("index", 9);
  if (scenario == "exception") program->call("host", 1);
  if (scenario == "other-exception") program->call("host", 2);
  if (scenario == "everywhere") program->call("everywhere");
  if (scenario == "unchecked") program->call("index", "nine");
  if (scenario == "pairs") program->call("host", rank / 2);
  program->call("host", 0);
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Finalize();
  print_error([] { program->call("host", 0); });
}
