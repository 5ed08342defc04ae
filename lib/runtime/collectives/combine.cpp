#include "runtime/collectives/combine.hpp"

#include <fmt/format.h>

#include <limits>

#include "runtime/lease.hpp"
#include "support/limits.hpp"

namespace lqc::runtime {
namespace {

using core::Reduction;
using local::Shape;
using local::ShapeKind;
using local::Value;
using Operator = Operation::Operator;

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

// An ArrayN is combined as the `[T]` of its elements.

bool has_elements(const Shape& shape) {
  return shape.is(ShapeKind::Array) || shape.axes() > 0;
}

std::span<const local::Word> extents_of(const Value& array) {
  return {array.words() + 1, array.shape()->axes()};
}

Value elements_of(const Value& array) {
  return array.shape()->axes() == 0 ? array : array.field(0);
}

Value with_elements(const Value& like, Value elements) {
  if (like.shape()->axes() == 0) return elements;
  std::array<Value, 2> fields{std::move(elements), like.field(1)};
  return Value::aggregate(like.shape(), fields);
}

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

  /// MPI would truncate, hang or crash on unequal counts, so all members find out first. `count` is
  /// of all the bytes under `array`, and `inner` a hash of the sizes of the arrays within.
  void require_equal_sizes(const Value& array, std::uint64_t count, std::uint64_t inner) {
    const std::size_t axes = array.shape()->axes();
    // Each size is followed by its complement, whose greatest gives the least size.
    std::array<std::uint64_t, 2 * (2 + kMaxAxes)> storage{count, ~count, inner, ~inner};
    const std::span most = std::span(storage).first(2 * (2 + std::max<std::size_t>(axes, 1)));
    for (std::size_t at = 4; at < most.size(); at += 2) {
      most[at] = axes == 0 ? array.size() : extents_of(array)[at / 2 - 2];
      most[at + 1] = ~most[at];
    }
    lease_.reduce(kEveryMember, {NumberKind::Int, Operator::Max}, std::as_bytes(most),
                  std::as_writable_bytes(most).data());
    const auto differ = [&](const std::string& how) {
      return local::RunError(fmt::format("`{}` needs arrays of equal {}, and {}",
                                         root_ == kEveryPrefix ? "scan" : "reduce",
                                         axes == 0 ? "length" : "shape", how));
    };
    for (std::size_t at = 4; at < most.size(); at += 2) {
      if (most[at] == ~most[at + 1]) continue;
      const std::string range = fmt::format("from {} to {}", ~most[at + 1], most[at]);
      throw differ(axes == 0 ? "got lengths " + range
                             : fmt::format("got extents {} along axis {}", range, at / 2 - 2));
    }
    if (most[0] != ~most[1] || most[2] != ~most[3])
      throw differ("the inner arrays differ between ranks");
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

/// It takes the array apart, so that elements which nothing else shares are combined in place.
Value combine_dense(Combiner& combiner, Value array) {
  const Shape* shape = array.shape();
  std::array<Value, 2> fields{array.field(0), array.field(1)};
  array.reset();
  fields[0] = combine_flat(combiner, std::move(fields[0]));
  return fields[0].empty() ? Value() : Value::aggregate(shape, fields);
}

// These two recurse only as deep as the type.

void flatten_numbers(const Value& whole, ByteBuffer& numbers, std::uint64_t& sizes) {
  const Value array = elements_of(whole);
  const auto note = [&](std::uint64_t size) {
    sizes = (sizes ^ size) * 0x9e3779b97f4a7c15U;
    sizes ^= sizes >> 29U;
  };
  note(array.size());
  for (const local::Word extent : extents_of(whole)) note(extent);
  if (array.shape()->element()->is_plain) return numbers.append(array.bytes());
  for (std::size_t i = 0; i < array.size(); ++i) flatten_numbers(array.at(i), numbers, sizes);
}

Value unflatten_numbers(const Value& whole, Bytes& numbers) {
  const Value like = elements_of(whole);
  Value array = Value::uninitialized(like.shape(), like.size());
  if (like.shape()->element()->is_plain) {
    const MutableBytes row = array.mutable_bytes();
    copy_bytes(numbers.first(row.size()), row.data());
    numbers = numbers.subspan(row.size());
  } else {
    for (std::size_t i = 0; i < like.size(); ++i)
      array.set(i, unflatten_numbers(like.at(i), numbers));
  }
  return with_elements(whole, std::move(array));
}

Value combine_nested(Combiner& combiner, const Value& array, ByteBuffer& scratch) {
  std::uint64_t sizes = 1;
  flatten_numbers(array, scratch, sizes);
  combiner.require_equal_sizes(array, scratch.size(), sizes);
  Bytes numbers = scratch.bytes();
  combiner.run(numbers, scratch.bytes().data());
  Value result = combiner.gets_result() ? unflatten_numbers(array, numbers) : Value();
  scratch.clear();
  return result;
}

}  // namespace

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
  while (has_elements(*number)) number = number->element();

  Combiner combiner(work.channel.endpoint(), members, root, operation_for(*number, reduction));
  if (operand.shape()->is_complex()) return combine_complex(combiner, operand);
  if (operand.shape() == number) return combine_scalars(combiner, operand);
  if (operand.shape()->element() != number)
    return combine_nested(combiner, operand, work.channel.outgoing());
  combiner.require_equal_sizes(operand, 0, 0);
  return operand.shape()->axes() == 0 ? combine_flat(combiner, std::move(operand))
                                      : combine_dense(combiner, std::move(operand));
}

}  // namespace lqc::runtime
