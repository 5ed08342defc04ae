#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <optional>
#include <ranges>
#include <vector>

#include "core/fingerprint.hpp"
#include "core/program.hpp"
#include "local/values/walk.hpp"

namespace lqc::local {
namespace {

bool is_continuation_byte(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
}

/// `1e+21` as `1e21`, and `1e-07` as `1e-7`.
void tidy_exponent(std::string& text) {
  std::size_t at = text.find('e');
  if (at == std::string::npos) return;
  if (text[++at] == '+') text.erase(at, 1);
  if (text[at] == '-') ++at;
  if (text[at] == '0' && at + 1 < text.size()) text.erase(at, 1);
}

/// The fewest digits that read back as the same number. An exponent is used where Python uses one.
template <class Real>
std::string shortest_text(Real value) {
  const bool is_plain = value == 0 || (value >= Real(1e-4) && value < Real(1e16));
  std::array<char, 32> digits{};
  const auto form = is_plain ? std::chars_format::fixed : std::chars_format::scientific;
  std::string text(digits.data(), std::to_chars(digits.begin(), digits.end(), value, form).ptr);
  if (is_plain && text.find('.') == std::string::npos) text += ".0";
  tidy_exponent(text);
  return text;
}

/// The usual case of `{x:.2f}`, which takes one exact product. `value` is finite, with no sign.
std::optional<std::string> short_fixed_text(double value, int precision) {
  constexpr int kMostPlaces = 18;
  constexpr int kFractionBits = 52;
  const Word bits = word_of(value);
  // The value is `mantissa / 2^shift`.
  const Word mantissa = (bits & ((Word{1} << kFractionBits) - 1)) | (Word{1} << kFractionBits);
  const int shift = 1023 + kFractionBits - static_cast<int>(bits >> kFractionBits);
  if (precision < 0 || precision > kMostPlaces || shift <= 0 || shift >= 128) return std::nullopt;
  const auto places = static_cast<std::size_t>(precision);
  const __uint128_t scaled = __uint128_t{mantissa} * wrapping_power(10, places);
  // A tie goes to the even digit.
  const __uint128_t below_half = (__uint128_t{1} << (shift - 1)) - 1;
  const __uint128_t rounded = (scaled + below_half + ((scaled >> shift) & 1U)) >> shift;
  if (rounded > UINT64_MAX) return std::nullopt;
  std::array<char, 24> digits{};
  char* first = digits.data() + digits.size();
  auto rest = static_cast<Word>(rounded);
  for (std::size_t place = 0; place <= places || rest > 0; ++place, rest /= 10) {
    if (place == places && place > 0) *--first = '.';
    *--first = static_cast<char>('0' + rest % 10);
  }
  return std::string(first, digits.data() + digits.size());
}

/// fmt 9 drops the zeros after a float's last exact digit.
std::string precise_text(double value, std::chars_format style, int precision) {
  constexpr int kMostOtherCharacters = std::numeric_limits<double>::max_exponent10 + 8;
  if (style == std::chars_format::fixed) {
    if (auto text = short_fixed_text(value, precision)) return std::move(*text);
  }
  std::array<char, 32> few{};
  const auto [last, error] = std::to_chars(few.begin(), few.end(), value, style, precision);
  if (error == std::errc()) return {few.begin(), last};
  std::string text(static_cast<std::size_t>(precision + kMostOtherCharacters), '\0');
  const char* end =
      std::to_chars(text.data(), text.data() + text.size(), value, style, precision).ptr;
  text.resize(static_cast<std::size_t>(end - text.data()));
  return text;
}

std::string magnitude_text(double value, bool is_f32, const FormatSpec& spec) {
  constexpr int kDefaultPrecision = 6;
  const int precision = spec.precision.value_or(kDefaultPrecision);
  if (!std::isfinite(value)) return std::isnan(value) ? "nan" : "inf";
  if (spec.style == 'e') return precise_text(value, std::chars_format::scientific, precision);
  if (spec.style == 'g') return precise_text(value, std::chars_format::general, precision);
  if (spec.style == 'f' || spec.precision)
    return precise_text(value, std::chars_format::fixed, precision);
  return is_f32 ? shortest_text(static_cast<float>(value)) : shortest_text(value);
}

void add_number(std::string& out, const View& number, const FormatSpec& spec) {
  const bool is_real = number.shape->is_real();
  const bool is_negative = is_real ? std::signbit(number.real()) && !std::isnan(number.real())
                                   : int_of(number.word) < 0 && !number.shape->exceeds_int();
  if (is_negative || spec.plus) out += is_negative ? '-' : '+';
  if (is_real) {
    out += magnitude_text(std::abs(number.real()), number.shape->is(ShapeKind::F32), spec);
    return;
  }
  const Word magnitude = is_negative ? -number.word : number.word;
  switch (spec.style) {
    case 'x':
      out += fmt::format("{:x}", magnitude);
      break;
    case 'X':
      out += fmt::format("{:X}", magnitude);
      break;
    case 'o':
      out += fmt::format("{:o}", magnitude);
      break;
    case 'b':
      out += fmt::format("{:b}", magnitude);
      break;
    case 'e':
    case 'f':
    case 'g':
      out += magnitude_text(static_cast<double>(magnitude), false, spec);
      break;
    default: {
      const fmt::format_int digits(magnitude);
      out.append(digits.data(), digits.size());
    }
  }
}

/// As `1.5-2.0i`.
void add_complex(std::string& out, const View& number, FormatSpec spec) {
  const Parts parts(number);
  add_number(out, parts[0], spec);
  spec.plus = true;
  add_number(out, parts[1], spec);
  out += 'i';
}

void add_quoted(std::string& out, std::string_view text) {
  constexpr std::string_view kEscaped = "\"\\\n\r\t";
  constexpr std::string_view kLetters = "\"\\nrt";
  out += '"';
  for (const char byte : text) {
    const auto code = static_cast<unsigned char>(byte);
    if (const std::size_t at = kEscaped.find(byte); at != std::string_view::npos) {
      out += '\\';
      out += kLetters[at];
    } else if (code < ' ' || code == 0x7F) {
      out += fmt::format("\\u{{{:x}}}", code);
    } else {
      out += byte;
    }
  }
  out += '"';
}

void add_locs(std::string& out, const Value& locs) {
  std::string_view separator;
  out += '{';
  for (const core::RankSet::Interval interval : locs.intervals()) {
    for (core::Rank rank = interval.begin; rank < interval.end; ++rank) {
      out += std::exchange(separator, ", ");
      out += std::to_string(rank);
    }
  }
  out += '}';
}

/// Writes a value as it appears inside another.
class ValuePrinter {
 public:
  ValuePrinter(std::string& out, const FormatSpec& spec) : out_(out), spec_(spec) {}

