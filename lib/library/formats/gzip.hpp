#pragma once

// Files made by gzip, bgzip or pigz, and several of them joined. Every failure is an Error.

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "os/byte_source.hpp"

namespace lqc::library {

bool is_gzip(std::string_view start);

/// `most_bytes` is what it may expand to. It is refused before that much memory is taken.
std::string gunzip(std::string_view bytes, std::string_view name, std::uint64_t most_bytes);

/// The expanded bytes of `source` if it is gzipped, and else `source` itself. They are not kept: a
/// read expands all that comes before it, unless the last read ended there.
std::unique_ptr<os::ByteSource> expand_if_gzip(std::unique_ptr<os::ByteSource> source);

/// The same bytes always give the same file.
std::string gzip(std::string_view bytes);

}  // namespace lqc::library
