// A program's types, and values of them.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "local_programs/generator/generator.hpp"
#include "local_programs/generator/numbers.hpp"

namespace lqc::local_programs {
namespace {

std::vector<std::string> names_of(const std::vector<const Type*>& types) {
  std::vector<std::string> names;
  std::ranges::transform(types, std::back_inserter(names), &Type::name);
  return names;
}

}  // namespace

void Generator::choose_types() {
  const auto& numbers = number_types();
  int_ = &numbers.front();
  bool_ = add_type({Kind::Bool, "bool"});
  const Type* number = &numbers[random_.below(numbers.size())];
  const Type* other = &numbers[random_.below(numbers.size())];
  if (random_.one_in(6)) other = random_.one_in(2) ? bool_ : add_type({Kind::String, "string"});
  const Type* row = array_of(number);
  palette_ = {int_, number, number, other, row, row, row};

  if (program_.family == Family::NumericArrays) {
    element_ = number;
    return;
  }

  // Each new type holds the one before, so that they nest.
  const Type* last = row;
  for (std::size_t more = random_.below(4); more > 0; --more) {
    const Type* extra = random_.among(palette_);
    last = choose<const Type*>({
        {5, [&] { return array_of(last); }},
        {1, [&] { return array_of(other); }},
        {3, [&] { return record_of({extra, last}); }},
        {1, [&] { return record_of({last, other, extra}); }},
        {1, [&] { return record_of({number, other}); }},
        {2 + for_sequences(3), [&] { return enum_of(last, extra); }},
    });
    palette_.insert(palette_.end(), 3, last);
  }
  if (!random_.one_in(4)) return;
  const Type* function = closure_of(random_.among(palette_), random_.among(palette_));
  palette_.insert(palette_.end(), 2, function);
  if (random_.one_in(3)) palette_.push_back(array_of(function));
}

const Type* Generator::add_type(Type type) {
  const auto known = std::ranges::find(program_.types, type.name, &Type::name);
  return known != program_.types.end() ? &*known : &program_.types.emplace_back(std::move(type));
}

const Type* Generator::array_of(const Type* element) {
  return add_type({.kind = Kind::Array, .name = "[" + element->name + "]", .parts = {element}});
}

const Type* Generator::record_of(const std::vector<const Type*>& fields) {
  std::vector<std::string> names = names_of(fields);
  if (random_.one_in(3)) {
    return add_type({.kind = Kind::Tuple, .name = "(" + joined(names) + ")", .parts = fields});
  }
  const std::string name = fmt::format("S{}_{}", program_.seed, program_.types.size());
  for (std::size_t i = 0; i < names.size(); ++i) names[i] = fmt::format("f{}: {}", i, names[i]);
  program_.text += fmt::format("struct {} {{ {} }}\n", name, joined(names));
  return add_type({.kind = Kind::Struct, .name = name, .parts = fields});
}

const Type* Generator::pair_of(const Type* first, const Type* second) {
  return add_type({.kind = Kind::Tuple,
                   .name = fmt::format("({}, {})", first->name, second->name),
                   .parts = {first, second}});
}

const Type* Generator::enum_of(const Type* first, const Type* second) {
  const std::string name = fmt::format("E{}_{}", program_.seed, program_.types.size());
  Type& type = program_.types.emplace_back(Type{Kind::Enum, name});
  type.variants = {{name + "a", {}}, {name + "b", {first}}};
  if (random_.one_in(2)) {
    type.variants.push_back({name + "c", {second, random_.one_in(2) ? &type : first}});
  }
  std::vector<std::string> variants;
  variants.reserve(type.variants.size());
  for (const auto& [variant, fields] : type.variants) {
    variants.push_back(fields.empty() ? variant : variant + "(" + joined(names_of(fields)) + ")");
  }
  program_.text += fmt::format("enum {} {{ {} }}\n", name, joined(variants));
  return &type;
}

const Type* Generator::closure_of(const Type* parameter, const Type* result) {
  return add_type({.kind = Kind::Closure,
                   .name = fmt::format("fn({}) -> {}", parameter->name, result->name),
                   .parts = {parameter, result}});
}

const Type& Generator::some_type(const Wanted& wanted) {
  std::vector<const Type*> types;
  for (const Type* type : palette_) {
    if (wanted(*type)) types.push_back(type);
  }
  return *random_.among(types);
}

Datum Generator::some_number(const Type& type, bool is_tame) {
  const auto small = static_cast<int>(random_.below(12)) - (type.is_signed ? 3 : 0);
  if (type.is(Kind::Real)) {
    if (is_tame) return rounded(type, small / 2.0);
    return rounded(type, random_.among<double>({0.0, -0.0, 0.1, -1e10, 3e9, 1e19, 1e30, 1e-40,
                                                HUGE_VAL, -HUGE_VAL, std::nan("")}));
  }
  if (is_tame) return wrapped(type, small);
  const Wide half = Wide{1} << (type.bits - 1);
  const Wide any = random_.below(SIZE_MAX);
  return wrapped(type, random_.among<Wide>({half, half - 1, -1, type.bits, any, any}));
}

Datum Generator::some_datum(const Type& type, std::size_t n, bool is_ragged, const Frame& meter) {
  meter.spend(4);
  if (type.is_number()) return some_number(type, !random_.one_in(8));
  if (type.is(Kind::Bool)) return {random_.one_in(2) ? 1 : 0};
  if (type.is(Kind::String)) return {.text = random_.among({"", "a", "ab", "b"})};
  if (type.is(Kind::Dense)) return some_dense(type, n, is_ragged, meter);
  Datum value;
  if (type.is(Kind::Array)) {
    const std::size_t length = is_ragged && random_.one_in(4) ? random_.below(n + 2) : n;
    const bool repeats = !type.parts[0]->is_number() && random_.one_in(2);
    while (value.parts.size() < length) {
      value.parts.push_back(repeats && !value.parts.empty() && random_.one_in(2)
                                ? meter.copy(value.parts.back())
                                : some_datum(*type.parts[0], n, is_ragged, meter));
    }
    return value;
  }
  const std::size_t variant = type.is(Kind::Enum) ? random_.below(type.variants.size()) : 0;
  value.integer = variant;
  for (const Type* field : type.is(Kind::Enum) ? type.variants[variant].fields : type.parts) {
    value.parts.push_back(some_datum(*field, n, is_ragged, meter));
  }
  return value;
}

}  // namespace lqc::local_programs
