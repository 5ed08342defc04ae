// What cannot share a process with other tests. test_hosts.py names a scenario and reads the
// output.

#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <lqc/lqc.hpp>
#include <string>

namespace {

constexpr const char* kProgram = R"(location A, B; locations World = 0..;
extern fn risky(x: int) -> int;
chor index(i: int@B) -> int@A { B.[1, 2][i] ~> A }
chor host(x: int@B) -> int@A { B.risky(x) ~> A }
chor everywhere() { World.fail::<()>("all at once"); }
extern fn say(n: int);
chor talk(n: int@A) { A.{ print("lqc"); say(n); print("lqc again"); say(n + 1); } }
chor leave(status: int@B) { let x = A.1 ~> B; B.exit(status * x); }
extern pure fn own_rank() -> int;
chor branch() { if {A, B}.(own_rank() == 0) { A.(); } }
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
  runtime.emplace(pair, lqc::Options{.check_calls = scenario != "unchecked",
                                     .check_replicas = scenario == "replicas"});
  runtime->define("risky", [](std::int64_t x) {
    if (x == 1) throw std::runtime_error("the mesh is torn");
    if (x == 2) throw x;
    if (x == 3) std::exit(0);
    return x;
  });
  runtime->define("own_rank", [rank] { return std::int64_t{rank}; });
  runtime->define("say", [](std::int64_t n) { std::cout << "callback " << n << '\n'; });
  runtime->on_failure([scenario](const std::string& message) {
    if (scenario == "handler-exits") std::exit(7);
    std::printf("handler: %s\n", message.c_str());
    throw std::runtime_error("a handler's own failure");
  });
  program = runtime->compile(kProgram);

  if (scenario == "output") {
    std::ios::sync_with_stdio(false);
    if (rank == 0) std::cout << "host\n";
    program->call("talk", 1);
    if (rank == 0) std::cout << "host again\n";
    program->call("index", 9);
  }
  if (scenario == "exit") {
    std::printf("rank %d\n", rank);
    program->call("leave", std::stoi(argv[2]));
  }
  if (scenario == "callback-exits") program->call("host", 3);
  if (scenario == "index" || scenario == "handler-exits") program->call("index", 9);
  if (scenario == "exception") program->call("host", 1);
  if (scenario == "other-exception") program->call("host", 2);
  if (scenario == "everywhere") program->call("everywhere");
  if (scenario == "unchecked") program->call("index", "nine");
  if (scenario == "replicas" || scenario == "unchecked-replicas") program->call("branch");
  if (scenario == "pairs") program->call("host", rank / 2);
  program->call("host", 0);
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Finalize();
  print_error([] { program->call("host", 0); });
}
