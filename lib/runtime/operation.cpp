#include "runtime/operation.hpp"

#include <algorithm>
#include <cstring>

namespace lqc::runtime {
namespace {

template <class Number>
Number combine_numbers(Operation::Operator op, Number left, Number right) {
  using Wrapping = std::conditional_t<std::is_integral_v<Number>, std::uint64_t, Number>;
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

template <class Number>
void combine_each(Operation::Operator op, const std::byte* left, std::byte* right,
                  std::size_t size) {
  for (std::size_t at = 0; at < size; at += sizeof(Number)) {
    Number a{};
    Number b{};
    std::memcpy(&a, left + at, sizeof a);
    std::memcpy(&b, right + at, sizeof b);
    b = combine_numbers(op, a, b);
    std::memcpy(right + at, &b, sizeof b);
  }
}

}  // namespace

void Operation::apply(const std::byte* left, std::byte* right, std::size_t size) const {
  with_number_type(number,
                   [&]<class Number>(Number) { combine_each<Number>(op, left, right, size); });
}

}  // namespace lqc::runtime
