// The builtins that become instructions, because a call would cost more than they do.

#include <algorithm>
#include <array>

#include "local/bytecode/linker.hpp"
#include "local/bytecode/lowerer.hpp"
#include "local/bytecode/moves/vacate.hpp"
#include "local/bytecode/sections/storage.hpp"
#include "local/bytecode/services.hpp"
#include "local/values/shape_table.hpp"

namespace lqc::local {
namespace {

enum class Intrinsic : std::uint8_t {
  Instruction,  ///< One instruction on the arguments.
  Location,     ///< See `location_service`.
  Length,
  Fill,
  Reserve,
  Blank,
  Allocate,
  Reshape,
  Zero,
  Push,
  Pop,
  Swap,
  Vacate,
  Min,
  Max,
  Abs,
  CountBits,
  RotateLeft,
  RotateRight,
  Hash,
  Byte,
  Fail,
  Rank,
};

struct IntrinsicEntry {
  std::string_view name;
  Intrinsic form;
  Op op = Op::Unreachable;
};

constexpr auto kIntrinsics = std::to_array<IntrinsicEntry>({
    {"len", Intrinsic::Length},
    {"array", Intrinsic::Fill},
    {"_with_capacity", Intrinsic::Reserve},
    {"_blank", Intrinsic::Blank},
    {"_allocate", Intrinsic::Allocate},
    {"_reshape", Intrinsic::Reshape},
    {"_zero", Intrinsic::Zero},
    {"push", Intrinsic::Push},
    {"pop", Intrinsic::Pop},
    {"swap", Intrinsic::Swap},
    {"_give_up", Intrinsic::Vacate},
    {"min", Intrinsic::Min},
    {"max", Intrinsic::Max},
    {"abs", Intrinsic::Abs},
    {"rotate_left", Intrinsic::RotateLeft},
    {"rotate_right", Intrinsic::RotateRight},
    {"hash", Intrinsic::Hash},
    {"_byte", Intrinsic::Byte},
    {"fail", Intrinsic::Fail},
    {"rank", Intrinsic::Rank},
    {"sqrt", Intrinsic::Instruction, Op::Sqrt},
    {"floor", Intrinsic::Instruction, Op::Floor},
    {"ceil", Intrinsic::Instruction, Op::Ceil},
    {"trunc", Intrinsic::Instruction, Op::Trunc},
    {"round", Intrinsic::Instruction, Op::Round},
    {"fma", Intrinsic::Instruction, Op::Fma},
    {"copysign", Intrinsic::Instruction, Op::CopySign},
    {"count_ones", Intrinsic::CountBits, Op::CountOnes},
    {"leading_zeros", Intrinsic::CountBits, Op::LeadingZeros},
    {"trailing_zeros", Intrinsic::CountBits, Op::TrailingZeros},
    {"_self", Intrinsic::Location},
    {"size", Intrinsic::Location},
    {"index", Intrinsic::Location},
    {"_member", Intrinsic::Location},
    {"arrow", Intrinsic::Location},
});

const IntrinsicEntry* find_intrinsic(std::string_view name) {
  const auto* found = std::find_if(kIntrinsics.begin(), kIntrinsics.end(),
                                   [&](const IntrinsicEntry& entry) { return entry.name == name; });
  return found == kIntrinsics.end() ? nullptr : found;
}

/// Whether its hash is just that of its words, one after another.
bool is_made_of_integers(const Shape& shape) {
  if (shape.is_integer() || shape.is(ShapeKind::Bool)) return true;
  return shape.is_plain && (shape.is(ShapeKind::Tuple) || shape.is(ShapeKind::Struct)) &&
         std::ranges::all_of(shape.fields(), [](const Shape::Field& field) {
           return is_made_of_integers(*field.shape);
         });
}

}  // namespace

bool is_intrinsic(std::string_view name) {
  return find_intrinsic(name) != nullptr;
}

Registers Lowerer::intrinsic(std::string_view name, const Shape& signature,
                             const Values& arguments) {
  const IntrinsicEntry& entry = *find_intrinsic(name);
  const Shape& first = *signature.parts.front();
  const Shape* result = signature.result();
  const Shape* byte = state_.shapes.simple(ShapeKind::U8);
  Registers words = flatten(arguments);
  switch (entry.form) {
    case Intrinsic::Instruction:
      words.resize(3);
      return {builder_.compute(entry.op, result->layout.words[0], words[0], words[1], words[2])};
    case Intrinsic::Location:
      return {location(name, words)};
    case Intrinsic::Length:
      return {builder_.length(words[0], first.is(ShapeKind::Array) ? first.element() : byte)};
    case Intrinsic::Fill:
      return {run_service(fill_service(result), words, 0, WordKind::Object)};
    case Intrinsic::Reserve:
    case Intrinsic::Blank: {
      const Register size = entry.form == Intrinsic::Blank ? words[0] : builder_.integer(0);
      return {run_service(new_array_service(result), {size, words[0]}, 0, WordKind::Object)};
    }
    case Intrinsic::Allocate:
      return {run_service(allocate_service(result, first.words, arguments.size() > 1), words, 0,
                          WordKind::Object)};
    case Intrinsic::Reshape: {
      const Registers inputs =
          flatten({{builder_.length(words[0], first.element())}, arguments[1]});
      if (result->axes() == 1) {
        geometry_.require(geometry_.apply(Op::Equal, inputs[0], inputs[1]), reshape_service(1),
                          inputs);
      } else {
        run_service(state_.services.emplace_back(reshape_service(result->axes())), inputs, 0,
                    std::vector<WordKind>());
      }
      return builder_.stable(words);
    }
    case Intrinsic::Zero:
      for (const WordKind kind : result->layout.words) words.push_back(builder_.constant(kind, 0));
      return words;
    case Intrinsic::Push:
      return push(first.element(), words[0], arguments[1]);
    case Intrinsic::Pop:
      return pop(first.element(), words[0]);
    case Intrinsic::Swap:
      return builder_.stable(flatten({arguments[1], arguments[0]}));
    case Intrinsic::Vacate:
      words[0] = builder_.compute(Op::Move, WordKind::Object, words[0]);
      vacate(builder_, ElementPath::whole(words[0], first.element(), words[1]));
      return {words[0]};
    case Intrinsic::Min:
    case Intrinsic::Max:
      return extreme(entry.form == Intrinsic::Min, first, arguments[0], arguments[1]);
    case Intrinsic::Abs: {
      if (!first.number().is_signed) return words;
      const Op op = first.is_real() ? Op::RealAbs : Op::Abs;
      return {wrapped(first, builder_.compute(op, first.layout.words[0], words[0]))};
    }
    case Intrinsic::CountBits:
      return {count_bits(entry.op, first.number(), words[0])};
    case Intrinsic::RotateLeft:
    case Intrinsic::RotateRight:
      return {rotation(entry.form == Intrinsic::RotateLeft, first, words[0], words[1])};
    case Intrinsic::Hash:
      return {hash_of(first, words)};
    case Intrinsic::Byte:
      builder_.emit({.op = Op::Check, .b = words[0], .c = words[1], .immediate = to_word(byte)});
      return load({words[0], byte, words[1]}, 1);
    case Intrinsic::Fail:
      run_service(fail_service(), words, 0, WordKind::Integer);
      builder_.emit({Op::Unreachable});
      return builder_.fresh(result->layout.words);
    case Intrinsic::Rank:
      break;
  }
  return words;
}

/// A declared set is usually one interval of ranks, and then its size and its members are
/// arithmetic.
Register Lowerer::location(std::string_view name, const Registers& arguments) {
  const auto ask_service = [&] {
    return run_service(location_service(name), arguments, 0, WordKind::Integer);
  };
  const bool is_of_set = name == "size" || name == "_member";
  const Buffer* set =
      is_of_set ? as_object<Buffer>(builder_.facts[arguments[0]].constant.value_or(0)) : nullptr;
  if (set == nullptr || set->length != 1) return ask_service();
  const auto run = *reinterpret_cast<const core::RankRun*>(set->data);
  if (run.count != 1) return ask_service();
  const Register size = builder_.integer(run.length);
  if (name == "size") return size;

  const Label found = builder_.new_label();
  const Register index = arguments[1];
  const Register inside =
      builder_.compute(Op::And, WordKind::Integer,
                       compare_words(BinaryOp::LessEqual, {builder_.integer(0)}, {index}),
                       compare_words(BinaryOp::Less, {index}, {size}));
  builder_.jump_if(inside, true, found);
  ask_service();  // It fails.
  builder_.emit({Op::Unreachable});
  builder_.place(found);
  return builder_.compute(Op::Add, WordKind::Integer, builder_.integer(run.begin), index);
}

Register Lowerer::power(const Shape& shape, Register base, Register exponent) {
  const std::optional<Word> known = builder_.facts[exponent].constant;
  if (shape.number().is_signed && (!known || static_cast<std::int64_t>(*known) < 0)) {
    geometry_.require(geometry_.apply(Op::LessEqual, builder_.integer(0), exponent),
                      exponent_failure(), {exponent});
  }
  return wrapped(shape, geometry_.apply(Op::Power, base, exponent));
}

/// As `mix_hash` does, for each word.
Register Lowerer::hash_of(const Shape& shape, const Registers& words) {
  constexpr std::size_t kMaxInlineWords = 8;
  if (words.size() > kMaxInlineWords || !is_made_of_integers(shape)) {
    return run_service(hash_service(&shape), words, 0, WordKind::Integer);
  }
  const auto with = [&](Op op, Register value, Word constant) {
    return geometry_.apply(op, value, builder_.constant(WordKind::Integer, constant));
  };
  Register state = builder_.integer(0);
  for (const Register word : words) {
    state = with(Op::Add, geometry_.add(state, word), kHashIncrement);
    for (const auto [shift, factor] : kHashSteps) {
      state = geometry_.apply(Op::Xor, state, with(Op::UnsignedShiftRight, state, shift));
      if (factor != 1) state = with(Op::Multiply, state, factor);
    }
  }
  return state;
}

/// The instructions count in 64 bits, and so must not see those that a narrower integer lacks.
Register Lowerer::count_bits(Op op, const NumberTraits& number, Register value) {
  const auto apply = [&](Op how, Register left, Word right) {
    return builder_.compute(how, WordKind::Integer, left,
                            builder_.constant(WordKind::Integer, right));
  };
  const Word lacking = 64 - number.bits();
  if (lacking == 0) return builder_.compute(op, WordKind::Integer, value);
  value = op == Op::TrailingZeros ? apply(Op::Or, value, ~number.all_bits())
                                  : apply(Op::And, value, number.all_bits());
  const Register count = builder_.compute(op, WordKind::Integer, value);
  return op == Op::LeadingZeros ? apply(Op::Subtract, count, lacking) : count;
}

Registers Lowerer::extreme(bool is_min, const Shape& shape, const Registers& a,
                           const Registers& b) {
  if (shape.is_number()) {
    const Op real_op = is_min ? Op::RealMin : Op::RealMax;
    const Op op = shape.is_real() ? real_op : (is_min ? Op::Min : Op::Max);
    const Register left = ordinal(shape, a[0]);
    const Register right = ordinal(shape, b[0]);
    return {ordinal(shape, builder_.compute(op, shape.layout.words[0], left, right))};
  }
  Registers result = builder_.fresh(shape.layout.words);
  const Label take_b = builder_.new_label();
  const Label end = builder_.new_label();
  builder_.jump_if(comparison(is_min ? BinaryOp::Less : BinaryOp::Greater, shape, b, a), true,
                   take_b);
  builder_.move(result, a);
  builder_.jump(end);
  builder_.place(take_b);
  builder_.move(result, b);
  builder_.place(end);
  return result;
}

Registers Lowerer::push(const Shape* element, Register array, const Registers& value) {
  const Register grown = builder_.compute(Op::Move, WordKind::Object, array);
  const Register index = builder_.fresh(WordKind::Integer);
  builder_.emit({.op = Op::Grow, .a = grown, .b = index, .immediate = to_word(element)});
  store(Op::Initialize, {grown, element, index}, value);
  return {grown};
}

Registers Lowerer::pop(const Shape* element, Register array) {
  const Register shrunk = builder_.compute(Op::Move, WordKind::Object, array);
  const Register index = builder_.fresh(WordKind::Integer);
  builder_.emit({.op = Op::Unshare, .a = shrunk, .immediate = to_word(element)});
  builder_.emit({.op = Op::Shrink, .a = shrunk, .b = index, .immediate = to_word(element)});
  Registers outputs = take({.shape = element}, {shrunk, element, index});
  outputs.push_back(shrunk);
  return outputs;
}

}  // namespace lqc::local
