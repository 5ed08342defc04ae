// The archive of a value, by its shape:
//
//   plain              its words
//   string, array      the length, then the bytes or the elements
//   locs               the number of intervals, then the begin and the length of each
//   tyrep              Shapes::describe, as a vector
//   tuple, struct      the fields
//   enum               the variant, then its fields
//   function           the function's id, its type arguments as a vector of tyreps, the captures
//   extern type        the length, then what the host's own archive gave

#include "runtime/wire/codec.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/serialization/binary_object.hpp>

#include "runtime/wire/archive.hpp"
#include "support/utf8.hpp"

// Boost 1.74 uses the library version here without including it, so this comes last.
#include <boost/serialization/vector.hpp>

namespace lqc::runtime {
namespace {

using boost::serialization::collection_size_type;
using boost::serialization::make_binary_object;
using local::as_object;
using local::Shape;
using local::ShapeKind;
using local::to_word;
using local::Value;
using local::Word;
using Interval = core::RankSet::Interval;

const local::HostType& host_type_of(const Shape& shape) {
  const local::HostType* type = shape.owner->host_type(shape);
  if (type == nullptr) {
    throw std::runtime_error(
        fmt::format("the host has not supplied the type `{}`", local::to_string(shape)));
  }
  return *type;
}

/// Of a plain shape.
bool accepts_any_words(const Shape& shape) {
  if (shape.is(ShapeKind::Int) || shape.is(ShapeKind::Float) || shape.words == 0) return true;
  if (!shape.is(ShapeKind::Tuple) && !shape.is(ShapeKind::Struct)) return false;
  return std::all_of(shape.fields().begin(), shape.fields().end(),
                     [](const Shape::Field& field) { return accepts_any_words(*field.shape); });
}

bool is_well_formed(const Shape& plain, const Word* words, Rank ranks) {
  if (plain.words == 0) return true;
  const Word first = words[0];
  switch (plain.kind) {
    case ShapeKind::Int:
    case ShapeKind::Float:
      return true;
    case ShapeKind::I32:
      return first == static_cast<Word>(std::int64_t{static_cast<std::int32_t>(first)});
    case ShapeKind::F32:
      return first >> 32U == 0;
    case ShapeKind::U8:
      return first >> 8U == 0;
    case ShapeKind::Bool:
      return first <= 1;
    case ShapeKind::Loc:
      return first < static_cast<Word>(ranks);
    default:
      break;
  }
  const Word variant = plain.is(ShapeKind::Enum) ? first : 0;
  if (variant >= plain.variants.size()) return false;
  const auto& fields = plain.variants[variant];
  return std::all_of(fields.begin(), fields.end(), [&](const Shape::Field& field) {
    return is_well_formed(*field.shape, words + field.offset, ranks);
  });
}

const std::byte* end_of_ascii(Bytes bytes) {
  for (Word word = 0; bytes.size() >= sizeof word; bytes = bytes.subspan(sizeof word)) {
    std::memcpy(&word, bytes.data(), sizeof word);
    if ((word & 0x8080808080808080U) != 0) break;
  }
  while (!bytes.empty() && bytes.front() < std::byte{0x80}) bytes = bytes.subspan(1);
  return bytes.data();
}

}  // namespace

void throw_malformed(const char* reason) {
  throw MalformedMessage(fmt::format("a message is malformed: {}", reason));
}

/// The visitor handles what is at the top of one value, and returns the parts below.
template <class Visitor>
void Codec::walk(const Shape* shape, Word* words, Visitor& visitor) {
  pending_.clear();
  Parts parts = visitor.visit(*shape, words);
  while (parts.count > 0 || !pending_.empty()) {
    if (parts.count == 0) {
      parts = pending_.back();
      pending_.pop_back();
    }
    --parts.count;
    Parts below;
    if (parts.element != nullptr) {
      visitor.begin_element();
      below = visitor.visit(*parts.element, parts.words);
      parts.words += parts.element->words;
    } else {
      below = visitor.visit(*parts.field->shape, parts.words + parts.field->offset);
      ++parts.field;
    }
    if (below.count == 0) continue;
    if (parts.count > 0) pending_.push_back(parts);
    parts = below;
  }
}

class Codec::Encoder {
 public:
  explicit Encoder(ByteBuffer& out) : archive_(out) {}

  void begin_element() {}

