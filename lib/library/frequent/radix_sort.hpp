#pragma once

#include <cstdint>
#include <span>

namespace lqc::library {

/// Sorts unsigned integers of 8 to 64 bits in place, with no more than some 200 KB beside them.
template <class T>
void radix_sort(std::span<T> xs);

}  // namespace lqc::library
