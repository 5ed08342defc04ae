#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <limits>
#include <set>

#include "library/formats/arrays/npy.hpp"
#include "library/formats/error.hpp"
#include "library/formats/number.hpp"
#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

constexpr std::string_view kNpyMagic = "\x93NUMPY";
constexpr char kNativeOrder = std::endian::native == std::endian::little ? '<' : '>';
constexpr std::size_t kMostAxes = 64;

bool is_number_type(NpyType type) {
  if (type.kind == 'b') return type.size == 1;
  if (type.kind == 'c') return type.size >= 8 && type.size % 2 == 0 && is_number_type(type.part());
  if (!std::has_single_bit(type.size)) return false;
  if (type.kind == 'i' || type.kind == 'u') return type.size <= 8;
  return type.kind == 'f' && type.size >= 2 && (type.size <= 8 || type.size == sizeof(long double));
}

/// Reads the Python literal `{'descr': '<f8', 'fortran_order': False, 'shape': (3, 4), }`.
class NpyDictionary {
 public:
  NpyDictionary(std::string_view text, std::string_view name) : rest_(text), name_(name) {}

  void read_into(NpyHeader& header) {
    std::set<std::string_view> seen;
    expect("{");
    while (!take("}")) {
      const std::string_view key = string();
      expect(":");
      if (key == "descr") {
        read_type(header);
      } else if (key == "fortran_order") {
        header.fortran_order = take("True");
        if (!header.fortran_order) expect("False");
      } else if (key == "shape") {
        header.shape = shape();
      } else {
        throw damaged();
      }
      seen.insert(key);
      take(",");
    }
    if (seen.size() != 3) throw damaged();
  }

 private:
  Error damaged() const {
    return Error(fmt::format("{} has a damaged .npy header, at {}", name_, excerpt(trim(rest_))));
  }

  bool take(std::string_view token) {
    rest_ = trim_start(rest_);
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  void expect(std::string_view token) {
    if (!take(token)) throw damaged();
  }

  std::string_view string() {
    const bool double_quoted = take("\"");
    if (!double_quoted) expect("'");
    const std::size_t end = rest_.find(double_quoted ? '"' : '\'');
    if (end == std::string_view::npos) throw damaged();
    const std::string_view text = rest_.substr(0, end);
    rest_.remove_prefix(end + 1);
    return text;
  }

  void read_type(NpyHeader& header) {
    if (take("[")) {
      throw Error(fmt::format("{} holds records; save each field as an array of its own", name_));
    }
    const std::string_view descr = string();
    if (descr.size() < 2 || std::string_view("<>|=").find(descr[0]) == std::string_view::npos) {
      throw damaged();
    }
    header.type = {descr[1], static_cast<std::size_t>(parse_integer(descr.substr(2)).value_or(0))};
    header.swapped = descr[0] == (kNativeOrder == '<' ? '>' : '<') && header.type.size > 1;
    if (!is_number_type(header.type)) {
      throw Error(
          fmt::format("{} holds elements of type {}, which are not numbers that can be read", name_,
                      excerpt(descr)));
    }
  }

  std::vector<std::uint64_t> shape() {
    std::vector<std::uint64_t> lengths;
    expect("(");
    while (!take(")")) {
      const std::string_view digits = rest_.substr(0, rest_.find_first_not_of("0123456789"));
      const auto length = parse_integer(digits);
      if (!length || lengths.size() == kMostAxes) throw damaged();
      lengths.push_back(static_cast<std::uint64_t>(*length));
      rest_.remove_prefix(digits.size());
      take("L");  // Python 2
      take(",");
    }
    return lengths;
  }

  std::string_view rest_;
  std::string_view name_;
};

void check_length(const os::ByteSource& source, const NpyHeader& header) {
  const std::uint64_t needed = header.data_size(source.name());
  const std::uint64_t present = source.size() - header.data_offset;
  if (present < needed) {
    throw Error(fmt::format("{} is cut short: its shape needs {} bytes of data, and it has {}",
                            source.name(), needed, present));
  }
}

}  // namespace

