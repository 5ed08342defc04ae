#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string_view>

#include "core/collective.hpp"
#include "core/local_code.hpp"
#include "local/bytecode/call_guard.hpp"
#include "local/values/value.hpp"

namespace lqc::os {
class FileShare;
}  // namespace lqc::os

namespace lqc::local {

class Machine;
struct Service;

/// How to call one instance of a Builtin or an Extern.
struct Binding {
  /// It may move from an argument. What it leaves in an `inout` one is written back. For `()` it
  /// may return an empty Value. A std::exception becomes a RunError at the call, and any other
  /// exception passes through local code unchanged. It may call back into the machine.
  std::function<Value(Machine&, std::span<Value> arguments)> call;

  /// A C function that does the same and never throws, if every parameter is a number or a bool and
  /// not `inout`, and the result is one of those or `()`. Native code calls it with no marshalling.
  /// `call` may be left empty if it maps one or two `float`s to a `float`, or the same with `f32`.
  void (*direct)() = nullptr;
  /// `direct` depends only on its arguments and changes nothing that the program can see.
  bool is_pure = false;
  /// If it is set, native code calls `direct` through it, and `direct` may throw.
  CallGuard guard;

  /// Instead of all of those, for a builtin that works on words.
  std::shared_ptr<const Service> service;
};

/// Supplies the functions that have no body, other than the intrinsics.
class Linker {
 public:
  virtual ~Linker() = default;

  /// Called once, before any code runs: the place for Shapes::set_collection.
  virtual void prepare(Shapes& /*shapes*/) {}
  /// Called once for each instance that is needed. `instance.types` are the type arguments, and
  /// `instance.shape` has the parameters and the result. If it throws, calls of the function fail.
  virtual Binding bind(const core::Function& function, const Instance& instance) = 0;
  /// One member's side of a collective that writes a file, from its operands. The formats are the
  /// library's business, so neither the runtime nor the reference semantics knows them.
  virtual std::unique_ptr<os::FileShare> share_of_file(Machine& machine, core::CollectiveOp op,
                                                       std::span<const Value> operands) = 0;
};

/// Whether the machine itself implements the Builtin of this name:
///
///   len(array or string)   array(n, x)   push(&a, x)   pop(&a)   swap(&a, &b)
///   _with_capacity<T>(n)   an empty array with room for n
///   _blank<T>(n)           n elements, each of which must be assigned before it is read. Unlike a
///                          loop of `push`, a loop that fills it can be vectorised
///   _give_up(&a, i)        vacates a[i], which must be assigned before it is read again
///   _allocate(shape)   _allocate(shape, x)   _reshape(xs, shape)   _zero()   for an ArrayN
///   min(a, b)  max(a, b)   of any type: `a`, unless `b` is less (greater)
///   abs  sqrt  floor  ceil  trunc  round  fma  copysign  rotate_left  rotate_right
///   count_ones  leading_zeros  trailing_zeros   hash(x)   _byte(s, i)   fail(message)
///   _self()   rank(l)   size(s)   index(s)   _member(s, i)   arrow(t, u)
///
/// It also does `pow` of integers.
bool is_intrinsic(std::string_view name);

}  // namespace lqc::local
