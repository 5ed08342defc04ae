#pragma once

// An ArrayN of plain elements travels without an archive. Its head is its extents, and its elements
// too if they are few. Otherwise those follow as a message of their own, from and into its memory.

#include "local/values/value.hpp"
#include "runtime/wire/byte_buffer.hpp"

namespace lqc::runtime {

bool travels_shaped(const local::Shape* shape);

void write_head(const local::Value& array, ByteBuffer& out);
/// The elements that the head leaves out. Empty if there are none.
Bytes tail_of(const local::Value& array);
/// The size of the tail that follows this head. It makes no value.
std::size_t size_of_tail(const local::Shape* shape, Bytes head);
/// Makes `into` the array, and gives the room for its tail. It keeps the memory of `into` if it
/// can.
MutableBytes read_head(const local::Shape* shape, Bytes head, local::Value& into);

/// Throws MalformedMessage unless the array has as many elements as its extents say.
void require_whole_array(const local::Shape& shape, const local::Word* words);

}  // namespace lqc::runtime
