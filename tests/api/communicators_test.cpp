// The runtime leaves the host's MPI as it found it.

#include "api/embedding.hpp"

namespace lqc::test {
namespace {

TEST_F(Embedding, SeveralCommunicatorsAreInUseAtOnce) {
  // Even ranks and odd ranks, each in reverse order.
  MPI_Comm half = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank % 2, -rank, &half);
  Runtime on_half(half);
  MPI_Comm_free(&half);
  Program first = on_half.compile(R"(
    location First = 0; locations All = 0..;
    chor get(x: int@First) -> int@All { x ~> All })");
  Program whole = compile("");
  const int highest = (ranks - 1) % 2 == rank % 2 ? ranks - 1 : ranks - 2;
  for (int round = 0; round < 3; ++round) {
    // The halves need not keep in step with each other.
    for (int extra = 0; extra <= rank % 2; ++extra)
      EXPECT_EQ(first.call<Int>("get", rank), highest);
    EXPECT_EQ(whole.call<Int>("total", round), round * ranks);
  }
}

TEST_F(Embedding, APendingWildcardReceiveGetsOnlyTheHostsMessage) {
  int received = -1;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Irecv(&received, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &request);

  Program program = Runtime(MPI_COMM_WORLD).compile(with_prelude(R"(
    fn square(x: int) -> int { x * x }
    chor busy() -> int@World {
      let sent = A.1 ~> B;
      let shared = B.(sent + 1) ~> Rest;
      let squares = farm(A.[1, 2, 3], World, square);
      let part = reduce(each Rest.shared, max, A);
      A.(sum(squares) + part) ~> World
    })"));
  EXPECT_EQ(program.call<Int>("busy"), 16);

  int done = 0;
  MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  EXPECT_EQ(done, 0);
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Send(&rank, 1, MPI_INT, (rank + 1) % ranks, 0, MPI_COMM_WORLD);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  EXPECT_EQ(received, (rank + ranks - 1) % ranks);
}

TEST_F(Embedding, ErrorHandlersStayAsTheyWere) {
  const auto handler_of = [](MPI_Comm communicator) {
    MPI_Errhandler handler = MPI_ERRHANDLER_NULL;
    MPI_Comm_get_errhandler(communicator, &handler);
    MPI_Errhandler predefined = handler;
    MPI_Errhandler_free(&handler);
    return predefined;
  };
  MPI_Comm own = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &own);
  MPI_Comm_set_errhandler(own, MPI_ERRORS_RETURN);
  EXPECT_EQ(Runtime(own).compile(with_prelude("")).call<Int>("total", 1), ranks);
  EXPECT_EQ(handler_of(own), MPI_ERRORS_RETURN);
  EXPECT_EQ(handler_of(MPI_COMM_WORLD), MPI_ERRORS_ARE_FATAL);
  MPI_Comm_free(&own);
}

TEST_F(Embedding, OnlyAnIntracommunicatorWillDo) {
  EXPECT_THAT(error_of([] { Runtime{MPI_COMM_NULL}; }), HasSubstr("MPI_COMM_NULL"));
  MPI_Comm side = MPI_COMM_NULL;
  MPI_Comm bridge = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank == 0 ? 0 : 1, rank, &side);
  MPI_Intercomm_create(side, 0, MPI_COMM_WORLD, rank == 0 ? 1 : 0, 0, &bridge);
  EXPECT_THAT(error_of([&] { Runtime{bridge}; }), HasSubstr("an intercommunicator cannot be used"));
  MPI_Comm_free(&bridge);
  MPI_Comm_free(&side);
}

TEST_F(Embedding, ARuntimeGivesBackItsCommunicators) {
  // MPI hands out the lowest free Fortran handle, so a leak makes it climb.
  const auto next_handle = [] {
    MPI_Comm probe = MPI_COMM_NULL;
    MPI_Comm_dup(MPI_COMM_WORLD, &probe);
    const MPI_Fint handle = MPI_Comm_c2f(probe);
    MPI_Comm_free(&probe);
    return handle;
  };
  const MPI_Fint before = next_handle();
  Runtime(MPI_COMM_WORLD)
      .compile(with_prelude("chor f() { reduce(each Rest.1, sum, B); }"))
      .call("f");
  EXPECT_EQ(next_handle(), before);
}

}  // namespace
}  // namespace lqc::test
