// All the checks that need real MPI, in one launch of five ranks. Every rank runs every test.

#include "mpi/transport.hpp"

#include <gtest/gtest.h>

#include <array>

#include "mpi/call_counts.hpp"
#include "runtime/job.hpp"
#include "runtime/lease.hpp"

namespace lqc::mpi {
namespace {

using Calls = std::map<std::string, int>;
using runtime::Rank;

constexpr Rank kRanks = 5;

Rank world_rank() {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

/// What one rank of a job does, up to the freeing of its communicators.
Calls calls_of(const std::string& text, const runtime::Options& options = {}) {
  testing::Job job(text, kRanks);
  const auto transport = make_transport(MPI_COMM_WORLD);
  runtime::Endpoint endpoint(*transport, options);
  testing::mpi_calls().clear();
  job.run(endpoint);
  return testing::mpi_calls();
}

Calls calls_of_main(const std::string& body, const runtime::Options& options = {}) {
  return calls_of("location A, B, C; locations World = 0..; chor main() {" + body + "}", options);
}

/// On the ranks in `mask`: making one communicator, which includes the vote, and then `calls`.
Calls on_new_communicator(unsigned mask, Calls calls) {
  if ((mask >> world_rank() & 1U) == 0) return {};
  ++calls["Comm_create_group"];
  ++calls["Allreduce"];
  return calls;
}

TEST(MpiCalls, ASynchronizedStepIsOneBarrierUnlessRelaxed) {
  const std::string text = R"(
    location A; locations World = 0..;
    chor pair(x: int@A, y: int@A) -> (int@A, (int@A, int@A)) { (x, (y, x)) }
    chor main() { for i in World.(0..10) { let (a, (b, c)) = pair(A.i, A.1); } })";
  EXPECT_EQ(calls_of(text), (Calls{{"Barrier", 20}}));
  EXPECT_EQ(calls_of(text, {.barriers = false}), Calls{});
}

TEST(MpiCalls, AMulticastIsABroadcastOnACommunicatorThatOnlyItsMembersMakeOnce) {
  EXPECT_EQ(calls_of_main("for i in World.(0..7) { A.i ~> {B, C}; C.i ~> {A, B}; }"),
            on_new_communicator(0b00111, {{"Bcast", 14}}));
  EXPECT_EQ(calls_of_main("B.1 ~> World;"), (Calls{{"Bcast", 1}}));
  EXPECT_EQ(calls_of_main(R"(for i in World.(0..4) {
                               let locs Team = World.subset(World, [4, 1, 3]);
                               B.i ~> Team;
                             })"),
            on_new_communicator(0b11010, {{"Bcast", 4}}));
}

TEST(MpiCalls, AConclavesBarriersAreAmongItsMembers) {
  EXPECT_EQ(calls_of(R"(location A, B, C; locations World = 0..;
                        chor meet() on {A, C} {}
                        chor main() { meet(); meet(); meet(); })"),
            on_new_communicator(0b00101, {{"Barrier", 3}}));
}

TEST(MpiCalls, RanksOutsideTheProgramStayIdle) {
  EXPECT_EQ(calls_of("location A, B; chor step() {} chor main() { step(); }"),
            on_new_communicator(0b00011, {{"Barrier", 1}}));
}

TEST(MpiCalls, ASendIsOneMessageThatMayBeSynchronous) {
  const auto expected = [](const char* send) {
    const std::array<Calls, kRanks> by_rank{Calls{{send, 2}}, Calls{{"Recv", 2}}};
    return by_rank[world_rank()];
  };
  const std::string body = "A.1 ~> B; A.array(500, 1.0) ~> B;";
  EXPECT_EQ(calls_of_main(body), expected("Send"));
  EXPECT_EQ(calls_of_main(body, {.synchronous_sends = true}), expected("Ssend"));
}

TEST(MpiCalls, EachCollectiveIsItsMpiOperation) {
  const std::vector<std::pair<std::string, Calls>> table{
      {"scatter(A.range(9), World);", {{"Scatterv", 1}}},
      {"scatter(A.array(0, \"\"), World);", {{"Scatterv", 1}}},
      {"gather(each World.[1], B);", {{"Gatherv", 1}}},
      {"gather(each World.[\"x\"], World);", {{"Allgatherv", 1}}},
      {"reduce(each World.1.0, min, C);", {{"Reduce", 1}}},
      {"reduce(each World.1.0, sum, World);", {{"Allreduce", 1}}},
      {"reduce(each World.[1], sum, A);", {{"Allreduce", 1}, {"Reduce", 1}}},
      {"scan(each World.1, sum);", {{"Scan", 1}}},
      {"shift(each World.1, 1, 0);", {{"Sendrecv", 1}}},
      {"rotate(each World.1, -1);", {{"Sendrecv", 1}}},
      {"rotate(each World.[1], -1);", {{"Isend", 1}, {"Recv", 1}}},
      {"alltoall(each World.range(5));", {{"Alltoall", 1}}},
      {"alltoall(each World.array(5, [1]));", {{"Alltoall", 1}, {"Alltoallv", 1}}},
  };
  for (const auto& [body, calls] : table) EXPECT_EQ(calls_of_main(body), calls) << body;
}

TEST(MpiTransport, RunsTheCasesOnAnyCommunicatorHoweverItIsRun) {
  for (const std::string& name : testing::kStressedCases) {
    const testing::Case test(name);
    const Rank ranks = test.rank_counts.back();
    MPI_Comm reversed = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, world_rank() < ranks ? 0 : MPI_UNDEFINED, -world_rank(),
                   &reversed);
    if (reversed == MPI_COMM_NULL) continue;
    const auto transport = make_transport(reversed);
    MPI_Comm_free(&reversed);
    testing::Job job(test.text, ranks);
    for (const runtime::Options& options : testing::kStressOptions) {
      runtime::Endpoint endpoint(*transport, options);
      const std::vector<std::string> lines = job.run(endpoint);
      EXPECT_TRUE(lines.empty() || lines == test.output) << name;
      std::int64_t count = std::ssize(lines);
      transport->reduce(transport->whole(), runtime::kEveryMember, {}, runtime::bytes_of(count),
                        runtime::mutable_bytes_of(count).data());
      EXPECT_EQ(count, std::ssize(test.output)) << name;
    }
  }
}