  Parts visit(const Shape& shape, Word* words) {
    if (shape.is_plain) {
      archive_ << make_binary_object(words, shape.words * sizeof(Word));
      return {};
    }
    switch (shape.kind) {
      case ShapeKind::String:
        save_string(*words);
        return {};
      case ShapeKind::Array:
        return save_array(*shape.element(), *words);
      case ShapeKind::Locs:
        save_locs(*words);
        return {};
      case ShapeKind::TypeRep:
        archive_ << local::Shapes::describe(*as_object<const Shape>(*words));
        return {};
      case ShapeKind::Function:
        return save_closure(*as_object<local::Closure>(*words));
      case ShapeKind::Host: {
        const auto* object = as_object<local::HostObject>(*words);
        const std::string saved = object->type->save(object->pointer);
        save_bytes(saved.data(), saved.size());
        return {};
      }
      case ShapeKind::Enum:
        if (shape.is_boxed) words = as_object<local::Box>(*words)->words();
        archive_ << words[0];
        return fields_of(shape, words[0], words);
      default:
        return fields_of(shape, 0, words);
    }
  }

  static Parts fields_of(const Shape& shape, Word variant, Word* words) {
    const std::vector<Shape::Field>& fields = shape.variants[variant];
    return {.words = words, .count = fields.size(), .field = fields.data()};
  }

 private:
  static std::size_t length_of(Word buffer) {
    return static_cast<std::size_t>(as_object<local::Buffer>(buffer)->length);
  }

  void save_bytes(const void* data, std::size_t size) {
    archive_ << collection_size_type(size) << make_binary_object(data, size);
  }

  void save_string(Word string) {
    save_bytes(as_object<local::Buffer>(string)->data, length_of(string));
  }

  Parts save_array(const Shape& element, Word array) {
    std::byte* const data = as_object<local::Buffer>(array)->data;
    const std::size_t length = length_of(array);
    archive_ << length;
    if (element.is(ShapeKind::String)) {
      for (const Word string : std::span(reinterpret_cast<Word*>(data), length))
        save_string(string);
      return {};
    }
    if (!element.is_plain) return {reinterpret_cast<Word*>(data), length, &element};
    archive_ << make_binary_object(data, length * element.stride);
    return {};
  }

  void save_locs(Word locs) {
    const auto* data = reinterpret_cast<const Interval*>(as_object<local::Buffer>(locs)->data);
    archive_ << collection_size_type(length_of(locs));
    for (const Interval& interval : std::span(data, length_of(locs))) {
      archive_ << static_cast<std::uint32_t>(interval.begin)
               << static_cast<std::uint32_t>(interval.end - interval.begin);
    }
  }

  Parts save_closure(local::Closure& closure) {
    const local::Instance& instance = *closure.instance;
    archive_ << instance.function.index << collection_size_type(instance.types.size());
    for (const Shape* type : instance.types) archive_ << local::Shapes::describe(*type);
    return fields_of(*instance.captures, 0, closure.words());
  }

  OutputArchive archive_;
};

/// Fills in words that start as zero. It stores each object before it reads that object's parts, so
/// whatever it has made is released with the value if it throws.
class Codec::Decoder {
 public:
  Decoder(Codec& codec, Bytes in) : shapes_(codec.shapes_), ranks_(codec.ranks_), archive_(in) {}

  Bytes rest() const { return archive_.rest(); }
  void begin_element() { --elements_to_come_; }

  Parts visit(const Shape& shape, Word* words) {
    if (shape.is_plain) {
      archive_ >> make_binary_object(words, shape.words * sizeof(Word));
      require(is_well_formed(shape, words, ranks_), "a value does not fit its type");
      return {};
    }
    switch (shape.kind) {
      case ShapeKind::String:
        load_string(shape, *words);
        return {};
      case ShapeKind::Array:
        return load_array(shape, *words);
      case ShapeKind::Locs:
        Value::of_locs(shapes_, load_ranks()).move_to(words);
        return {};
      case ShapeKind::TypeRep:
        *words = to_word(load_shape());
        return {};
      case ShapeKind::Function:
        return load_closure(shape, *words);
      case ShapeKind::Host: {
        const Bytes saved = archive_.take(load_count());
        const std::string_view text(reinterpret_cast<const char*>(saved.data()), saved.size());
        Value::host(&shape, host_type_of(shape).load(text)).move_to(words);
        return {};
      }
      case ShapeKind::Enum:
        return load_enum(shape, words);
      default:
        return Encoder::fields_of(shape, 0, words);
    }
  }

 private:
  /// Bounded, because a farm decodes the values of one letter one by one.
  static constexpr std::size_t kLookAhead = 256;

  static void require(bool holds, const char* otherwise) {
    InputArchive::require(holds, otherwise);
  }

  template <class T>
  T load() {
    T item{};
    archive_ >> item;
    return item;
  }
  /// Of things that take a byte or more each.
  std::size_t load_count() { return load<collection_size_type>(); }
  const Shape* load_shape() { return shapes_.rebuild(load<std::vector<std::uint32_t>>()); }

