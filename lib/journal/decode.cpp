#include <charconv>
#include <limits>
#include <stdexcept>

#include "journal/base64.hpp"
#include "journal/json_text.hpp"
#include "journal/values.hpp"
#include "support/utf8.hpp"

namespace lqc::journal {
namespace {

using local::Shape;
using local::ShapeKind;
using local::Value;

struct Misfit {};

class ValueDecoder {
 public:
  ValueDecoder(std::string_view json, Forms& forms, local::Machine& machine)
      : rest_(json), forms_(forms), machine_(machine) {}

  Value run(const Shape& shape) {
    begin(shape);
    while (!open_.empty()) {
      open_.back().form == nullptr ? continue_array(open_.back()) : continue_form(open_.back());
    }
    require(rest_.empty());
    return std::move(whole_);
  }

 private:
  /// An array, if it has no form.
  struct Open {
    const Shape* shape = nullptr;
    const Form* form = nullptr;
    std::uint32_t variant = 0;
    std::vector<Value> parts;
    Value array;
  };

  static void require(bool condition) {
    if (!condition) throw Misfit{};
  }
  bool take(std::string_view literal) { return take_literal(rest_, literal); }

  void begin(const Shape& shape) {
    if (shape.is_scalar() || shape.is(ShapeKind::String)) return deliver(simple(shape));
    if (shape.is(ShapeKind::TypeRep)) return deliver(type(*shape.owner));
    if (shape.is(ShapeKind::Host)) return deliver(object(shape));
    if (shape.is(ShapeKind::Array)) {
      require(take("["));
      return open_.push_back({.shape = &shape, .array = Value::array(&shape)});
    }
    const std::vector<Form>& forms = forms_.of(shape);
    std::uint32_t variant = 0;
    while (variant < forms.size() && !rest_.starts_with(forms[variant].start())) ++variant;
    require(variant < forms.size());
    open_.push_back({&shape, &forms[variant], variant});
  }

  void continue_array(Open& top) {
    if (take("]")) return finish(std::move(top.array));
    require(top.array.buffer()->length == 0 || take(","));
    begin(*top.shape->element());
  }

  void continue_form(Open& top) {
    if (const std::size_t index = top.parts.size(); index < top.form->parts.size()) {
      require(take(top.form->before[index]));
      return begin(*top.form->parts[index]);
    }
    require(take(top.form->after));
    std::optional<Value> value = assemble(machine_, *top.shape, top.variant, top.parts);
    require(value.has_value());
    finish(std::move(*value));
  }

  void finish(Value value) {
    open_.pop_back();
    deliver(std::move(value));
  }

  void deliver(Value value) {
    if (open_.empty()) {
      whole_ = std::move(value);
    } else if (open_.back().form == nullptr) {
      open_.back().array.push(std::move(value));
    } else {
      open_.back().parts.push_back(std::move(value));
    }
  }

  Value type(local::Shapes& shapes) {
    const std::optional<std::string> name = take_quoted(rest_);
    const Shape* named = name ? type_named(*name, shapes) : nullptr;
    require(named != nullptr);
    return Value::of_type(named);
  }

  Value object(const Shape& shape) {
    const std::optional<std::string> text = take_quoted(rest_);
    const std::optional<std::string> bytes = text ? from_base64(*text) : std::nullopt;
    require(bytes.has_value());
    try {
      return Value::host(&shape, shape.owner->host_type(shape)->load(*bytes));
    } catch (const std::runtime_error&) {
      // The host's class has changed since.
      throw Misfit{};
    }
  }

  Value simple(const Shape& shape) {
    if (shape.is(ShapeKind::String)) {
      const std::optional<std::string> text = take_quoted(rest_);
      require(text && valid_utf8_length(*text) == text->size());
      return Value::of_string(*shape.owner, *text);
    }
    if (shape.is(ShapeKind::Bool)) {
      const bool truth = take("true");
      require(truth || take("false"));
      return Value::of_bool(*shape.owner, truth);
    }
    if (shape.is(ShapeKind::F32)) return Value::from_real(&shape, real<float>());
    if (shape.is_real()) return Value::from_real(&shape, real<double>());
    if (shape.exceeds_int()) return Value::from_word(&shape, number<std::uint64_t>());
    const auto integer = number<std::int64_t>();
    Value value = Value::from_integer(&shape, integer);
    require(value.as_int() == integer);
    return value;
  }

  template <class Real>
  Real real() {
    if (take(R"("nan")")) return std::numeric_limits<Real>::quiet_NaN();
    if (take(R"("inf")")) return std::numeric_limits<Real>::infinity();
    if (take(R"("-inf")")) return -std::numeric_limits<Real>::infinity();
    return number<Real>();
  }

  template <class Number>
  Number number() {
    Number read{};
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), read);
    require(error == std::errc());
    rest_.remove_prefix(static_cast<std::size_t>(end - rest_.data()));
    return read;
  }

  std::string_view rest_;
  Forms& forms_;
  local::Machine& machine_;
  std::vector<Open> open_;
  Value whole_;
};

}  // namespace

std::optional<Value> decode(std::string_view json, const Shape& shape, Forms& forms,
                            local::Machine& machine) {
  try {
    return ValueDecoder(json, forms, machine).run(shape);
  } catch (const Misfit&) {
    return std::nullopt;
  }
}

}  // namespace lqc::journal
