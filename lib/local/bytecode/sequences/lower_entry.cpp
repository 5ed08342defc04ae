// `keys(m)[i]`, `values(m)[i]` and `entries(m)[i]` make no array. That is how a program gets the
// oldest entry of a map, and it would otherwise take a pass over all of them.

#include "local/bytecode/lowerer.hpp"
#include "local/bytecode/sections/failures.hpp"

namespace lqc::local {
namespace {

// The fields of `Map` in map.chor, which are one word each.
constexpr std::size_t kKeysField = 0;
constexpr std::size_t kValuesField = 1;
constexpr std::size_t kIndexField = 2;
constexpr std::size_t kCountField = 3;

}  // namespace

std::optional<Registers> Lowerer::entry_of_map(const core::expr::Index& node, Span span) {
  const auto* call = std::get_if<core::expr::Call>(&node.base->node);
  if (call == nullptr || call->arguments.size() != 1) return std::nullopt;
  const auto is = [&](std::string_view name) {
    return state_.library.is_named(call->function, name);
  };
  if (!is("keys") && !is("values") && !is("entries")) return std::nullopt;
  const Shape& shape = *shape_of(call->arguments.front()->type);
  const auto nth = state_.library.find("_nth_entry");
  if (!nth || shape.data == nullptr || shape.data->name != "Map") return std::nullopt;

  const Values operands =
      evaluate_all(std::vector<const Expr*>{&*call->arguments.front(), &*node.index});
  const At at(*this, span);
  const Registers& map = operands[0];
  const Register position = operands[1].front();
  geometry_.require(geometry_.apply(Op::Below, position, map[kCountField]), index_failure(1),
                    {position, map[kCountField]});
  const Service& service = state_.bound_service(state_.shapes.instance(*nth, {}));
  const Register entry =
      run_service(service, {map[kIndexField], position}, 0, std::vector{WordKind::Integer}).front();
  const auto part = [&](std::size_t field) {
    return load({map[field], shape.parts[field], entry}, shape.parts[field]->words);
  };
  Registers words = is("values") ? Registers() : part(kKeysField);
  if (!is("keys")) append(words, part(kValuesField));
  return words;
}

}  // namespace lqc::local
