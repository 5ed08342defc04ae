#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace lqc::os {

/// Bytes that can be read in any order, so that a rank reads only its own part of a file.
class ByteSource {
 public:
  explicit ByteSource(std::string name) : name_(std::move(name)) {}
  ByteSource(const ByteSource&) = delete;
  ByteSource& operator=(const ByteSource&) = delete;
  virtual ~ByteSource() = default;

  /// For messages.
  const std::string& name() const { return name_; }
  virtual std::uint64_t size() const = 0;
  /// Fills `into`, which must end at or before size().
  virtual void read(std::uint64_t offset, std::span<char> into) const = 0;

  /// Up to `count` bytes: fewer at the end.
  std::string read_some(std::uint64_t offset, std::uint64_t count) const {
    if (offset >= size()) return {};
    std::string bytes(std::min(count, size() - offset), '\0');
    read(offset, bytes);
    return bytes;
  }

 private:
  std::string name_;
};

class MemorySource final : public ByteSource {
 public:
  MemorySource(std::string name, std::string bytes)
      : ByteSource(std::move(name)), bytes_(std::move(bytes)) {}

  std::uint64_t size() const override { return bytes_.size(); }
  void read(std::uint64_t offset, std::span<char> into) const override {
    bytes_.copy(into.data(), into.size(), offset);
  }

 private:
  std::string bytes_;
};

/// The items [begin, end).
struct Block {
  std::uint64_t begin = 0;
  std::uint64_t end = 0;

  std::uint64_t size() const { return end - begin; }
};

/// One of `count` shares, counted from 0.
struct Share {
  std::uint64_t index = 0;
  std::uint64_t count = 1;

  /// The rule of `scatter`: blocks in order, the first `length % count` one longer.
  Block of(std::uint64_t length) const {
    const auto start = [&](std::uint64_t i) {
      return (i * (length / count)) + std::min(i, length % count);
    };
    return {start(index), start(index + 1)};
  }
};

}  // namespace lqc::os