  void print(const View& view) {
    open(view);
    while (!frames_.empty()) {
      Frame& frame = frames_.back();
      if (frame.next == frame.parts.size()) {
        out_ += frame.close;
        frames_.pop_back();
        continue;
      }
      if (frame.next > 0) separate(frame);
      if (frame.names != nullptr) out_ += frame.names->fields[frame.next].name + ": ";
      const View part = frame.parts[frame.next++];
      if (frame.form == Form::Map) {
        frames_.push_back({Parts(part), "", Form::Entry});
      } else {
        open(part);
      }
    }
  }

 private:
  enum class Form : std::uint8_t { List, Map, Entry };
  struct Frame {
    Parts parts;
    std::string_view close;
    Form form = Form::List;
    const core::DataType::Variant* names = nullptr;
    std::size_t next = 0;
    std::span<const Word> inner_extents;  ///< Of an ArrayN: all but the first.
  };

  void separate(const Frame& frame) {
    std::size_t ended = 0;
    for (std::size_t done = frame.next;
         const Word extent : std::views::reverse(frame.inner_extents)) {
      if (done % extent != 0) break;
      done /= extent;
      ++ended;
    }
    out_.append(ended, ']').append(frame.form == Form::Entry ? ": " : ", ").append(ended, '[');
  }

  void open(const View& view) {
    const Shape& shape = *view.shape;
    switch (shape.kind) {
      case ShapeKind::Bool:
        out_ += view.word != 0 ? "true" : "false";
        break;
      case ShapeKind::TypeRep:
        out_ += to_string(*as_object<Shape>(view.word));
        break;
      case ShapeKind::String:
        return add_quoted(out_, view.bytes());
      case ShapeKind::Locs:
        return add_locs(out_, view.to_value());
      case ShapeKind::Array:
        return open_list("[", view, "]");
      case ShapeKind::Tuple:
        return open_list("(", view, shape.parts.size() == 1 ? ",)" : ")");
      case ShapeKind::Struct:
        return shape.is_complex() ? add_complex(out_, view, spec_) : open_struct(view);
      case ShapeKind::Enum:
        out_ += shape.data->variants[view.variant()].name;
        if (!shape.fields(view.variant()).empty()) open_list("(", view, ")");
        break;
      case ShapeKind::Function: {
        const std::string& name = shape.owner->twins().name_of(view.instance().function);
        out_ += name.empty() ? "<fn>" : fmt::format("<fn {}>", name);
        break;
      }
      case ShapeKind::Host:
        out_ += fmt::format("<{}>", shape.data->name);
        break;
      default:
        add_number(out_, view, spec_);
    }
  }

