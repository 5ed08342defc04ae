#include "api/entry.hpp"

#include <fmt/format.h>

#include "api/host_types.hpp"
#include "core/print.hpp"
#include "local/values/nans.hpp"
#include "support/suggest.hpp"

namespace lqc::api {
namespace {

using core::TypeTag;
using driver::Rejection;
using runtime::Compound;
using runtime::Slot;

core::ChorId chor_named(const core::Program& program, const std::string& name) {
  if (const std::optional<core::ChorId> chor = program.find_chor(name)) return *chor;
  std::vector<std::string> names;
  for (const core::Chor& chor : program.chors) names.push_back(chor.name);
  const std::optional<std::string> close = closest_name(name, names);
  throw Rejection(kBadCall, fmt::format("the program has no `chor {}`{}", name,
                                        close ? fmt::format("; did you mean `{}`?", *close) : ""));
}

/// None if a value of this type cannot pass.
std::optional<Port> port_of(const core::Type& type, local::Shapes& shapes, const Peers& peers) {
  Port port;
  if (type.is_located()) {
    port.shape = shapes.of(type.element());
    if (!host_spelling(*port.shape)) return std::nullopt;
    const core::RankSet holders = type.set.ranks.below(peers.size());
    port.is_held = holders.contains(peers.rank());
    if (type.is(TypeTag::At) && holders.size() > 1) {
      port.replicas = Fact{.is_held = port.is_held,
                           .first_holder = holders.intervals().front().begin,
                           .holders = static_cast<int>(holders.size())};
    }
    return port;
  }
  port.is_tuple = type.is(TypeTag::ChorTuple);
  if (!port.is_tuple && !type.is(TypeTag::Nothing)) return std::nullopt;
  for (const core::TypeRef& part : type.parts) {
    std::optional<Port> inner = port_of(*part, shapes, peers);
    if (!inner) return std::nullopt;
    port.is_held = port.is_held || inner->is_held;
    port.parts.push_back(std::move(*inner));
  }
  return port;
}

std::string spelling_of(const Port& port) {
  if (port.shape != nullptr) return *host_spelling(*port.shape);
  std::string text;
  for (const Port& part : port.parts) text += (text.empty() ? "" : ", ") + spelling_of(part);
  return '(' + text + ')';
}

std::vector<lqc_member> members_of(std::span<const Port> ports, TypeTable& types);

const lqc_type& type_of(const Port& port, TypeTable& types) {
  if (!port.is_held) return types.add({.kind = LQC_NONE}, "", {});
  if (port.shape != nullptr) return types.of(*port.shape);
  return types.add({.kind = LQC_TUPLE}, spelling_of(port), members_of(port.parts, types));
}

std::vector<lqc_member> members_of(std::span<const Port> ports, TypeTable& types) {
  std::vector<lqc_member> members;
  for (const Port& port : ports) members.push_back({"", &type_of(port, types)});
  return members;
}

struct SlotFiller {
  void fill(const Port& port, const lqc_value& value, Slot& slot) {
    if (port.is_tuple) {
      fill_tuple(port, value, slot);
      return;
    }
    if (port.is_held) slot.value = borrow_value(*port.shape, value, borrower);
    if (!with_facts || !port.replicas) return;
    Fact& fact = arguments.facts.emplace_back(*port.replicas);
    arguments.origins.push_back({parameter, &slot.value});
    if (port.is_held) add_value(fact.digest, slot.value);
  }

  void fill_tuple(const Port& port, const lqc_value& value, Slot& slot) {
    const std::size_t size = port.parts.size();
    if (port.is_held && value.kind == LQC_ERROR && value.as.text != nullptr) {
      throw MisfitError(std::string(value.as.text, value.size));
    }
    if (port.is_held && (value.kind != LQC_TUPLE || value.size != size || !value.as.parts)) {
      throw MisfitError(fmt::format("expected a tuple of {}", size));
    }
    slot.compound = Compound(Compound::Kind::Data, 0, size);
    for (std::size_t index = 0; index < size; ++index) {
      fill(port.parts[index], port.is_held ? value.as.parts[index] : lqc_none(),
           slot.compound.fields()[index]);
    }
  }

