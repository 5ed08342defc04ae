#include "local/bytecode/sections/failures.hpp"

#include <fmt/format.h>

#include "local/values/number.hpp"

namespace lqc::local {
namespace {

std::string joined(std::span<const Word> numbers) {
  std::string text;
  for (const Word number : numbers)
    text += (text.empty() ? "" : ", ") + std::to_string(int_of(number));
  return text;
}

std::string out_of_range(std::string_view what, const std::string& subscripts,
                         std::span<const Word> extents) {
  return fmt::format("{} {} is out of range for {}", what,
                     extents.size() == 1 ? subscripts : "[" + subscripts + "]",
                     describe_extents(extents));
}

Service failure(std::string name, std::function<std::string(const Word*)> message) {
  return {std::move(name), [message = std::move(message)](Context&, const Word* in, Word*) {
            throw RunError(message(in));
          }};
}

}  // namespace

std::string describe_extents(std::span<const Word> extents) {
  return extents.size() == 1 ? "length " + joined(extents) : "shape (" + joined(extents) + ")";
}

Service index_failure(std::size_t axes) {
  return failure("bad_index", [axes](const Word* in) {
    return out_of_range("index", joined({in, axes}), {in + axes, axes});
  });
}

Service slice_failure(std::vector<bool> are_ranges) {
  return failure("bad_slice", [are_ranges = std::move(are_ranges)](const Word* in) -> std::string {
    std::string text;
    for (const bool is_range : are_ranges) {
      if (in[2] == 0) return "the step of a range cannot be 0";
      if (int_of(in[2]) < 0 && int_of(in[0]) > int_of(in[1])) {
        return fmt::format(
            "the slice {}..{} ends before it starts: `a..b by {}` goes down from b - 1",
            int_of(in[0]), int_of(in[1]), int_of(in[2]));
      }
      text += fmt::format("{}{}", text.empty() ? "" : ", ", int_of(in[0]));
      if (is_range) text += fmt::format("..{}", int_of(in[1]));
      if (in[2] != 1) text += fmt::format(" by {}", int_of(in[2]));
      in += 3;
    }
    return out_of_range("slice", text, {in, are_ranges.size()});
  });
}

Service shape_failure(std::size_t axes, Misfit misfit) {
  return failure("bad_shape", [axes, misfit](const Word* in) {
    const std::string first = describe_extents({in, axes});
    const std::string second = describe_extents({in + axes, axes});
    if (misfit == Misfit::Assignment) {
      return fmt::format("an array of {} does not fit a target of {}", first, second);
    }
    return fmt::format("an array of {} cannot be combined with one of {}", first, second);
  });
}

Service order_failure(std::size_t axes) {
  return failure("bad_order", [axes](const Word* in) {
    return fmt::format("`transpose` needs each axis from 0 to {} once, not ({})", axes - 1,
                       joined({in, axes}));
  });
}

Service empty_failure(std::size_t axes, std::string reduction) {
  return failure("empty", [axes, reduction = std::move(reduction)](const Word* in) {
    return fmt::format("an empty array, of {}, has no {}", describe_extents({in, axes}), reduction);
  });
}

Service long_range_failure() {
  return failure("long_range", [](const Word* in) {
    return fmt::format("the range {}..{} has more than INT_MAX elements", int_of(in[0]),
                       int_of(in[1]));
  });
}

Service length_failure() {
  return failure("bad_length", [](const Word* in) {
    return fmt::format("an array cannot have length {}", int_of(in[0]));
  });
}

Service no_elements_failure(std::string_view reduction) {
  return failure("empty", [message = fmt::format("an empty array has no {}", reduction)](
                              const Word*) { return message; });
}

Service exponent_failure() {
  return failure("bad_exponent", [](const Word* in) {
    return fmt::format("an integer cannot be raised to the power {}; use floats", int_of(in[0]));
  });
}

}  // namespace lqc::local