// It needs 12 GB of memory. Run it with --gtest_also_run_disabled_tests.
TEST(MpiTransport, DISABLED_CarriesValuesPast2GiB) {
  const Calls calls = calls_of(R"(
    location A, B, C;
    const N: int = 290_000_000;
    fn whole(x: [int]) -> bool { len(x) == N && x[0] == 0 && x[N / 2] == N / 2 && x[N - 1] == N - 1 }
    chor main() {
      let x = A.range(N);
      do { let y = x ~> B; B.assert(whole(y)); }
      do { let y = x ~> {B, C}; C.assert(whole(y)); }
      do { let y = gather(scatter(x, {B, C}), A); A.assert(whole(y)); }
      do { let y = A.[x] ~> B; B.assert(whole(y[0])); }
      do { let y = farm(A.[x], B, whole); A.assert(y[0]); }
    })");
  EXPECT_EQ(calls.contains("Bcast"), world_rank() < 3);
}

TEST(MpiTransport, FreesWhatItCannotCache) {
  Calls calls = calls_of(testing::Case("picked_sets").text, {.max_cached_communicators = 4});
  EXPECT_GT(calls["Comm_create_group"], 30);
  EXPECT_LE(calls["Comm_create_group"] - calls["Comm_free"], 4);
}

TEST(MpiTransport, LeavesTheHostAndOtherTransportsAlone) {
  int hosts_own = 0;
  MPI_Request wildcard = MPI_REQUEST_NULL;
  MPI_Irecv(&hosts_own, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &wildcard);

  const auto other = make_transport(MPI_COMM_WORLD);
  const Rank rank = other->rank();
  const runtime::Request pending =
      other->start_send((rank + 1) % kRanks, runtime::Tag::Report, runtime::bytes_of(rank),
                        runtime::SendMode::Standard);
  calls_of_main("A.1 ~> {B, C}; let xs = farm(A.range(50), World, World.(|i: int| i));");
  Rank previous = -1;
  other->receive((rank + kRanks - 1) % kRanks, runtime::Tag::Report,
                 runtime::mutable_bytes_of(previous));
  other->wait(pending);
  EXPECT_EQ((previous + 1) % kRanks, rank);

  const int answer = 42;
  MPI_Send(&answer, 1, MPI_INT, rank, 0, MPI_COMM_WORLD);
  MPI_Wait(&wildcard, MPI_STATUS_IGNORE);
  EXPECT_EQ(hosts_own, answer);

  MPI_Errhandler handler = MPI_ERRHANDLER_NULL;
  MPI_Comm_get_errhandler(MPI_COMM_WORLD, &handler);
  EXPECT_EQ(handler, MPI_ERRORS_ARE_FATAL);
  MPI_Errhandler_free(&handler);
}

TEST(MpiTransport, ErrorsAreExceptions) {
  EXPECT_THROW(make_transport(MPI_COMM_NULL), runtime::TransportError);
  EXPECT_THROW(make_transport(MPI_COMM_WORLD)->send(99, {}, {}, {}), runtime::TransportError);

  MPI_Comm half = MPI_COMM_NULL;
  MPI_Comm between = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, world_rank() % 2, 0, &half);
  MPI_Intercomm_create(half, 0, MPI_COMM_WORLD, 1 - world_rank() % 2, 0, &between);
  EXPECT_THROW(make_transport(between), runtime::TransportError);
  MPI_Comm_free(&between);
  MPI_Comm_free(&half);
}

/// Holds every kind of MPI object that a transport can, to be destroyed after MPI_Finalize.
struct Survivor {
  Survivor() {
    runtime::Group most(core::RankSet::range(1, kRanks), endpoint.rank());
    if (!most.has_self()) return;
    std::byte one{1};
    runtime::Lease(endpoint, most).reduce(runtime::kEveryMember, {NumberKind::U8}, {&one, 1}, &one);
  }
  std::unique_ptr<runtime::Transport> transport = make_transport(MPI_COMM_WORLD);
  runtime::Endpoint endpoint{*transport, {}};
};

}  // namespace
}  // namespace lqc::mpi

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  GTEST_FLAG_SET(brief, lqc::mpi::world_rank() != 0);
  // The other ranks would wait for ever for one that threw.
  GTEST_FLAG_SET(catch_exceptions, false);
  ::testing::InitGoogleTest(&argc, argv);
  const int status = RUN_ALL_TESTS();
  // Open MPI ends the process with an error if this frees anything after MPI_Finalize.
  const lqc::mpi::Survivor survivor;
  MPI_Finalize();
  return status;
}
