#include "library/formats/arrays/npy.hpp"

#include <array>

#include "fuzz/targets.hpp"
#include "library/formats/error.hpp"
#include "support/utf8.hpp"

namespace lqc::fuzz {
namespace {

using library::NpyHeader;
using library::NpyType;

/// Holds the reader to the contract of os::ByteSource, which a file could not check so exactly.
class StrictSource final : public os::ByteSource {
 public:
  explicit StrictSource(std::string_view bytes) : os::ByteSource("in.npy"), bytes_(bytes) {}

  std::uint64_t size() const override { return bytes_.size(); }
  void read(std::uint64_t offset, std::span<char> into) const override {
    expect(offset <= size() && into.size() <= size() - offset, "a read lies inside the file");
    bytes_.copy(into.data(), into.size(), offset);
  }

 private:
  std::string_view bytes_;
};

/// As `ranks` ranks would read it, each its own share.
std::string elements(const StrictSource& source, const NpyHeader& header, NpyType target,
                     std::uint64_t ranks) {
  std::string all;
  for (std::uint64_t rank = 0; rank < ranks; ++rank) {
    library::Box box = header.whole();
    box[0] = os::Share{rank, ranks}.of(header.rows());
    std::vector<char> share(library::elements_in(box) * target.size);
    read_npy_box(source, header, box, target, share.data());
    all.append(share.begin(), share.end());
  }
  return all;
}

void read_as(const StrictSource& source, const NpyHeader& header, NpyType target) {
  std::string whole;
  try {
    whole = elements(source, header, target, 1);
  } catch (const library::Error&) {
    expect(header.type != target, "elements can be read as their own type");
    return;
  }
  expect(elements(source, header, target, 3) == whole, "the shares make up the array");

  const std::vector<std::int64_t> shape(header.shape.begin(), header.shape.end());
  const std::string written = make_npy_header(target, shape) + whole;
  const StrictSource copy(written);
  const NpyHeader again = library::read_npy_header(copy);
  expect(again.shape == header.shape && elements(copy, again, target, 1) == whole,
         "a written array is read back");
}

}  // namespace

void npy(std::string_view input) {
  const StrictSource source(input);
  NpyHeader header;
  try {
    header = library::read_npy_header(source);
  } catch (const library::Error& error) {
    const std::string_view message = error.what();
    expect(message.starts_with("in.npy ") && valid_utf8_length(message) == message.size(),
           "a message names the file, and is UTF-8");
    return;
  }
  for (const NpyType target : std::to_array<NpyType>(
           {{'f', 8}, {'f', 4}, {'i', 8}, {'i', 4}, {'u', 1}, {'b', 1}, {'c', 16}})) {
    read_as(source, header, target);
  }
}

}  // namespace lqc::fuzz
