#include "mpi/call_counts.hpp"

#include <mpi.h>

std::map<std::string, int>& lqc::testing::mpi_calls() {
  static std::map<std::string, int> calls;
  return calls;
}

namespace {

int counted(const char* name, int outcome) {
  ++lqc::testing::mpi_calls()[name];
  return outcome;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): each MPI has its own names.

int MPI_Send(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm) {
  return counted("Send", PMPI_Send(data, count, type, to, tag, comm));
}

int MPI_Ssend(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm) {
  return counted("Ssend", PMPI_Ssend(data, count, type, to, tag, comm));
}

int MPI_Isend(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
              MPI_Request* request) {
  return counted("Isend", PMPI_Isend(data, count, type, to, tag, comm, request));
}

int MPI_Issend(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
               MPI_Request* request) {
  return counted("Issend", PMPI_Issend(data, count, type, to, tag, comm, request));
}

int MPI_Recv(void* data, int count, MPI_Datatype type, int from, int tag, MPI_Comm comm,
             MPI_Status* status) {
  return counted("Recv", PMPI_Recv(data, count, type, from, tag, comm, status));
}

int MPI_Sendrecv(const void* in, int n, MPI_Datatype in_type, int to, int in_tag, void* out, int m,
                 MPI_Datatype out_type, int from, int out_tag, MPI_Comm comm, MPI_Status* status) {
  return counted("Sendrecv", PMPI_Sendrecv(in, n, in_type, to, in_tag, out, m, out_type, from,
                                           out_tag, comm, status));
}

int MPI_Barrier(MPI_Comm comm) {
  return counted("Barrier", PMPI_Barrier(comm));
}

int MPI_Bcast(void* data, int count, MPI_Datatype type, int root, MPI_Comm comm) {
  return counted("Bcast", PMPI_Bcast(data, count, type, root, comm));
}

int MPI_Scatterv(const void* in, const int* counts, const int* offsets, MPI_Datatype in_type,
                 void* out, int m, MPI_Datatype out_type, int root, MPI_Comm comm) {
  return counted("Scatterv",
                 PMPI_Scatterv(in, counts, offsets, in_type, out, m, out_type, root, comm));
}

int MPI_Gatherv(const void* in, int n, MPI_Datatype in_type, void* out, const int* counts,
                const int* offsets, MPI_Datatype out_type, int root, MPI_Comm comm) {
  return counted("Gatherv",
                 PMPI_Gatherv(in, n, in_type, out, counts, offsets, out_type, root, comm));
}

int MPI_Allgatherv(const void* in, int n, MPI_Datatype in_type, void* out, const int* counts,
                   const int* offsets, MPI_Datatype out_type, MPI_Comm comm) {
  return counted("Allgatherv",
                 PMPI_Allgatherv(in, n, in_type, out, counts, offsets, out_type, comm));
}

int MPI_Alltoall(const void* in, int n, MPI_Datatype in_type, void* out, int m,
                 MPI_Datatype out_type, MPI_Comm comm) {
  return counted("Alltoall", PMPI_Alltoall(in, n, in_type, out, m, out_type, comm));
}

int MPI_Alltoallv(const void* in, const int* in_counts, const int* in_offsets, MPI_Datatype in_type,
                  void* out, const int* counts, const int* offsets, MPI_Datatype out_type,
                  MPI_Comm comm) {
  return counted("Alltoallv", PMPI_Alltoallv(in, in_counts, in_offsets, in_type, out, counts,
                                             offsets, out_type, comm));
}

int MPI_Reduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op op, int root,
               MPI_Comm comm) {
  return counted("Reduce", PMPI_Reduce(in, out, count, type, op, root, comm));
}

int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op op,
                  MPI_Comm comm) {
  return counted("Allreduce", PMPI_Allreduce(in, out, count, type, op, comm));
}

int MPI_Scan(const void* in, void* out, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
  return counted("Scan", PMPI_Scan(in, out, count, type, op, comm));
}

int MPI_Comm_create_group(MPI_Comm comm, MPI_Group group, int tag, MPI_Comm* made) {
  return counted("Comm_create_group", PMPI_Comm_create_group(comm, group, tag, made));
}

int MPI_Comm_free(MPI_Comm* comm) {
  return counted("Comm_free", PMPI_Comm_free(comm));
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
