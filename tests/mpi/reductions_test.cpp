// The transport's reductions against Operation::apply, since libraries have had faults in theirs.

#include <gtest/gtest.h>

#include <cstring>
#include <random>
#include <vector>

#include "mpi/transport.hpp"

namespace lqc::mpi {
namespace {

using runtime::Operation;

/// Integers take any bits. Reals are small and whole, so that the order of a sum does not matter.
std::vector<std::byte> numbers_of(int rank, NumberKind kind, std::size_t count) {
  std::mt19937_64 random(rank);
  std::vector<std::byte> bytes(count * traits_of(kind).bytes);
  with_number_type(kind, [&]<class Number>(Number) {
    for (std::size_t at = 0; at < bytes.size(); at += sizeof(Number)) {
      const auto number = static_cast<Number>(traits_of(kind).is_real ? random() % 8 : random());
      std::memcpy(&bytes[at], &number, sizeof number);
    }
  });
  return bytes;
}

std::vector<std::byte> combination_up_to(int last, Operation operation, std::size_t count) {
  std::vector<std::byte> result = numbers_of(0, operation.number, count);
  for (int rank = 1; rank <= last; ++rank) {
    operation.apply(numbers_of(rank, operation.number, count).data(), result.data(), result.size());
  }
  return result;
}

void check_in_place(runtime::Transport& transport, Operation operation, std::size_t count) {
  const auto mine = numbers_of(transport.rank(), operation.number, count);
  const auto whole = combination_up_to(transport.size() - 1, operation, count);
  for (const int root : {runtime::kEveryMember, 0, transport.size() - 1}) {
    auto data = mine;
    transport.reduce(transport.whole(), root, operation, data, data.data());
    const bool gets_result = root == runtime::kEveryMember || root == transport.rank();
    EXPECT_TRUE(data == (gets_result ? whole : mine)) << "to " << root;
  }
  auto data = mine;
  transport.scan(transport.whole(), operation, data, data.data());
  EXPECT_TRUE(data == combination_up_to(transport.rank(), operation, count)) << "in a scan";
}

TEST(MpiReductions, AreRightForEveryNumberOperatorAndRoot) {
  using enum Operation::Operator;
  const auto transport = make_transport(MPI_COMM_WORLD);
  for (const NumberTraits& number : kNumbers) {
    for (const Operation::Operator op : {Sum, Product, Min, Max}) {
      if (number.is_real && (op == Min || op == Max)) continue;
      // A library picks its algorithm by the length.
      for (const std::size_t count : {1U, 2500U}) {
        SCOPED_TRACE(::testing::Message()
                     << count << " of " << number.name << ", operator " << static_cast<int>(op));
        check_in_place(*transport, {number.kind, op}, count);
      }
    }
  }
}

}  // namespace
}  // namespace lqc::mpi
