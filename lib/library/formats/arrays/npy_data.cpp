#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "library/formats/arrays/npy.hpp"
#include "library/formats/error.hpp"
#include "os/parts/region.hpp"
#include "support/numbers.hpp"

namespace lqc::library {
namespace {

/// Holds every element of every type exactly, so each conversion is a widening and a narrowing.
using Wide = long double;
static_assert(std::numeric_limits<Wide>::digits >= 64);

template <class T>
Wide widen(const char* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

Wide widen_bool(const char* bytes) {
  return *bytes != 0 ? 1 : 0;
}

/// IEEE binary16: a sign, 5 bits of exponent and 10 of fraction.
Wide widen_half(const char* bytes) {
  std::uint16_t bits = 0;
  std::memcpy(&bits, bytes, sizeof bits);
  const int exponent = (bits >> 10) & 31;
  const int fraction = bits & 1023;
  double size = std::ldexp(exponent == 0 ? 2 * fraction : 1024 + fraction, exponent - 25);
  if (exponent == 31) size = fraction == 0 ? HUGE_VAL : std::numeric_limits<double>::quiet_NaN();
  return (bits >> 15) != 0 ? -size : size;
}

using Widen = Wide (*)(const char*);

Widen widening(NpyType type) {
  const auto by_size = [&](Widen one, Widen two, Widen four, Widen eight) {
    if (type.size <= 2) return type.size == 1 ? one : two;
    return type.size == 4 ? four : eight;
  };
  if (type.kind == 'i') {
    return by_size(widen<std::int8_t>, widen<std::int16_t>, widen<std::int32_t>,
                   widen<std::int64_t>);
  }
  if (type.kind == 'u') {
    return by_size(widen<std::uint8_t>, widen<std::uint16_t>, widen<std::uint32_t>,
                   widen<std::uint64_t>);
  }
  return type.size > 8 ? widen<Wide> : by_size(widen_bool, widen_half, widen<float>, widen<double>);
}

/// False if T cannot hold `value`.
template <class T>
bool narrow(Wide value, char* out) {
  using Limits = std::numeric_limits<T>;
  const bool special = !Limits::is_integer && !std::isfinite(value);
  const bool in_range = value >= Limits::lowest() && value <= Limits::max();
  if (!special && !in_range) return false;
  const auto result = static_cast<T>(value);
  std::memcpy(out, &result, sizeof result);
  return special || result == value;
}

using Narrow = bool (*)(Wide, char*);

bool narrow_bool(Wide value, char* out) {
  *out = value == 1 ? 1 : 0;
  return value == 0 || value == 1;
}

// These two take a type that a program can ask for.

std::string_view language_name(NpyType type) {
  if (type.kind == 'b' || type.kind == 'c') return type.kind == 'b' ? "bool" : "complex";
  return traits_of(*number_with(type.kind, type.size)).name;
}

Narrow narrowing(NpyType type) {
  if (type.kind == 'b') return narrow_bool;
  return with_number_type(*number_with(type.kind, type.size),
                          []<class T>(T) -> Narrow { return narrow<T>; });
}

/// Any byte but zero is true in a file, and only 1 is in a program.
bool is_stored_as(NpyType stored, NpyType target) {
  return stored == target && target.kind != 'b';
}

/// Copies runs of the file's elements through a small window, converting them on the way.
class ElementReader {
 public:
  ElementReader(const os::ByteSource& source, const NpyHeader& header, NpyType target)
      : source_(source),
        header_(header),
        target_(target),
        widen_(widening(header.type.part())),
        narrow_(narrowing(target.part())) {}

  /// Writes the elements of `run` at `out`, `stride` elements apart.
  void copy(os::Block run, char* out, std::uint64_t stride) {
    const std::size_t size = header_.type.size;
    for (std::uint64_t i = run.begin; i < run.end; ++i) {
      if (i < window_.begin || i >= window_.end) load(i);
      const char* from = &bytes_[(i - window_.begin) * size];
      char* to = out + ((i - run.begin) * stride * target_.size);
      if (is_stored_as(header_.type, target_)) {
        std::memcpy(to, from, size);
        continue;
      }
      convert(widen_(from), to);
      if (target_.kind == 'c') {
        convert(header_.type.kind == 'c' ? widen_(from + (size / 2)) : 0, to + (target_.size / 2));
      }
    }
  }

 private:
  void convert(Wide value, char* to) const {
    if (!narrow_(value, to)) throw inexact(value);
  }

  void load(std::uint64_t first) {
    constexpr std::uint64_t kWindowElements = 8192;
    const std::size_t size = header_.type.size;
    window_ = {first, std::min(first + kWindowElements, header_.rows() * header_.row_size())};
    bytes_.resize(window_.size() * size);
    source_.read(header_.data_offset + (first * size), bytes_);
    const std::size_t part = header_.type.part().size;
    for (std::size_t at = 0; header_.swapped && at < bytes_.size(); at += part) {
      std::reverse(&bytes_[at], &bytes_[at] + part);
    }
  }

  Error inexact(Wide value) const {
    const bool is_real = header_.type.part().kind == 'f';
    const std::string shown = is_real && header_.type.part().size <= 8
                                  ? fmt::format("{}", static_cast<double>(value))
                                  : fmt::format("{:.21g}", value);
    const std::string_view whole = value > std::numeric_limits<std::int64_t>::max() ? "u64" : "int";
    const std::string_view widest = is_real ? "float" : whole;
    return Error(fmt::format(
        "{} holds the {} {}, which `{}` cannot hold exactly{}", source_.name(), header_.type.name(),
        shown, language_name(target_),
        widest == language_name(target_) ? "" : fmt::format("; read it as `{}`", widest)));
  }

  const os::ByteSource& source_;
  const NpyHeader& header_;
  NpyType target_;
  Widen widen_;
  Narrow narrow_;
  os::Block window_;
  std::string bytes_;
};

/// The first axis runs fastest in the file, so the box is one run for each element of its row.
void read_fortran_box(ElementReader& reader, const NpyHeader& header, const Box& box,
                      std::size_t element_size, char* out) {
  const std::uint64_t row_size = elements_in(std::span(box).subspan(1));
  for (std::uint64_t n = 0; n < row_size; ++n) {
    std::uint64_t in_row = 0;
    std::uint64_t in_file = 0;
    std::uint64_t stride = 1;
    std::uint64_t rest = n;
    for (std::size_t axis = 1; axis < box.size(); rest /= box[axis++].size()) {
      const std::uint64_t index = rest % box[axis].size();
      stride *= header.shape[axis - 1];
      in_row = (in_row * box[axis].size()) + index;
      in_file += (box[axis].begin + index) * stride;
    }
    reader.copy({in_file + box[0].begin, in_file + box[0].end}, out + (in_row * element_size),
                row_size);
  }
}

}  // namespace

void read_npy_box(const os::ByteSource& source, const NpyHeader& header, const Box& box,
                  NpyType target, char* out) {
  if (header.type.kind == 'c' && target.kind != 'c') {
    throw Error(fmt::format("{} holds {} numbers, which `{}` cannot hold; read them as `complex`",
                            source.name(), header.type.name(), language_name(target)));
  }
  if (elements_in(box) == 0) return;
  ElementReader reader(source, header, target);
  if (header.fortran_order && header.row_size() > 1) {
    return read_fortran_box(reader, header, box, target.size, out);
  }
  const os::Region elements = os::Region::of_box(header.shape, box, 1);
  const std::uint64_t run_bytes = elements.run * target.size;
  // Short runs cost less through the window, which reads the gaps too, than with a call for each.
  constexpr std::uint64_t kShortestRead = 2048;
  const bool is_direct = is_stored_as(header.type, target) && !header.swapped &&
                         (elements.runs() == 1 || run_bytes >= kShortestRead);
  elements.for_each_run([&](std::uint64_t first) {
    if (is_direct) {
      source.read(header.data_offset + (first * target.size), {out, run_bytes});
    } else {
      reader.copy({first, first + elements.run}, out, 1);
    }
    out += run_bytes;
  });
}

}  // namespace lqc::library
