#include "library/formats/png.hpp"

#include <fmt/format.h>
#include <png.h>

#include "library/formats/error.hpp"

namespace lqc::library {

std::string encode_png(std::int64_t width, std::int64_t height,
                       std::span<const std::uint8_t> pixels) {
  constexpr std::int64_t kLongestSide = 1'000'000;  // What libpng reads by default.
  if (width < 1 || height < 1 || width > kLongestSide || height > kLongestSide) {
    throw Error(fmt::format("an image cannot be {} by {}: each side has 1 to {} pixels", width,
                            height, kLongestSide));
  }
  const auto area = static_cast<std::size_t>(width * height);
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = static_cast<png_uint_32>(width);
  image.height = static_cast<png_uint_32>(height);
  if (pixels.size() == 3 * area) {
    image.format = PNG_FORMAT_RGB;
  } else if (pixels.size() == 4 * area) {
    image.format = PNG_FORMAT_RGBA;
  } else if (pixels.size() == area) {
    image.format = PNG_FORMAT_GRAY;
  } else {
    throw Error(fmt::format("a {} by {} image takes {} bytes (grey), {} (RGB) or {} (RGBA), not {}",
                            width, height, area, 3 * area, 4 * area, pixels.size()));
  }
  // Room for pixels that do not compress, a filter byte in each row, and the headers.
  png_alloc_size_t size = ((pixels.size() + image.height) * 9 / 8) + 1024;
  std::string file(size, '\0');
  if (png_image_write_to_memory(&image, file.data(), &size, 0, pixels.data(), 0, nullptr) == 0) {
    throw Error(fmt::format("cannot encode the image: {}", std::string_view(&image.message[0])));
  }
  file.resize(size);
  return file;
}

}  // namespace lqc::library
