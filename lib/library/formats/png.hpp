#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace lqc::library {

/// A PNG file. `pixels` has 1, 3 or 4 bytes for each pixel: grey, RGB or RGBA. Throws Error.
std::string encode_png(std::int64_t width, std::int64_t height,
                       std::span<const std::uint8_t> pixels);

}  // namespace lqc::library
