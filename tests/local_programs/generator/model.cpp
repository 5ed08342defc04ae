#include "local_programs/generator/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace lqc::local_programs {
namespace {

std::int64_t weight_of(const Datum& value) {
  auto weight = static_cast<std::int64_t>(1 + value.text.size() / 8);
  for (const Datum& part : value.parts) weight += weight_of(part);
  return weight;
}

std::string integer_literal(Wide value) {
  if (value == INT64_MIN) return "INT_MIN";
  if (value < 0) return fmt::format("({})", static_cast<std::int64_t>(value));
  const auto bits = static_cast<std::uint64_t>(value);
  return value > INT64_MAX ? fmt::format("{:#x}", bits) : std::to_string(bits);
}

std::string real_literal(double value) {
  if (std::signbit(value) && !std::isnan(value)) return "(-" + real_literal(-value) + ")";
  if (!std::isfinite(value)) return std::isnan(value) ? "NAN" : "INFINITY";
  const std::string text = fmt::format("{}", value);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

}  // namespace

bool Type::is_data() const {
  return !is(Kind::Closure) && std::ranges::all_of(parts, &Type::is_data);
}

std::partial_ordering order(const Datum& a, const Datum& b) {
  if (a.integer != b.integer) {
    return a.integer < b.integer ? std::partial_ordering::less : std::partial_ordering::greater;
  }
  if (a.real != b.real) return a.real <=> b.real;
  if (a.text != b.text) return a.text <=> b.text;
  for (std::size_t i = 0; i < std::min(a.parts.size(), b.parts.size()); ++i) {
    if (const auto result = order(a.parts[i], b.parts[i]); result != 0) return result;
  }
  return a.parts.size() <=> b.parts.size();
}

bool is_same(const Datum& a, const Datum& b) {
  const bool reals_agree = std::isnan(a.real)
                               ? std::isnan(b.real)
                               : a.real == b.real && std::signbit(a.real) == std::signbit(b.real);
  return a.integer == b.integer && reals_agree && a.text == b.text &&
         std::ranges::equal(a.parts, b.parts, is_same);
}

std::string literal(const Type& type, const Datum& value) {
  if (type.is(Type::Kind::Bool)) return value.integer != 0 ? "true" : "false";
  if (type.is(Type::Kind::String)) return '"' + value.text + '"';
  if (type.is_number()) {
    std::string text =
        type.is(Type::Kind::Real) ? real_literal(value.real) : integer_literal(value.integer);
    if (type.name == "int" || type.name == "float") return text;
    return fmt::format("({} as {})", text, type.name);
  }
  const Type::Variant* variant =
      type.is(Type::Kind::Enum) ? &type.variants[static_cast<std::size_t>(value.integer)] : nullptr;
  const std::vector<const Type*>& fields = variant != nullptr ? variant->fields : type.parts;
  std::vector<std::string> parts;
  parts.reserve(value.parts.size());
  for (const Datum& part : value.parts) {
    parts.push_back(literal(*fields[type.is(Type::Kind::Array) ? 0 : parts.size()], part));
  }
  if (type.is(Type::Kind::Array)) return "[" + joined(parts) + "]";
  if (type.is(Type::Kind::Dense)) return "reshape(" + joined(parts) + ")";
  if (variant != nullptr) return variant->name + (parts.empty() ? "" : "(" + joined(parts) + ")");
  return (type.is(Type::Kind::Struct) ? type.name : "") + "(" + joined(parts) + ")";
}

std::string joined(const std::vector<std::string>& texts, const std::string& separator) {
  std::string all;
  for (const std::string& text : texts) all += (&text == texts.data() ? "" : separator) + text;
  return all;
}

void Frame::spend(std::int64_t amount) const {
  *fuel -= amount;
  if (*fuel < 0) throw OutOfFuel{};
}

Datum Frame::copy(const Datum& value) const {
  spend(weight_of(value));
  return value;
}

Datum Function::call(const Frame& caller, Data& arguments, const Data& captured) const {
  Frame frame{caller.fuel, Data(slots)};
  frame.spend(static_cast<std::int64_t>(slots));
  for (std::size_t i = 0; i < captures.size(); ++i)
    frame.slots[captures[i]] = frame.copy(captured[i]);
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    frame.slots[parameters[i].slot] = std::move(arguments[i]);
  }
  body(frame);
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    arguments[i] = std::move(frame.slots[parameters[i].slot]);
  }
  return std::move(frame.result);
}

Datum call_closure(const Frame& caller, const Datum& closure, Datum argument) {
  Data arguments;
  arguments.push_back(std::move(argument));
  return closure.code->call(caller, arguments, closure.parts);
}

}  // namespace lqc::local_programs
