#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace lqc::journal {

inline constexpr std::size_t kDigestLength = 32;

/// XXH3's 128 bits in hexadecimal, as `xxh128sum` prints them.
std::string digest_of(std::string_view text);

}  // namespace lqc::journal
