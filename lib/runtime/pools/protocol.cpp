#include "runtime/pools/protocol.hpp"

#include "runtime/wire/codec.hpp"

namespace lqc::runtime {

ByteBuffer FarmHeader::blank_letter() {
  ByteBuffer letter;
  letter.extend(sizeof(FarmHeader));
  return letter;
}

ByteBuffer FarmHeader::seal(ByteBuffer letter) const {
  copy_bytes(bytes_of(*this), letter.bytes().data());
  return letter;
}

FarmHeader FarmHeader::read(Bytes& letter) {
  FarmHeader header;
  if (letter.size() < sizeof header) throw_malformed("it ends too soon");
  copy_bytes(letter.first(sizeof header), mutable_bytes_of(header).data());
  letter = letter.subspan(sizeof header);
  return header;
}

void append_notes(ByteBuffer& letter, std::string_view notes) {
  letter.append(std::as_bytes(std::span(notes)));
  letter.append(bytes_of(std::uint64_t{notes.size()}));
}

std::string_view read_notes(Bytes letter) {
  std::uint64_t size = 0;
  if (letter.size() < sizeof size) throw_malformed("it ends too soon");
  copy_bytes(letter.last(sizeof size), mutable_bytes_of(size).data());
  letter = letter.first(letter.size() - sizeof size);
  if (letter.size() < size) throw_malformed("it ends too soon");
  return {reinterpret_cast<const char*>(letter.last(size).data()), size};
}

}  // namespace lqc::runtime
