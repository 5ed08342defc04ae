#pragma once

#include <optional>
#include <string>

namespace lqc {

/// What follows the colon in `"{x:>8.3f}"`: [[fill]align][+][0][width][.precision][style].
struct FormatSpec {
  std::string fill = " ";  ///< One code point.
  char align = 0;          ///< `<`, `>`, `^`, or 0: numbers to the right, the rest to the left.
  bool plus = false;
  bool zero = false;
  int width = 0;
  std::optional<int> precision;  ///< Digits of floats, also of those inside arrays and tuples.
  char style = 0;  ///< `f`, `e`, `g` for floats; `d`, `x`, `X`, `o`, `b` for integers.

  friend bool operator==(const FormatSpec&, const FormatSpec&) = default;
};

}  // namespace lqc