  /// Short lengths look like ASCII too, so one scan clears many strings of an array.
  bool is_utf8(Bytes text) {
    const std::byte* const end = text.data() + text.size();
    if (end <= ascii_end_) return true;
    ascii_end_ = end_of_ascii({text.data(), std::min(kLookAhead, rest().size()) + text.size()});
    const std::string_view view(reinterpret_cast<const char*>(text.data()), text.size());
    return end <= ascii_end_ || valid_utf8_length(view) == view.size();
  }

  void load_string(const Shape& shape, Word& string) {
    const Bytes text = archive_.take(load_count());
    require(is_utf8(text), "a string is not UTF-8");
    local::Buffer* const buffer = local::new_buffer(&shape, static_cast<std::int64_t>(text.size()));
    copy_bytes(text, buffer->data);
    string = to_word(buffer);
  }

  Parts load_array(const Shape& shape, Word& array) {
    const Shape& element = *shape.element();
    const auto length = load<std::size_t>();
    require(length >> 63U == 0, "an array is too long");
    if (element.is_plain) {
      require(element.stride == 0 || length <= rest().size() / element.stride, "it ends too soon");
    } else {
      // Otherwise nested arrays could each lay claim to the same few bytes.
      elements_to_come_ += length;
      require(elements_to_come_ <= rest().size(), "it ends too soon");
    }
    local::Buffer* const buffer = local::new_buffer(&shape, static_cast<std::int64_t>(length));
    array = to_word(buffer);
    if (element.is(ShapeKind::String)) {
      elements_to_come_ -= length;
      for (Word& string : std::span(reinterpret_cast<Word*>(buffer->data), length)) {
        load_string(element, string);
      }
      return {};
    }
    if (!element.is_plain) return {reinterpret_cast<Word*>(buffer->data), length, &element};
    archive_ >> make_binary_object(buffer->data, length * element.stride);
    require(are_well_formed(element, buffer->data, length), "an element does not fit its type");
    return {};
  }

  bool are_well_formed(const Shape& element, const std::byte* data, std::size_t length) const {
    if (element.is(ShapeKind::Bool)) {
      return std::all_of(data, data + length, [](std::byte byte) { return byte <= std::byte{1}; });
    }
    if (element.is_number() || accepts_any_words(element)) return true;
    const auto* words = reinterpret_cast<const Word*>(data);
    for (std::size_t i = 0; i < length; ++i) {
      if (!is_well_formed(element, words + i * element.words, ranks_)) return false;
    }
    return true;
  }

  /// Halves the list, because each union costs as much as its operands.
  core::RankSet load_intervals(std::size_t count) {
    if (count > 1) {
      const core::RankSet first = load_intervals(count / 2);
      return first | load_intervals(count - count / 2);
    }
    const std::int64_t begin = load<std::uint32_t>();
    const std::int64_t end = begin + load<std::uint32_t>();
    require(begin < end && end <= ranks_, "a set has a rank outside the launch");
    return core::RankSet::range(static_cast<Rank>(begin), static_cast<Rank>(end));
  }

  core::RankSet load_ranks() {
    const std::size_t count = load_count();
    require(count > 0, "a set is empty");
    return load_intervals(count);
  }

  Parts load_closure(const Shape& shape, Word& word) {
    const core::FunctionId function{load<std::uint32_t>()};
    std::vector<const Shape*> types(load_count());
    for (const Shape*& type : types) type = load_shape();
    const local::Instance& instance = shapes_.instance(function, types);
    require(instance.shape == &shape, "a function has another type");
    local::Closure* const closure = local::new_closure(instance);
    word = to_word(closure);
    return Encoder::fields_of(*instance.captures, 0, closure->words());
  }

  Parts load_enum(const Shape& shape, Word* words) {
    const auto variant = load<std::uint32_t>();
    require(variant < shape.variants.size(), "an enum has no such variant");
    if (shape.is_boxed) {
      local::Box* const box = local::new_box(&shape, variant);
      *words = to_word(box);
      return Encoder::fields_of(shape, variant, box->words());
    }
    words[0] = variant;
    return Encoder::fields_of(shape, variant, words);
  }

  local::Shapes& shapes_;
  Rank ranks_;
  InputArchive archive_;
  std::size_t elements_to_come_ = 0;
  const std::byte* ascii_end_ = rest().data();
};

void Codec::encode(const Value& value, ByteBuffer& out) {
  Encoder encoder(out);
  // The walk is shared with the decoder, which writes. The encoder only reads.
  walk(value.shape(), const_cast<Word*>(value.words()), encoder);
}

Value Codec::decode(const Shape* shape, Bytes& in) {
  Value value = Value::zeroed(shape);
  Decoder decoder(*this, in);
  walk(shape, value.words(), decoder);
  in = decoder.rest();
  return value;
}

Value Codec::decode_all(const Shape* shape, Bytes in) {
  Value value = decode(shape, in);
  InputArchive::require(in.empty(), "it goes on after its value");
  return value;
}

}  // namespace lqc::runtime