  Arguments& arguments;
  const Borrower& borrower;
  std::size_t parameter;
  bool with_facts;
};

lqc_value view_port(const Port& port, Slot& slot, Views& views) {
  if (!port.is_held) return lqc_none();
  if (port.shape != nullptr) {
    make_nans_plain(slot.value);
    return port.shape->is_unit() ? lqc_tuple(nullptr, 0) : views.of_result(slot.value);
  }
  const std::span<lqc_value> parts = views.new_parts(port.parts.size());
  for (std::size_t index = 0; index < parts.size(); ++index) {
    parts[index] = view_port(port.parts[index], slot.compound.fields()[index], views);
  }
  return lqc_tuple(parts.data(), parts.size());
}

}  // namespace

void Arguments::clear() {
  slots.clear();
  loans.clear();
  facts.clear();
  origins.clear();
}

Entry::Entry(const std::string& name, local::Shapes& shapes, const Peers& peers)
    : program_(shapes.program()), chor_(chor_named(program_, name)) {
  const core::Type& type = *program_.chors[chor_].lambda->type;
  if (!type.binders.empty()) {
    throw Rejection(kBadCall,
                    fmt::format("a host cannot call `{}`, because it has type parameters; "
                                "call it from a `chor` that has none",
                                name));
  }
  for (std::size_t index = 0; index < type.parts.size(); ++index) {
    const bool is_result = index + 1 == type.parts.size();
    if (!is_result && type.inout[index]) {
      throw Rejection(kBadCall, fmt::format("{} is `inout`, and a host has no `var` to pass; call "
                                            "it from a `chor` that returns the new value",
                                            describe_parameter(index)));
    }
    std::optional<Port> port = port_of(*type.parts[index], shapes, peers);
    if (!port) {
      throw Rejection(kBadCall,
                      fmt::format("{} is a `{}`, but {}",
                                  is_result ? fmt::format("the result of `{}`", name)
                                            : describe_parameter(index),
                                  core::to_string(*type.parts[index], program_), kWhatCanPass));
    }
    (is_result ? result_ : parameters_.emplace_back()) = std::move(*port);
  }
  accepted_type_ = spelling_of(result_);
}

std::string Entry::describe_parameter(std::size_t index) const {
  const core::Chor& chor = program_.chors[chor_];
  const core::VariableId variable =
      std::get<core::term::Lambda>(chor.lambda->node).parameters[index];
  return fmt::format("argument {} (`{}`) of `{}`", index + 1, program_.variables[variable].name,
                     chor.name);
}

void Entry::take_arguments(std::span<const lqc_value> values, bool with_facts,
                           const Borrower& borrower, Arguments& into) const {
  if (values.size() != parameters_.size()) {
    const core::Chor& chor = program_.chors[chor_];
    throw Rejection(
        kBadCall, fmt::format("`{}` takes {} argument{}, not {}: it is a `{}`", chor.name,
                              parameters_.size(), parameters_.size() == 1 ? "" : "s", values.size(),
                              core::to_string(*chor.lambda->type, program_)));
  }
  into.slots.resize(values.size());
  for (std::size_t index = 0; index < values.size(); ++index) {
    try {
      SlotFiller{into, borrower, index, with_facts}.fill(parameters_[index], values[index],
                                                         into.slots[index]);
    } catch (const std::exception& error) {
      throw Rejection(kBadCall, fmt::format("{}: {}", describe_parameter(index), error.what()));
    }
  }
}

const lqc_type& Entry::type(TypeTable& types) {
  if (type_ != nullptr) return *type_;
  std::vector<lqc_member> members = members_of(parameters_, types);
  members.push_back({"", &type_of(result_, types)});
  type_ = &types.add({.kind = LQC_FUNCTION}, program_.chors[chor_].name, std::move(members));
  return *type_;
}

void Entry::check_result_type(const char* written) {
  if (written == nullptr || accepted_type_ == written) return;
  const std::string spelling = spelling_of(result_);
  if (normalize_type(written) == spelling) {
    accepted_type_ = written;
    return;
  }
  const core::Chor& chor = program_.chors[chor_];
  const core::Type& result = *chor.lambda->type->result();
  throw Rejection(kBadCall,
                  fmt::format("`{}` gives {}, but the host asks for `{}`{}", chor.name,
                              result.is(TypeTag::Nothing)
                                  ? "no value"
                                  : fmt::format("`{}`", core::to_string(result, program_)),
                              readable_type(written), width_hint(spelling, written)));
}

lqc_value Entry::view_result(Slot& result, Views& views) const {
  return view_port(result_, result, views);
}

}  // namespace lqc::api
