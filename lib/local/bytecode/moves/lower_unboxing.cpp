// A `match` that rebuilds a tree moves the children out of each node that is not shared. To retain
// them and then free the node would write twice to each child, even one that is only passed on.
// The next node that the arm makes then goes into the emptied box.

#include <algorithm>

#include "local/bytecode/lowerer.hpp"

namespace lqc::local {

/// Binds the parts of a pattern whose variant is known to fit. False if moving them would gain
/// nothing.
bool Lowerer::try_to_unbox(const core::expr::Pattern& pattern, const Shape& shape, Register box) {
  using Form = core::expr::Pattern::Form;
  const std::vector<Shape::Field>& fields = shape.fields(pattern.variant);
  const auto is_kept = [&](const core::expr::Pattern& part) {
    return part.form == Form::Bind && shape_of(function_[part.local].type)->has_objects() &&
           state_.usage.consumes_variable(instance_.function, part.local);
  };
  const auto is_plain_name = [&](const core::expr::Pattern& part) {
    return part.form == Form::Wildcard ||
           (part.form == Form::Bind && !function_[part.local].is_mutable);
  };
  if (builder_.facts[box].ownership != Ownership::Owned ||
      !std::ranges::all_of(pattern.parts, is_plain_name) ||
      std::ranges::none_of(pattern.parts, is_kept)) {
    return false;
  }

  // If the program uses the box again, it is shared from here on.
  box = builder_.compute(Op::Move, WordKind::Object, box);
  Registers objects;
  std::vector<std::uint32_t> places;
  bool is_emptied = true;
  for (std::size_t i = 0; i < pattern.parts.size(); ++i) {
    if (pattern.parts[i].form == Form::Wildcard) {
      is_emptied = is_emptied && !fields[i].shape->has_objects();
      continue;
    }
    auto place = static_cast<std::uint32_t>(sizeof(Box) / sizeof(Word)) + fields[i].offset;
    const Registers words = builder_.fresh(fields[i].shape->layout.words);
    for (const Register word : words) {
      if (builder_.kinds[word] == WordKind::Object) {
        objects.push_back(word);
        places.push_back(place++);
      } else {
        builder_.emit({Op::Field, builder_.kinds[word], word, box, place++});
      }
    }
    locals_[pattern.parts[i].local.index] = words;
  }

  const Label shared = builder_.new_label();
  const Label done = builder_.new_label();
  const auto fetch_objects = [&](Op op) {
    for (std::size_t i = 0; i < objects.size(); ++i) {
      builder_.emit({op, WordKind::Object, objects[i], box, places[i]});
    }
  };
  const Register is_shared = builder_.compute(Op::IsShared, WordKind::Integer, box);
  builder_.jump_if(is_shared, true, shared);
  fetch_objects(Op::TakeField);
  builder_.jump(done);
  builder_.place(shared);
  fetch_objects(Op::Field);
  builder_.place(done);
  if (is_emptied) spare_boxes_.push_back({&shape, box, is_shared, loops_.size()});
  return true;
}

/// Whether the arm may yet need the whole box after its pattern fits, and so only looks at first.
bool Lowerer::unboxes_late(const core::expr::Match::Arm& arm, const Shape& shape,
                           const Registers& value) {
  if (!shape.is_boxed || arm.pattern.form != core::expr::Pattern::Form::Constructor) return false;
  if (builder_.facts[value.front()].is_variable && state_.usage.assigns(*arm.body)) return false;
  return arm.guard || mentions(*arm.body, value);
}

/// Takes the box apart in each branch of `body` that has no more use for it, as in the first of
///
///   Cons(head, tail) => if head < x { Cons(head, with(tail, x)) } else { Cons(x, list) }
void Lowerer::deliver_unboxing(const core::expr::Pattern& pattern, const Shape& shape, Register box,
                               const Expr& body, const Destination& destination) {
  const auto go_on = [&](const Expr& part, const Destination& to) {
    deliver_unboxing(pattern, shape, box, part, to);
  };
  const At at(*this, body.span);
  const auto* block = std::get_if<core::expr::Block>(&body.node);
  if (!mentions(body, {box})) {
    const Values outside = locals_;
    const std::vector<SpareBox> spares = spare_boxes_;
    try_to_unbox(pattern, shape, box);
    deliver(body, destination);
    spare_boxes_ = spares;
    locals_ = outside;
  } else if (const auto* choice = std::get_if<core::expr::If>(&body.node)) {
    lower_if(*choice, destination, go_on);
  } else if (block != nullptr && block->result) {
    for (const core::ExprPtr& statement : block->statements) deliver(*statement, {});
    go_on(*block->result, destination);
  } else {
    deliver(body, destination);
  }
}

/// Its words are zero, but for the first, which is `variant`.
Register Lowerer::box_to_fill(const Shape* shape, std::uint32_t variant) {
  const Register box = builder_.fresh(WordKind::Object);
  const Instruction make{.op = Op::NewBox, .a = box, .b = variant, .immediate = to_word(shape)};
  const auto spare = std::ranges::find_if(spare_boxes_, [&](const SpareBox& each) {
    return each.shape == shape && each.loop_depth == loops_.size();
  });
  if (spare == spare_boxes_.end()) {
    builder_.emit(make);
    return box;
  }
  const Label taken = builder_.new_label();
  const Label done = builder_.new_label();
  builder_.jump_if(spare->was_shared, true, taken);
  // If later code may want the box too, this shares it, and it is left for that.
  builder_.move({box}, {spare->box});
  builder_.jump_if(builder_.compute(Op::IsShared, WordKind::Integer, box), true, taken);
  const std::vector<WordKind>& words = shape->box_layout.words;
  for (std::uint32_t i = 0; i < words.size(); ++i) {
    if (words[i] == WordKind::Object) continue;
    const std::uint32_t place = sizeof(Box) / sizeof(Word) + i;
    builder_.emit(
        {Op::SetField, words[i], builder_.constant(words[i], i == 0 ? variant : 0), box, place});
  }
  builder_.jump(done);
  builder_.place(taken);
  builder_.emit(make);
  builder_.place(done);
  spare_boxes_.erase(spare);
  return box;
}

}  // namespace lqc::local
