#include "runtime/collectives/combine.hpp"

#include <fmt/core.h>

#include <limits>

#include "runtime/lease.hpp"

namespace lqc::runtime {
namespace {

using core::Reduction;
using local::Shape;
using local::ShapeKind;
using local::Value;
using Operator = Operation::Operator;

Operation operation_for(const Shape& number, Reduction reduction) {
  const bool least = reduction == Reduction::Min || reduction == Reduction::All;
  if (number.is(ShapeKind::Bool)) {
    return {NumberKind::U8,
            least || reduction == Reduction::Product ? Operator::Min : Operator::Max};
  }
  Operator op = least ? Operator::Min : Operator::Max;
  if (reduction == Reduction::Sum) op = Operator::Sum;
  if (reduction == Reduction::Product) op = Operator::Product;
  return {number.is_complex() ? NumberKind::Float : number.number().kind, op};
}

/// Replaces each `T` in `from` by `change` of it in `to`, which may be the same memory.
template <class T, class Change>
void change_each(Bytes from, std::byte* to, const Change& change) {
  for (std::size_t at = 0; at < from.size(); at += sizeof(T)) {
    T item{};
    std::memcpy(&item, from.data() + at, sizeof item);
    item = change(item);
    std::memcpy(to + at, &item, sizeof item);
  }
}

/// The local `min(a, b)` is `a` unless `b` is less. So among the members in rank order, a NaN wins
/// only if it comes first, and of 0.0 and -0.0 the earlier wins. This maps the bits of a float to
/// an integer key whose least, found in any order, is that same winner. `max` negates first.
template <class Key, class Real>
class MinimumKeys {
 public:
  MinimumKeys(Operator op, int position)
      : flip_(op == Operator::Max ? kSign : 0), position_(position) {}

  Key key(Key bits) const {
    const Key magnitude = bits & ~kSign;
    const bool negative = (bits ^ flip_) < 0;
    if (magnitude > kInfinity) return position_ == 0 ? -magnitude : std::numeric_limits<Key>::max();
    if (magnitude == 0) return 2 * position_ + (negative ? 1 : 0);
    return negative ? -magnitude : magnitude + kZeros;
  }

  Key bits(Key key) const {
    if (key < -kInfinity) return -key;
    if (key < 0) return (-key | kSign) ^ flip_;
    if (key > kZeros) return (key - kZeros) ^ flip_;
    return (key % 2 == 0 ? 0 : kSign) ^ flip_;
  }

 private:
  static constexpr Key kSign = std::numeric_limits<Key>::min();
  static constexpr Key kInfinity = std::bit_cast<Key>(std::numeric_limits<Real>::infinity());
  /// The keys up to this are for the members' zeros. The NaNs leave room for four million members.
  static constexpr Key kZeros = std::numeric_limits<Key>::max() - kInfinity - 1;

  Key flip_;
  Key position_;
};

class Combiner {
 public:
  Combiner(Endpoint& endpoint, Group& members, int root, Operation operation)
      : lease_(endpoint, members),
        position_(members.position()),
        root_(root),
        operation_(operation) {}

  bool gets_result() const { return root_ < 0 || root_ == position_; }
  /// Whether `run` writes to its second argument on this rank.
  bool writes() const { return gets_result() || needs_keys(); }

  void run(Bytes mine, std::byte* result) {
    if (mine.empty()) return;
    if (operation_.number == NumberKind::Float)
      return run_reals<std::int64_t, double>(mine, result);
    if (operation_.number == NumberKind::F32) return run_reals<std::int32_t, float>(mine, result);
    transfer(operation_, mine, result);
  }

  /// MPI would truncate, hang or crash on unequal counts, so all members find out first. `inner`
  /// is a hash of the lengths of the arrays within.
  void require_equal_lengths(std::size_t outer, std::size_t count, std::uint64_t inner) {
    // The greatest of `~x` is the complement of the least `x`.
    std::array<std::uint64_t, 6> most{outer, ~outer, count, ~count, inner, ~inner};
    lease_.reduce(kEveryMember, {NumberKind::Int, Operator::Max}, bytes_of(most),
                  mutable_bytes_of(most).data());
    const char* const name = root_ == kEveryPrefix ? "scan" : "reduce";
    if (most[0] != ~most[1]) {
      throw local::RunError(
          fmt::format("`{}` needs arrays of equal length, and got lengths from {} to {}", name,
                      ~most[1], most[0]));
    }
    if (most[2] != ~most[3] || most[4] != ~most[5]) {
      throw local::RunError(fmt::format(
          "`{}` needs arrays of equal length, and the inner arrays differ between ranks", name));
    }
  }

 private:
  bool needs_keys() const {
    return operation_.is_real() &&
           (operation_.op == Operator::Min || operation_.op == Operator::Max);
  }

