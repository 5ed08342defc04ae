#include <fmt/format.h>

#include <array>
#include <charconv>
#include <cmath>
#include <list>

#include "core/fingerprint.hpp"
#include "journal/base64.hpp"
#include "journal/digest.hpp"
#include "journal/json_text.hpp"
#include "journal/values.hpp"

namespace lqc::journal {
namespace {

using local::ShapeKind;
using local::Value;

/// The standard fixes every character that std::to_chars gives.
template <class Number>
std::string_view append_number(std::string& out, Number number) {
  std::array<char, 32> digits{};
  const std::size_t start = out.size();
  out.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
  return std::string_view(out).substr(start);
}

template <class Real>
void append_real(std::string& out, Real real) {
  if (std::isnan(real)) {
    out += R"("nan")";
  } else if (std::isinf(real)) {
    out += real > 0 ? R"("inf")" : R"("-inf")";
  } else if (append_number(out, real).find_first_of(".e") == std::string_view::npos) {
    out += ".0";
  }
}

class ValueEncoder {
 public:
  enum class Objects : std::uint8_t { ByKey, InFull };

  ValueEncoder(Forms& forms, const Places& places, Objects objects, std::string& out)
      : forms_(forms), places_(places), objects_(objects), out_(out) {}

  void run(const Value& value) {
    begin(value);
    while (!open_.empty()) {
      Open& top = open_.back();
      const std::size_t index = top.written++;
      if (index == (top.form == nullptr ? top.array.size() : top.parts.size())) {
        out_ += top.form == nullptr ? "]" : top.form->after.c_str();
        open_.pop_back();
      } else if (top.form == nullptr) {
        if (index > 0) out_ += ',';
        begin(top.array.at(index));
      } else {
        out_ += top.form->before[index];
        begin(Value(top.parts[index]));
      }
    }
  }

 private:
  /// An array, if it has no form.
  struct Open {
    const Form* form = nullptr;
    std::vector<Value> parts;
    Value array;
    std::size_t written = 0;
  };

  void begin(const Value& value) {
    const local::Shape& shape = *value.shape();
    if (shape.is_scalar() || shape.is(ShapeKind::String)) return encode_simple(value, out_);
    switch (shape.kind) {
      case ShapeKind::Array:
        out_ += '[';
        return open_.push_back({.array = value});
      case ShapeKind::Loc:
      case ShapeKind::Locs:
        return add_ranks(value.as_ranks());
      case ShapeKind::TypeRep:
        return append_quoted(out_, forms_.use() == Forms::Use::Records
                                       ? exact_type_name(*value.as_type())
                                       : type_name(*value.as_type()));
      case ShapeKind::Host:
        return add_object(*shape.owner->host_type(shape), value.host_object());
      case ShapeKind::Function:
        return begin_function(value);
      default:
        return open_.push_back({&forms_.of(shape)[value.variant()], forms_.parts_of(value)});
    }
  }

  void add_object(const local::HostType& type, const void* object) {
    append_quoted(out_, objects_ == Objects::InFull ? to_base64(type.save(object))
                                                    : digest_of(type.key(object)));
  }

  void add_ranks(const core::RankSet& ranks) {
    std::string runs;
    for (const auto& [begin, end] : ranks.intervals()) {
      runs += fmt::format("{}[{},{}]", runs.empty() ? "" : ",", begin, end);
    }
    out_ += '[' + runs + ']';
  }

  /// The captures go by name, because their order is the compiler's choice.
  void begin_function(const Value& value) {
    local::Shapes& shapes = *value.shape()->owner;
    const core::FunctionId id = shapes.twins().first_of(value.instance().function);
    const core::Function& function = shapes.program().functions[id];
    std::multimap<std::string, Value> captures;
    const Value captured = value.captures();
    for (std::size_t i = 0; i < function.captures.size(); ++i) {
      captures.emplace(function[function.captures[i]].name, captured.field(i));
    }
    out_ += R"({"fn":)" + in_quotes(places_.of_function(id));
    Form& form = closure_forms_.emplace_back(Form{.after = "}"});
    Open& open = open_.emplace_back(Open{&form});
    for (const auto& [name, capture] : captures) {
      form.before.push_back(',' + in_quotes(name) + ':');
      open.parts.push_back(capture);
    }
  }

  Forms& forms_;
  const Places& places_;
  Objects objects_;
  std::string& out_;
  std::vector<Open> open_;
  std::list<Form> closure_forms_;
};

}  // namespace

void encode_simple(const Value& value, std::string& out) {
  const local::Shape& shape = *value.shape();
  if (shape.is(ShapeKind::String)) return append_quoted(out, value.as_string());
  if (shape.is(ShapeKind::F32)) return append_real(out, static_cast<float>(value.as_float()));
  if (shape.is_real()) return append_real(out, value.as_float());
  if (shape.is(ShapeKind::Bool)) {
    out += value.as_bool() ? "true" : "false";
  } else if (shape.exceeds_int()) {
    append_number(out, value.word());
  } else {
    append_number(out, value.as_int());
  }
}

void encode(const Value& value, Forms& forms, const Places& places, std::string& out) {
  ValueEncoder(forms, places, ValueEncoder::Objects::ByKey, out).run(value);
}

void encode_result(const Value& value, Forms& forms, const Places& places, std::string& out) {
  ValueEncoder(forms, places, ValueEncoder::Objects::InFull, out).run(value);
}

}  // namespace lqc::journal
