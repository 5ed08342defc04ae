#include "library/formats/gzip.hpp"

#include <fmt/format.h>

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <new>
#include <optional>

#include "library/formats/expansion.hpp"

namespace lqc::library {
namespace {

constexpr int kGzipWindow = MAX_WBITS + 16;  ///< How zlib is asked for gzip's header and checksum.
constexpr std::size_t kGzipStep = 1U << 18U;

class BorrowedBytes final : public os::ByteSource {
 public:
  BorrowedBytes(std::string_view name, std::string_view bytes)
      : ByteSource(std::string(name)), bytes_(bytes) {}

  std::uint64_t size() const override { return bytes_.size(); }
  void read(std::uint64_t offset, std::span<char> into) const override {
    bytes_.copy(into.data(), into.size(), offset);
  }

 private:
  std::string_view bytes_;
};

/// Expands a file from its start.
class Inflater {
 public:
  explicit Inflater(const os::ByteSource& source) : source_(&source) {
    if (inflateInit2(&stream_, kGzipWindow) != Z_OK) throw std::bad_alloc();
  }
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;
  ~Inflater() { inflateEnd(&stream_); }

  /// How many bytes it has given.
  std::uint64_t position() const { return position_; }

  /// Gives the number of bytes, which fill `into` except at the end.
  std::size_t read(std::span<char> into) {
    std::size_t filled = 0;
    while (filled < into.size() && has_more()) {
      const std::size_t room = std::min(into.size() - filled, kGzipStep);
      stream_.next_out = reinterpret_cast<Bytef*>(&into[filled]);
      stream_.avail_out = static_cast<uInt>(room);
      step();
      filled += room - stream_.avail_out;
    }
    position_ += filled;
    return filled;
  }

  /// Passes over bytes up to `position`, or to the end.
  void skip_to(std::uint64_t position) {
    std::string scratch(std::min<std::uint64_t>(position - position_, kGzipStep), '\0');
    while (position_ < position) {
      const std::uint64_t count = std::min<std::uint64_t>(position - position_, scratch.size());
      if (read(std::span(scratch).first(count)) < count) return;
    }
  }

 private:
  bool has_input() {
    if (stream_.avail_in > 0) return true;
    input_ = source_->read_some(consumed_, kGzipStep);
    consumed_ += input_.size();
    stream_.next_in = reinterpret_cast<const Bytef*>(input_.data());
    stream_.avail_in = static_cast<uInt>(input_.size());
    return !input_.empty();
  }

  bool has_more() {
    // Tapes and some tools pad a file with zeros.
    while (is_between_members_ && has_input() && *stream_.next_in == 0) {
      ++stream_.next_in;
      --stream_.avail_in;
    }
    return has_input() || !is_between_members_;
  }

  void step() {
    const int result = inflate(&stream_, Z_NO_FLUSH);
    is_between_members_ = result == Z_STREAM_END;
    if (is_between_members_) inflateReset(&stream_);
    if (result == Z_OK || result == Z_STREAM_END) return;
    if (result == Z_MEM_ERROR) throw std::bad_alloc();
    if (result == Z_BUF_ERROR) {
      throw Error(fmt::format("{} is cut short: its gzip data does not end", source_->name()));
    }
    throw Error(fmt::format("{} has damaged gzip data: {}", source_->name(),
                            stream_.msg != nullptr ? stream_.msg : "it needs a dictionary"));
  }

  const os::ByteSource* source_;
  z_stream stream_{};
  std::string input_;
  std::uint64_t consumed_ = 0;
  std::uint64_t position_ = 0;
  bool is_between_members_ = false;
};

/// Runs `inflater` to the end, keeping nothing.
std::uint64_t count_expanded(Inflater& inflater, std::string_view name, std::uint64_t most_bytes) {
  if (inflater.position() <= most_bytes) inflater.skip_to(most_bytes + 1);
  if (inflater.position() > most_bytes) throw expansion_error(name);
  return inflater.position();
}

class GzipSource final : public os::ByteSource {
 public:
  explicit GzipSource(std::unique_ptr<os::ByteSource> packed)
      : ByteSource(packed->name()), packed_(std::move(packed)) {
    size_ =
        count_expanded(inflater_.emplace(*packed_), name(), most_expanded_bytes(packed_->size()));
  }

  std::uint64_t size() const override { return size_; }
  void read(std::uint64_t offset, std::span<char> into) const override {
    if (offset < inflater_->position()) inflater_.emplace(*packed_);
    inflater_->skip_to(offset);
    if (inflater_->read(into) < into.size()) {
      throw Error(fmt::format("{} became shorter while it was read", name()));
    }
  }

 private:
  std::unique_ptr<os::ByteSource> packed_;
  mutable std::optional<Inflater> inflater_;
  std::uint64_t size_ = 0;
};

}  // namespace

bool is_gzip(std::string_view start) {
  return start.starts_with("\x1F\x8B");
}

std::string gunzip(std::string_view bytes, std::string_view name, std::uint64_t most_bytes) {
  // Ordinary data is expanded once. What grows more than this is measured before it gets memory.
  constexpr std::size_t kUsualRatio = 12;
  const std::size_t usual = std::min<std::uint64_t>(kUsualRatio * bytes.size(), most_bytes);
  const BorrowedBytes source(name, bytes);
  Inflater inflater(source);
  std::string text;
  text.reserve(usual + kGzipStep);
  while (text.size() <= usual) {
    const std::size_t start = text.size();
    text.resize(start + kGzipStep);
    text.resize(start + inflater.read(std::span(text).subspan(start)));
    if (text.size() < start + kGzipStep) break;
  }
  const std::uint64_t size = count_expanded(inflater, name, most_bytes);
  if (size == text.size()) return text;
  std::string().swap(text);
  text.resize(size);
  Inflater(source).read(text);
  return text;
}

std::unique_ptr<os::ByteSource> expand_if_gzip(std::unique_ptr<os::ByteSource> source) {
  if (!is_gzip(source->read_some(0, 2))) return source;
  return std::make_unique<GzipSource>(std::move(source));
}

std::string gzip(std::string_view bytes) {
  constexpr int kMemoryLevel = 8;
  z_stream stream{};
  if (deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, kGzipWindow, kMemoryLevel,
                   Z_DEFAULT_STRATEGY) != Z_OK) {
    throw std::bad_alloc();
  }
  const std::unique_ptr<z_stream, int (*)(z_stream*)> cleanup(&stream, deflateEnd);
  std::string packed;
  for (int result = Z_OK; result != Z_STREAM_END;) {
    if (stream.avail_in == 0) {
      stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
      stream.avail_in = static_cast<uInt>(std::min(bytes.size(), kGzipStep));
      bytes.remove_prefix(stream.avail_in);
    }
    const std::size_t start = packed.size();
    packed.resize(start + kGzipStep);
    stream.next_out = reinterpret_cast<Bytef*>(&packed[start]);
    stream.avail_out = kGzipStep;
    result = deflate(&stream, bytes.empty() ? Z_FINISH : Z_NO_FLUSH);
    packed.resize(packed.size() - stream.avail_out);
  }
  return packed;
}

}  // namespace lqc::library
