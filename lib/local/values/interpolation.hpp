#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "core/local_code.hpp"
#include "local/values/object.hpp"

namespace lqc::local {

/// Makes the strings of one `"{x} and {y:.2f}"`, which must outlive it.
class Interpolation {
 public:
  /// `shapes` are those of the parts that have a value.
  Interpolation(const core::expr::Interpolate& text, ShapeList shapes);

  /// Whether it starts with a string as it is. `s = "{s},{k}"` then appends to `s`, as `+` does.
  bool takes_first() const {
    return !parts_.empty() && parts_[0].text.empty() && parts_[0].form == Form::String;
  }

  /// `words` are those of the values. It borrows them, but for that one.
  Buffer* run(const Shapes& shapes, const Word* words) const;

 private:
  enum class Form : std::uint8_t { None, String, Int, Other };
  struct Part {
    std::string_view text;  ///< It comes before the value.
    Form form = Form::None;
    const Shape* shape = nullptr;
    const FormatSpec* format = nullptr;
  };

  static void write(fmt::memory_buffer& out, std::span<const Part> parts, const Word* words);

  std::vector<Part> parts_;
};

}  // namespace lqc::local
