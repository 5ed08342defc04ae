#include "local/bytecode/moves/vacate.hpp"

namespace lqc::local {

// The two ways to unshare copy nothing here. They tell ownership.cpp that the array changes, so
// that what was loaded from it gets a reference of its own.
void vacate(Builder& builder, const ElementPath& path) {
  const Label done = builder.new_label();
  const auto leave_if_shared = [&](Register array) {
    builder.jump_if(builder.compute(Op::IsShared, WordKind::Integer, array), true, done);
  };
  Register array = path.root;
  leave_if_shared(array);
  builder.emit({.op = Op::Unshare, .a = array, .immediate = to_word(path.steps.front().element)});
  for (const ElementPath::Step& step : path.steps) {
    const auto access = [&](Op op, Register value, std::uint32_t word) {
      builder.emit(
          {op, WordKind::Object, value, array, step.index, word, 0, to_word(step.element)});
      return value;
    };
    const Register length = builder.length(array, step.element);
    builder.jump_if(builder.compute(Op::Below, WordKind::Integer, step.index, length), false, done);
    if (&step == &path.steps.back()) {
      for (const std::uint32_t word : path.words) {
        access(Op::Take, builder.fresh(WordKind::Object), word);
      }
      break;
    }
    leave_if_shared(access(Op::Load, builder.derived(WordKind::Object, array), step.word));
    array = access(Op::UnshareElement, builder.derived(WordKind::Object, array), step.word);
    builder.facts[array].ownership = Ownership::Borrowed;
  }
  builder.place(done);
}

}  // namespace lqc::local
