#pragma once

// The operations that bytecode leaves to C++. Each comment gives the inputs and the outputs. An
// input is borrowed unless it is marked ^.

#include <string>
#include <vector>

#include "core/local_code.hpp"
#include "local/bytecode/bytecode.hpp"
#include "local/bytecode/linker.hpp"

namespace lqc::local {

/// Makes each element of a new buffer a copy of `words`.
void fill_with(Buffer& buffer, const Word* words);

/// (^a, b) -> a + b, for strings and arrays.
Service join_service();
/// (^a, b, offset, count) -> a + b[offset..offset + count], which is known to be in range.
Service join_run_service();
/// (a, begin, end) -> a[begin..end]
Service slice_service();
/// (^a, begin, end) -> a[begin..end], in the memory of `a` if that is not shared.
Service trim_service();
/// (^a, begin, end, b) -> a with the slice replaced.
Service set_slice_service();
/// (length, capacity) -> an array whose elements are to be assigned.
Service new_array_service(const Shape* array);
/// (n, x) -> n copies of x.
Service fill_service(const Shape* array);

/// (a, b) -> bool. `op` is Equal, Less or LessEqual.
Service compare_service(const Shape* shape, BinaryOp op);
/// (a string) -> bool
Service is_ascii_service();
/// (x) -> int
Service hash_service(const Shape* shape);
/// (the parts that have a value) -> string. See Service::taken.
Service interpolate_service(const core::expr::Interpolate& text, ShapeList shapes);
/// (message), and it never returns.
Service fail_service();

/// (f) -> a function value with the same captures. The function gets `types` as its own type
/// arguments, or with none becomes polymorphic again.
Service instantiate_service(std::vector<const Shape*> types);

/// The intrinsics `_self`, `size`, `index`, `_member` and `arrow`, which take what they are given.
Service location_service(std::string_view name);

/// (^arguments) -> the result, then the `inout` arguments. But see Service::taken.
Service bind_service(Linker& linker, const core::Function& function, const Instance& instance);

}  // namespace lqc::local
