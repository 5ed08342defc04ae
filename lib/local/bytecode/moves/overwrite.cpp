#include "local/bytecode/moves/overwrite.hpp"

#include <algorithm>

namespace lqc::local {
namespace {

bool is_among(Register value, const Registers& list) {
  return std::ranges::find(list, value) != list.end();
}

bool is_loaded_from(Register value, Register root, const Builder& builder) {
  for (; value != root; value = builder.facts[value].source) {
    const Ownership ownership = builder.facts[value].ownership;
    if (ownership != Ownership::Borrowed && ownership != Ownership::Undecided) return false;
  }
  return true;
}

/// Gives nothing unless the arrays are unshared just before, as they are for an assignment. Nor if
/// the old value was taken out, as it is for `+=` and for an `inout` argument.
std::optional<Overwrite> overwrite_of_element(const Builder& builder, std::size_t at) {
  const std::vector<Instruction>& code = builder.code;
  const Instruction& store = code[at];
  const auto is_same_element = [&](const Instruction& other) {
    return other.op == Op::Store && other.b == store.b && other.c == store.c;
  };
  while (at > 0 && is_same_element(code[at - 1])) --at;
  Overwrite found{.at = at,
                  .path = {store.b, {{store.pointer<const Shape>(), store.c}}, {store.d}}};
  ElementPath& path = found.path;
  for (; at > 0 && !ends_run(code[at - 1]); --at) {
    const Instruction& i = code[at - 1];
    if (i.op == Op::Take) break;
    if (i.op == Op::UnshareElement && i.a == path.root) {
      path.steps.insert(path.steps.begin(), {i.pointer<const Shape>(), i.c, i.d});
      found.inner_arrays.push_back(i.a);
      path.root = i.b;
    } else if (i.op == Op::Unshare && i.a == path.root) {
      found.roots = {path.root};
      for (const ElementPath::Step& step : path.steps) found.keys.push_back(step.index);
      return found;
    }
  }
  return std::nullopt;
}

std::optional<Overwrite> overwrite_of_entry(const Builder& builder, std::size_t at,
                                            Code::State& state) {
  const Call& call = builder.calls[builder.code[at].a];
  if (call.callee == nullptr || call.callee->parameters.size() != 3) return std::nullopt;
  const Instance& instance = *call.callee->function->instance;
  const Shape& map = *call.callee->parameters[0].shape;
  if (!map.is(ShapeKind::Struct) || !map.data->is_library || map.data->name != "Map" ||
      !state.library.is_named(instance.function, "insert") ||
      !call.callee->parameters[2].shape->has_objects()) {
    return std::nullopt;
  }
  Overwrite found{at, part_of(call.inputs, 0, map.words),
                  part_of(call.inputs, map.words, call.callee->parameters[1].shape->words)};
  const auto function = state.library.find("_vacate");
  const auto is_variable = [&](Register word) { return builder.facts[word].is_variable; };
  if (!function || !std::ranges::all_of(found.roots, is_variable)) return std::nullopt;
  found.vacate_entry = &state.routine(state.known(state.shapes.instance(*function, instance.types)),
                                      Convention::Inferred);
  return found;
}

}  // namespace

Registers registers_in(const Instruction& instruction, std::string_view roles,
                       const Builder& builder) {
  const auto is_wanted = [&](char role) { return roles.find(role) != std::string_view::npos; };
  const std::string_view own = info(instruction.op).roles;
  Registers found;
  for (std::size_t k = 0; k < own.size(); ++k) {
    if (is_wanted(own[k])) found.push_back(instruction.operands()[k]);
  }
  if (own[0] != 'L') return found;
  if (is_wanted('U')) append(found, builder.calls[instruction.a].inputs);
  if (is_wanted('D')) append(found, builder.calls[instruction.a].outputs);
  return found;
}

bool Overwrite::is_read_by(const Instruction& i, const Builder& builder) const {
  if (vacate_entry == nullptr) {
    return i.op == Op::Load && i.d == path.words.front() &&
           i.pointer<const Shape>() == path.steps.back().element &&
           is_loaded_from(i.b, path.root, builder);
  }
  if (i.op != Op::Call) return false;
  const Call& call = builder.calls[i.a];
  const auto input = std::ranges::find(call.inputs, roots.front());
  const auto is_object = [&](Register word) { return builder.kinds[word] == WordKind::Object; };
  return input != call.inputs.end() && !call.consumed[input - call.inputs.begin()] &&
         std::ranges::any_of(call.outputs, is_object);
}

bool Overwrite::is_noticed_by(const Instruction& i, const Builder& builder) const {
  const Registers touched = registers_in(i, "DUMC", builder);
  if (vacate_entry != nullptr) return share_a_register(touched, roots);
  if (i.op == Op::UnshareElement && is_among(i.a, inner_arrays)) return false;
  // Another assignment's way into the array has no reference to keep it alive.
  const auto is_other_way_in = [&](Register value) {
    return builder.facts[value].ownership == Ownership::Borrowed &&
           !is_among(value, inner_arrays) && is_loaded_from(value, path.root, builder);
  };
  if (std::ranges::any_of(touched, is_other_way_in)) return true;
  if (!is_among(path.root, touched) && !share_a_register(touched, inner_arrays)) return false;
  if (i.op != Op::Load) return i.op != Op::Check && i.op != Op::Length && i.op != Op::Unshare;
  const std::uint32_t first = path.steps.size() > 1 ? path.steps.front().word : path.words.front();
  return i.kind == WordKind::Object && (i.b != path.root || i.d == first);
}

std::vector<Overwrite> find_overwrites(const Builder& builder, Code::State& state) {
  std::vector<Overwrite> all;
  for (std::size_t at = 0; at < builder.code.size(); ++at) {
    const Instruction& i = builder.code[at];
    std::optional<Overwrite> found;
    if (i.op == Op::Store && i.kind == WordKind::Object) found = overwrite_of_element(builder, at);
    if (i.op == Op::Call) found = overwrite_of_entry(builder, at, state);
    if (found) all.push_back(std::move(*found));
  }
  return all;
}

}  // namespace lqc::local
