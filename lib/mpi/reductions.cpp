#include "mpi/reductions.hpp"

#include <algorithm>
#include <cstdint>

#include "mpi/check.hpp"

namespace lqc::mpi {
namespace {

using Operator = runtime::Operation::Operator;

template <class Unsigned, Operator kOperator>
void combine_as(const void* left, void* right, int count) {
  const auto* given = static_cast<const Unsigned*>(left);
  auto* results = static_cast<Unsigned*>(right);
  for (int i = 0; i < count; ++i) {
    if constexpr (kOperator == Operator::Sum) results[i] += given[i];
    if constexpr (kOperator == Operator::Min) results[i] = std::min(results[i], given[i]);
    if constexpr (kOperator == Operator::Max) results[i] = std::max(results[i], given[i]);
  }
}

template <Operator kOperator>
void combine_unsigned(void* left, void* right, int* count, MPI_Datatype* type) {
  if (*type == MPI_UINT8_T) return combine_as<std::uint8_t, kOperator>(left, right, *count);
  if (*type == MPI_UINT16_T) return combine_as<std::uint16_t, kOperator>(left, right, *count);
  if (*type == MPI_UINT32_T) return combine_as<std::uint32_t, kOperator>(left, right, *count);
  combine_as<std::uint64_t, kOperator>(left, right, *count);
}

template <class Unsigned>
bool orders_as_unsigned(MPI_Datatype type) {
  const auto greatest = static_cast<Unsigned>(-1);
  Unsigned least = 1;
  Unsigned most = 1;
  check(MPI_Reduce_local(&greatest, &least, 1, type, MPI_MIN));
  check(MPI_Reduce_local(&greatest, &most, 1, type, MPI_MAX));
  return least == 1 && most == greatest;
}

/// MPICH 4.0 compares unsigned integers of every width as if they had a sign.
bool orders_unsigned_integers() {
  return orders_as_unsigned<std::uint8_t>(MPI_UINT8_T) &&
         orders_as_unsigned<std::uint16_t>(MPI_UINT16_T) &&
         orders_as_unsigned<std::uint32_t>(MPI_UINT32_T) &&
         orders_as_unsigned<std::uint64_t>(MPI_UINT64_T);
}

}  // namespace

// Signed overflow is undefined in the C that MPI is written in, so sums and products are unsigned.
MPI_Datatype datatype_of(runtime::Operation operation) {
  const NumberTraits& number = traits_of(operation.number);
  if (number.is_real) return number.bytes == sizeof(double) ? MPI_DOUBLE : MPI_FLOAT;
  const bool is_signed =
      number.is_signed && operation.op != Operator::Sum && operation.op != Operator::Product;
  if (number.bytes == 8) return is_signed ? MPI_INT64_T : MPI_UINT64_T;
  if (number.bytes == 4) return is_signed ? MPI_INT32_T : MPI_UINT32_T;
  if (number.bytes == 2) return is_signed ? MPI_INT16_T : MPI_UINT16_T;
  return is_signed ? MPI_INT8_T : MPI_UINT8_T;
}

Operators::Operators() {
  constexpr int kCommutes = 1;
  // Open MPI 4.1 adds integers of one or two bytes with saturation where it has AVX. Ours wrap.
  check(MPI_Op_create(combine_unsigned<Operator::Sum>, kCommutes, &narrow_sum_));
  if (orders_unsigned_integers()) return;
  check(MPI_Op_create(combine_unsigned<Operator::Min>, kCommutes, &unsigned_min_));
  check(MPI_Op_create(combine_unsigned<Operator::Max>, kCommutes, &unsigned_max_));
}

Operators::~Operators() {
  if (!is_running()) return;
  for (MPI_Op* made : {&narrow_sum_, &unsigned_min_, &unsigned_max_}) {
    if (*made != MPI_OP_NULL) MPI_Op_free(made);
  }
}

MPI_Op Operators::of(runtime::Operation operation) const {
  const bool needs_ours = unsigned_min_ != MPI_OP_NULL && !traits_of(operation.number).is_signed;
  switch (operation.op) {
    case Operator::Product:
      return MPI_PROD;
    case Operator::Min:
      return needs_ours ? unsigned_min_ : MPI_MIN;
    case Operator::Max:
      return needs_ours ? unsigned_max_ : MPI_MAX;
    case Operator::Sum:
      break;
  }
  return operation.width() <= 2 ? narrow_sum_ : MPI_SUM;
}

}  // namespace lqc::mpi
