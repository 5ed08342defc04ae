#include "journal/digest.hpp"

#include <fmt/format.h>

// From the header alone, so that an installed lqc needs no further library.
#define XXH_INLINE_ALL
#include <xxhash.h>

namespace lqc::journal {

std::string digest_of(std::string_view text) {
  const XXH128_hash_t hash = XXH3_128bits(text.data(), text.size());
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

}  // namespace lqc::journal
