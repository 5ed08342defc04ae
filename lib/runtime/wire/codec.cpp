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

#include <fmt/format.h>

#include <algorithm>
#include <boost/serialization/binary_object.hpp>

#include "runtime/wire/archive.hpp"
#include "runtime/wire/shaped.hpp"
#include "runtime/wire/well_formed.hpp"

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

}  // namespace

void throw_malformed(const char* reason) {
  throw MalformedMessage(fmt::format("a message is malformed: {}", reason));
}

const RowFormat* Codec::row_format(const Shape& element) {
  const auto [entry, is_new] = row_formats_.try_emplace(&element);
  std::optional<RowFormat>& format = entry->second;
  if (is_new) format = RowFormat::of(element);
  return format ? &*format : nullptr;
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
  Encoder(Codec& codec, ByteBuffer& out) : codec_(codec), out_(out), archive_(out) {}

  void begin_element() {}

  Parts visit(const Shape& shape, Word* words) {
    if (shape.is_plain) {
      archive_ << make_binary_object(words, shape.words * sizeof(Word));
      return {};
    }
    switch (shape.kind) {
      case ShapeKind::String:
        save_bytes(as_object<local::Buffer>(*words)->data, length_of(*words));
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

  Parts save_array(const Shape& element, Word array) {
    std::byte* const data = as_object<local::Buffer>(array)->data;
    const std::size_t length = length_of(array);
    archive_ << length;
    if (element.is_plain) {
      archive_ << make_binary_object(data, length * element.stride);
      return {};
    }
    auto* const rows = reinterpret_cast<Word*>(data);
    const RowFormat* const format = codec_.row_format(element);
    if (format == nullptr) return {rows, length, &element};
    format->encode(rows, length, out_);
    return {};
  }

  void save_locs(Word locs) {
    const auto* data = reinterpret_cast<const core::RankRun*>(as_object<local::Buffer>(locs)->data);
    const core::RankRuns set({data, length_of(locs)});
    archive_ << collection_size_type(
        static_cast<std::size_t>(std::distance(set.begin(), set.end())));
    for (const Interval interval : set) {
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

  Codec& codec_;
  ByteBuffer& out_;
  OutputArchive archive_;
};

/// Fills in words that start as zero. It stores each object before it reads that object's parts, so
/// whatever it has made is released with the value if it throws.
class Codec::Decoder {
 public:
  Decoder(Codec& codec, Bytes in)
      : codec_(codec), shapes_(codec.shapes_), ranks_(codec.ranks_), archive_(in) {}

  Bytes rest() const { return archive_.rest(); }
  void begin_element() { --elements_to_come_; }

  Parts visit(const Shape& shape, Word* words) {
    if (shape.is_plain) {
      archive_ >> make_binary_object(words, shape.words * sizeof(Word));
      require_well_formed(shape, words, ranks_);
      return {};
    }
    switch (shape.kind) {
      case ShapeKind::String:
        load_flat(shape, load_count(), *words);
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
        if (shape.axes() > 0) arrays_.emplace_back(&shape, words);
        return Encoder::fields_of(shape, 0, words);
    }
  }

  void finish() const {
    for (const auto& [shape, words] : arrays_) require_whole_array(*shape, words);
  }

 private:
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

  void load_flat(const Shape& shape, std::size_t length, Word& flat) {
    const std::size_t stride = local::element_bytes(shape);
    require(stride == 0 || length <= rest().size() / stride, "it ends too soon");
    local::Buffer* const buffer = local::new_buffer(&shape, static_cast<std::int64_t>(length));
    flat = to_word(buffer);
    archive_ >> make_binary_object(buffer->data, length * stride);
    require_well_formed_flat(shape, {buffer->data, length * stride}, ranks_);
  }

  Parts load_array(const Shape& shape, Word& array) {
    const Shape& element = *shape.element();
    const auto length = load<std::size_t>();
    require(length >> 63U == 0, "an array is too long");
    if (element.is_plain) {
      load_flat(shape, length, array);
      return {};
    }
    // Otherwise nested arrays could each lay claim to the same few bytes.
    require(elements_to_come_ + length <= rest().size(), "it ends too soon");
    local::Buffer* const buffer = local::new_buffer(&shape, static_cast<std::int64_t>(length));
    array = to_word(buffer);
    auto* const rows = reinterpret_cast<Word*>(buffer->data);
    if (const RowFormat* format = codec_.row_format(element)) {
      archive_ = InputArchive(format->decode(rows, length, rest(), ranks_));
      return {};
    }
    elements_to_come_ += length;
    return {rows, length, &element};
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

  Codec& codec_;
  local::Shapes& shapes_;
  Rank ranks_;
  InputArchive archive_;
  std::size_t elements_to_come_ = 0;
  std::vector<std::pair<const Shape*, const Word*>> arrays_;  ///< Each ArrayN so far.
};

void Codec::encode(const Shape* shape, const Word* words, ByteBuffer& out) {
  Encoder encoder(*this, out);
  // The walk is shared with the decoder, which writes. The encoder only reads.
  walk(shape, const_cast<Word*>(words), encoder);
}

Value Codec::decode(const Shape* shape, Bytes& in) {
  Value value = Value::zeroed(shape);
  Decoder decoder(*this, in);
  walk(shape, value.words(), decoder);
  decoder.finish();
  in = decoder.rest();
  return value;
}

Value Codec::decode_all(const Shape* shape, Bytes in) {
  Value value = decode(shape, in);
  InputArchive::require(in.empty(), "it goes on after its value");
  return value;
}

}  // namespace lqc::runtime
