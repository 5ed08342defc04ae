#include "runtime/operation.hpp"

#include <algorithm>
#include <cstring>

namespace lqc::runtime {
namespace {

/// Sums and products are done in `Wrapping`, which for integers is unsigned.
template <class Number, class Wrapping>
Number combine_numbers(Operation::Operator op, Number left, Number right) {
  switch (op) {
    case Operation::Operator::Sum:
      return static_cast<Number>(static_cast<Wrapping>(left) + static_cast<Wrapping>(right));
    case Operation::Operator::Product:
      return static_cast<Number>(static_cast<Wrapping>(left) * static_cast<Wrapping>(right));
    case Operation::Operator::Min:
      return std::min(left, right);
    case Operation::Operator::Max:
      break;
  }
  return std::max(left, right);
}

template <class Number, class Wrapping>
void combine_each(Operation::Operator op, const std::byte* left, std::byte* right,
                  std::size_t size) {
  for (std::size_t at = 0; at < size; at += sizeof(Number)) {
    Number a{};
    Number b{};
    std::memcpy(&a, left + at, sizeof a);
    std::memcpy(&b, right + at, sizeof b);
    b = combine_numbers<Number, Wrapping>(op, a, b);
    std::memcpy(right + at, &b, sizeof b);
  }
}

}  // namespace

void Operation::apply(const std::byte* left, std::byte* right, std::size_t size) const {
  switch (number) {
    case Number::I64:
      return combine_each<std::int64_t, std::uint64_t>(op, left, right, size);
    case Number::I32:
      return combine_each<std::int32_t, std::uint32_t>(op, left, right, size);
    case Number::U8:
      return combine_each<std::uint8_t, std::uint32_t>(op, left, right, size);
    case Number::F64:
      return combine_each<double, double>(op, left, right, size);
    case Number::F32:
      return combine_each<float, float>(op, left, right, size);
  }
}

}  // namespace lqc::runtime