  void transfer(Operation operation, Bytes mine, std::byte* result) {
    if (root_ == kEveryPrefix) return lease_.scan(operation, mine, result);
    lease_.reduce(root_, operation, mine, gets_result() ? result : nullptr);
  }

  template <class Key, class Real>
  void run_reals(Bytes mine, std::byte* result) {
    if (!needs_keys()) {
      transfer(operation_, mine, result);
      if (root_ == kEveryMember)
        change_each<Real>({result, mine.size()}, result, with_one_nan<Real>);
      return;
    }
    const MinimumKeys<Key, Real> keys(operation_.op, position_);
    const Bytes in_place(result, mine.size());
    change_each<Key>(mine, result, [&](Key bits) { return keys.key(bits); });
    transfer({sizeof(Key) == 8 ? NumberKind::Int : NumberKind::I32, Operator::Min}, in_place,
             result);
    if (gets_result()) change_each<Key>(in_place, result, [&](Key key) { return keys.bits(key); });
  }

  Lease lease_;
  int position_;
  int root_;
  Operation operation_;
};

Value combine_scalars(Combiner& combiner, const Value& value) {
  const Shape& shape = *value.shape();
  local::Word mine = value.word();
  local::Word combined = 0;
  const bool packed = shape.stride != sizeof mine;
  if (packed) local::store_element(shape, value.words(), mutable_bytes_of(mine).data());
  combiner.run(bytes_of(mine).first(shape.stride), mutable_bytes_of(combined).data());
  Value result = Value::from_word(&shape, combined);
  if (packed) local::load_element(shape, bytes_of(combined).data(), result.words());
  return result;
}

Value combine_complex(Combiner& combiner, const Value& value) {
  Value result = Value::zeroed(value.shape());
  combiner.run(std::as_bytes(std::span(value.words(), 2)),
               std::as_writable_bytes(std::span(result.words(), 2)).data());
  return result;
}

Value combine_flat(Combiner& combiner, Value array) {
  combiner.require_equal_lengths(array.size(), 0, 0);
  const Bytes mine = array.bytes();
  if (!combiner.writes()) {
    combiner.run(mine, nullptr);
    return {};
  }
  Value result =
      array.is_unshared() ? std::move(array) : Value::uninitialized(array.shape(), array.size());
  combiner.run(mine, result.mutable_bytes().data());
  return result;
}

// These two recurse only as deep as the type.

void flatten_numbers(const Value& array, ByteBuffer& numbers, std::uint64_t& lengths) {
  lengths = (lengths ^ array.size()) * 0x9e3779b97f4a7c15U;
  lengths ^= lengths >> 29U;
  if (array.shape()->element()->is_plain) return numbers.append(array.bytes());
  for (std::size_t i = 0; i < array.size(); ++i) flatten_numbers(array.at(i), numbers, lengths);
}

Value unflatten_numbers(const Value& like, Bytes& numbers) {
  Value array = Value::uninitialized(like.shape(), like.size());
  if (like.shape()->element()->is_plain) {
    const MutableBytes row = array.mutable_bytes();
    copy_bytes(numbers.first(row.size()), row.data());
    numbers = numbers.subspan(row.size());
    return array;
  }
  for (std::size_t i = 0; i < like.size(); ++i)
    array.set(i, unflatten_numbers(like.at(i), numbers));
  return array;
}

Value combine_nested(Combiner& combiner, const Value& array, ByteBuffer& scratch) {
  std::uint64_t lengths = 1;
  flatten_numbers(array, scratch, lengths);
  combiner.require_equal_lengths(array.size(), scratch.size(), lengths);
  Bytes numbers = scratch.bytes();
  combiner.run(numbers, scratch.bytes().data());
  Value result = combiner.gets_result() ? unflatten_numbers(array, numbers) : Value();
  scratch.clear();
  return result;
}

}  // namespace

std::optional<Operation> direct_operation(const Shape& shape, Reduction reduction) {
  const bool is_arithmetic = reduction == Reduction::Sum || reduction == Reduction::Product;
  if (reduction == Reduction::Function ||
      !(shape.is(ShapeKind::Int) || (shape.is(ShapeKind::Float) && is_arithmetic))) {
    return std::nullopt;
  }
  return operation_for(shape, reduction);
}

Value combine_numbers(Workspace& work, Group& members, int root, Reduction reduction) {
  Value& operand = work.operands[0];
  if (members.size() == 1) return std::move(operand);
  const Shape* number = operand.shape();
  while (number->is(ShapeKind::Array)) number = number->element();

  Combiner combiner(work.channel.endpoint(), members, root, operation_for(*number, reduction));
  if (operand.shape()->is_complex()) return combine_complex(combiner, operand);
  if (operand.shape() == number) return combine_scalars(combiner, operand);
  if (operand.shape()->element() == number) return combine_flat(combiner, std::move(operand));
  return combine_nested(combiner, operand, work.channel.outgoing());
}

}  // namespace lqc::runtime