  void open_list(const char* open, const View& view, const char* close) {
    out_ += open;
    frames_.push_back({Parts(view), close});
  }

  void open_array(const View& array) {
    constexpr std::string_view kBrackets = "]]]]";
    const Parts elements{Parts{array}[0]};
    const std::span extents(array.words + 1, array.shape->axes());
    if (elements.size() == 0) return add_empty_array(extents);
    out_.append(extents.size(), '[');
    frames_.push_back({.parts = elements,
                       .close = kBrackets.substr(0, extents.size()),
                       .inner_extents = extents.subspan(1)});
  }

  void add_empty_array(std::span<const Word> extents) {
    out_ += '[';
    for (Word i = 0; i < extents.front(); ++i) {
      if (i > 0) out_ += ", ";
      add_empty_array(extents.subspan(1));
    }
    out_ += ']';
  }

  void open_struct(const View& view) {
    if (view.shape->axes() > 0) return open_array(view);
    const core::DataType& data = *view.shape->data;
    if (const Collection* collection = view.shape->owner->collection(*view.shape)) {
      open_list("{", View::of(keep_.emplace_back(collection->entries(view.to_value()))), "}");
      if (collection->is_map) frames_.back().form = Form::Map;
      return;
    }
    const auto& fields = data.variants.front().fields;
    const auto is_private = [](const auto& field) { return field.name.starts_with('_'); };
    if (data.is_library && std::any_of(fields.begin(), fields.end(), is_private)) {
      out_ += fmt::format("<{}>", data.name);
      return;
    }
    out_ += data.name;
    open_list("(", view, ")");
    frames_.back().names = &data.variants.front();
  }

  std::string& out_;
  const FormatSpec& spec_;
  std::vector<Frame> frames_;
  std::vector<Value> keep_;
};

/// Widens the text from `start` to the end of `out`.
void pad_text(std::string& out, std::size_t start, const View& view, const FormatSpec& spec) {
  const std::string_view text = std::string_view(out).substr(start);
  const auto width = std::count_if(text.begin(), text.end(),
                                   [](char byte) { return !is_continuation_byte(byte); });
  if (width >= spec.width) return;
  const auto missing = static_cast<std::size_t>(spec.width - width);
  const bool is_number = view.shape->is_number() || view.shape->is(ShapeKind::Loc);
  if (spec.zero && spec.align == 0 && is_number &&
      (!view.shape->is_real() || std::isfinite(view.real()))) {
    out.insert(start + (text[0] == '-' || text[0] == '+' ? 1 : 0), missing, '0');
    return;
  }
  const bool leans_right =
      spec.align == 0 ? is_number || view.shape->is_complex() : spec.align == '>';
  std::size_t before = leans_right ? missing : 0;
  if (spec.align == '^') before = missing / 2;
  std::string fill;
  for (std::size_t i = 0; i < before; ++i) fill += spec.fill;
  out.insert(start, fill);
  for (std::size_t i = before; i < missing; ++i) out += spec.fill;
}

}  // namespace

void format_to(std::string& out, const View& view, const FormatSpec& spec) {
  const std::size_t start = out.size();
  if (view.shape->is(ShapeKind::String)) {
    out += view.bytes();
  } else if (view.shape->is_number()) {
    add_number(out, view, spec);
  } else {
    ValuePrinter(out, spec).print(view);
  }
  if (spec.width > 0) pad_text(out, start, view, spec);
}

void format_to(std::string& out, const Value& value, const FormatSpec& spec) {
  format_to(out, View::of(value), spec);
}

std::string to_string(const Value& value, const FormatSpec& spec) {
  std::string text;
  format_to(text, value, spec);
  return text;
}

std::string to_quoted_string(const Value& value) {
  std::string text;
  ValuePrinter(text, {}).print(View::of(value));
  return text;
}

}  // namespace lqc::local