std::string NpyType::name() const {
  if (kind == 'b') return "bool";
  if (kind == 'c') return fmt::format("complex{}", 8 * size);
  return fmt::format("{}{}{}", kind == 'u' ? "u" : "", kind == 'f' ? "float" : "int", 8 * size);
}

std::uint64_t NpyHeader::row_size() const {
  std::uint64_t count = 1;
  for (std::size_t axis = 1; axis < shape.size(); ++axis) count *= shape[axis];
  return count;
}

std::uint64_t elements_in(std::span<const os::Block> box) {
  std::uint64_t count = 1;
  for (const os::Block range : box) count *= range.size();
  return count;
}

Box NpyHeader::whole() const {
  Box box{{0, rows()}};
  for (std::size_t axis = 1; axis < shape.size(); ++axis) box.push_back({0, shape[axis]});
  return box;
}

std::uint64_t NpyHeader::data_size(std::string_view name) const {
  auto bytes = static_cast<std::int64_t>(type.size);
  for (const std::uint64_t length : shape) {
    // An axis of length zero must not hide that the others are impossibly long.
    if (__builtin_mul_overflow(bytes, std::max<std::uint64_t>(length, 1), &bytes)) {
      throw Error(fmt::format("{} claims an impossibly large shape", name));
    }
  }
  return std::ranges::count(shape, 0U) > 0 ? 0 : static_cast<std::uint64_t>(bytes);
}

NpyHeader read_npy_header(const os::ByteSource& source) {
  // The magic string, two bytes of version, and the dictionary's length in two bytes or four.
  const std::string start = source.read_some(0, 12);
  if (start.starts_with("PK")) {
    throw Error(fmt::format("{} is an .npz archive; call it .npz, and `load` its arrays by name",
                            source.name()));
  }
  if (!start.starts_with(kNpyMagic) || start.size() < 12) {
    throw Error(fmt::format("{} is not a .npy file", source.name()));
  }
  const int version = start[6] & 0xFF;
  if (version < 1 || version > 3) {
    throw Error(
        fmt::format("{} has .npy version {}; versions 1 to 3 can be read", source.name(), version));
  }
  const std::size_t prefix = version == 1 ? 10 : 12;
  std::uint64_t length = 0;
  for (std::size_t i = prefix; i-- > 8;) length = (length << 8U) + (start[i] & 0xFF);

  NpyHeader header{.data_offset = prefix + length};
  if (header.data_offset > source.size()) {
    throw Error(fmt::format("{} is cut short inside its header", source.name()));
  }
  constexpr std::uint64_t kLongestDictionary = 1U << 20U;
  const std::string dictionary = source.read_some(prefix, std::min(length, kLongestDictionary));
  NpyDictionary(dictionary, source.name()).read_into(header);
  check_length(source, header);
  return header;
}

std::string make_npy_header(NpyType type, std::span<const std::int64_t> shape) {
  if (shape.size() > kMostAxes) {
    throw Error(fmt::format("a NumPy array has at most {} axes, not {}", kMostAxes, shape.size()));
  }
  std::string lengths;
  for (const std::int64_t length : shape) lengths += fmt::format("{}, ", length);
  std::string dictionary =
      fmt::format("{{'descr': '{}{}{}', 'fortran_order': False, 'shape': ({}), }}",
                  type.size == 1 ? '|' : kNativeOrder, type.kind, type.size, lengths);
  // The data starts at a multiple of 64, so that the file can be mapped into memory.
  constexpr std::size_t kPrefix = 10;
  dictionary.append(63 - ((kPrefix + dictionary.size()) % 64), ' ').push_back('\n');
  std::string header(kNpyMagic);
  header += {1, 0, static_cast<char>(dictionary.size() % 256),
             static_cast<char>(dictionary.size() / 256)};
  return header + dictionary;
}

}  // namespace lqc::library
