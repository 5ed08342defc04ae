#pragma once

// Views for walking a value with a stack of its own, since a list may be a million links deep.

#include <cstddef>
#include <cstring>

#include "local/values/number.hpp"
#include "local/values/value.hpp"

namespace lqc::local {

/// A value that something else keeps alive.
struct View {
  const Shape* shape = nullptr;
  const Word* words = nullptr;  ///< Of a tuple, a struct or an enum that is not boxed.
  Word word = 0;                ///< Of anything else.

  static View of(const Shape* shape, const Word* words) {
    return {shape, words, shape->words == 0 ? 0 : *words};
  }
  static View of(const Value& value) { return of(value.shape(), value.words()); }

  Value to_value() const { return Value::copy_of(shape, words != nullptr ? words : &word); }
  const Buffer& buffer() const { return *as_object<Buffer>(word); }
  std::string_view bytes() const {
    return {reinterpret_cast<const char*>(buffer().data),
            static_cast<std::size_t>(buffer().length) * element_bytes(*shape)};
  }
  double real() const { return shape->is(ShapeKind::F32) ? f32_of(word) : float_of(word); }
  const Word* contents() const {
    if (shape->is(ShapeKind::Function)) return as_object<Closure>(word)->words();
    return shape->is_boxed ? as_object<Box>(word)->words() : words;
  }
  std::uint32_t variant() const {
    return shape->is(ShapeKind::Enum) ? static_cast<std::uint32_t>(*contents()) : 0;
  }
  const Instance& instance() const { return *as_object<Closure>(word)->instance; }
  std::string key_of_host_object() const {
    const auto* host = as_object<HostObject>(word);
    return host->type->key(host->pointer);
  }
};

/// The elements of an array, the captures of a function, or the fields of anything else.
class Parts {
 public:
  explicit Parts(const View& whole) {
    if (whole.shape->is(ShapeKind::Array)) {
      element_ = whole.shape->element();
      data_ = whole.buffer().data;
      size_ = static_cast<std::size_t>(whole.buffer().length);
      return;
    }
    const auto& fields = whole.shape->is(ShapeKind::Function)
                             ? whole.instance().captures->fields()
                             : whole.shape->fields(whole.variant());
    fields_ = fields.data();
    data_ = reinterpret_cast<const std::byte*>(whole.contents());
    size_ = fields.size();
  }

  std::size_t size() const { return size_; }
  View operator[](std::size_t index) const {
    if (element_ == nullptr) {
      return View::of(fields_[index].shape,
                      reinterpret_cast<const Word*>(data_) + fields_[index].offset);
    }
    const std::byte* place = data_ + index * element_->stride;
    if (!element_->is_scalar()) return View::of(element_, reinterpret_cast<const Word*>(place));
    View view{element_};
    load_element(*element_, place, &view.word);
    return view;
  }

 private:
  const Shape* element_ = nullptr;
  const Shape::Field* fields_ = nullptr;
  const std::byte* data_ = nullptr;
  std::size_t size_ = 0;
};

// As the functions of the same names in value.hpp.

bool equal(const View& a, const View& b);
std::partial_ordering compare(const View& a, const View& b);
std::weak_ordering total_order(const View& a, const View& b);
std::uint64_t hash(const View& view);
void format_to(std::string& out, const View& view, const FormatSpec& spec);

}  // namespace lqc::local
