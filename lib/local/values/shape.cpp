#include "local/values/shape.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/program.hpp"
#include "local/values/error.hpp"
#include "local/values/shape_table.hpp"

namespace lqc::local {
namespace {

ShapeKind kind_of_data(const core::DataType& data) {
  if (data.form == core::DataType::Form::Struct) return ShapeKind::Struct;
  return data.form == core::DataType::Form::Extern ? ShapeKind::Host : ShapeKind::Enum;
}

ShapeKind kind_of_simple(core::TypeTag tag) {
  using core::TypeTag;
  if (is_number_kind(tag)) return static_cast<ShapeKind>(tag);
  switch (tag) {
    case TypeTag::Bool:
      return ShapeKind::Bool;
    case TypeTag::String:
      return ShapeKind::String;
    case TypeTag::TypeRep:
      return ShapeKind::TypeRep;
    case TypeTag::Loc:
      return ShapeKind::Loc;
    case TypeTag::Locs:
      return ShapeKind::Locs;
    default:
      throw std::logic_error("only a local type has a shape");
  }
}

/// The type of a function's values, with its own type parameters bound if `is_polymorphic`.
core::TypeRef type_of_function(const core::Function& function, bool is_polymorphic) {
  core::Type type{.tag = core::TypeTag::Function};
  for (const core::LocalId parameter : function.parameters) {
    type.parts.push_back(function[parameter].type);
    type.inout.push_back(function[parameter].is_mutable);
  }
  type.parts.push_back(function.result);
  if (is_polymorphic) {
    for (const auto variable : function.type_parameters) type.binders.push_back({variable, {}});
  }
  return core::make_type(std::move(type));
}

}  // namespace

bool Shape::is_complex() const {
  return data != nullptr && data->is_complex();
}

std::size_t Shape::axes() const {
  return data != nullptr ? data->axes() : 0;
}

const Shape* Shapes::Tables::intern(ShapeKind kind, std::uint32_t id, ShapeList parts,
                                    const std::vector<bool>& inout) {
  std::uint64_t hash = mix_hash(mix_hash(0, static_cast<Word>(kind)), id);
  for (const Shape* part : parts) hash = mix_hash(hash, part->hash);
  for (const bool is_inout : inout) hash = mix_hash(hash, is_inout ? 1 : 0);
  for (auto [entry, end] = by_hash.equal_range(hash); entry != end; ++entry) {
    const Shape& known = *entry->second;
    if (known.kind == kind && known.id == id && known.inout == inout &&
        std::equal(parts.begin(), parts.end(), known.parts.begin(), known.parts.end())) {
      return &known;
    }
  }

  auto node = std::make_unique<ShapeNode>();
  node->kind = kind;
  node->id = id;
  node->parts.assign(parts.begin(), parts.end());
  node->inout = inout;
  node->hash = hash;
  node->owner = &shapes;
  node->heap = &heap;
  for (const Shape* part : parts) {
    node->depth = std::max(node->depth, node_of(part).depth + 1);
    node->free_variables = std::max(node->free_variables, node_of(part).free_variables);
  }
  if (kind == ShapeKind::Variable) node->free_variables = id + 1;
  if (kind == ShapeKind::Function) node->free_variables -= std::min(node->free_variables, id);
  if (kind == ShapeKind::Struct || kind == ShapeKind::Enum || kind == ShapeKind::Host) {
    node->data = &shapes.program().data_types[{id}];
  }
  if (node->depth > kMaxDepth) {
    throw RunError(fmt::format("a type is nested more than {} deep", kMaxDepth));
  }
  by_hash.emplace(hash, node.get());
  return nodes.emplace_back(std::move(node)).get();
}

const Shape* Shapes::Tables::translate(const core::Type& type,
                                       std::span<const TypeBinding> bindings,
                                       std::vector<core::TypeVariableId>& bound) {
  using core::TypeTag;
  if (type.is(TypeTag::Variable)) {
    const auto binder = std::find(bound.rbegin(), bound.rend(), type.variable());
    if (binder != bound.rend()) {
      return intern(ShapeKind::Variable, static_cast<std::uint32_t>(binder - bound.rbegin()));
    }
    for (const TypeBinding& binding : bindings) {
      if (binding.variable == type.variable()) return binding.shape;
    }
    throw std::logic_error("a type variable has no shape");
  }

  for (const core::Binder& binder : type.binders) bound.push_back(binder.variable);
  std::vector<const Shape*> parts;
  parts.reserve(type.parts.size());
  for (const core::TypeRef& part : type.parts) parts.push_back(translate(*part, bindings, bound));
  bound.resize(bound.size() - type.binders.size());

  switch (type.tag) {
    case TypeTag::Tuple:
    case TypeTag::Set:  // A location argument is erased to `()`.
      return intern(ShapeKind::Tuple, 0, parts);
    case TypeTag::Array:
      return intern(ShapeKind::Array, 0, parts);
    case TypeTag::Function: {
      std::vector<bool> inout = type.inout;
      inout.resize(parts.size() - 1);
      return intern(ShapeKind::Function, static_cast<std::uint32_t>(type.binders.size()), parts,
                    inout);
    }
    case TypeTag::Data:
      return intern(kind_of_data(shapes.program().data_types[type.data()]), type.id, parts);
    default:
      return intern(kind_of_simple(type.tag));
  }
}

void Shapes::Tables::find_fields(ShapeNode& node) {
  if (node.free_variables > 0) return;
  if (node.is(ShapeKind::Tuple)) {
    auto& fields = node.variants.emplace_back();
    for (const Shape* part : node.parts) fields.push_back({part});
  }
  if (node.data == nullptr) return;
  std::vector<TypeBinding> bindings;
  bindings.reserve(node.parts.size());
  for (std::size_t i = 0; i < node.parts.size(); ++i) {
    bindings.push_back({node.data->parameters[i].variable, node.parts[i]});
  }
  std::vector<core::TypeVariableId> bound;
  for (const core::DataType::Variant& variant : node.data->variants) {
    auto& fields = node.variants.emplace_back();
    for (const auto& field : variant.fields) {
      fields.push_back({translate(*field.type, bindings, bound)});
    }
  }
}

const Shape* Shapes::Tables::finish(const std::function<const Shape*()>& build) {
  const std::size_t first = nodes.size();
  try {
    const Shape* shape = build();
    for (std::size_t i = first; i < nodes.size(); ++i) find_fields(*nodes[i]);
    for (std::size_t i = first; i < nodes.size(); ++i) lay_out(*nodes[i]);
    for (std::size_t i = first; i < nodes.size(); ++i) lay_out_box(*nodes[i]);
    return shape;
  } catch (...) {
    for (; nodes.size() > first; nodes.pop_back()) {
      auto entry = by_hash.equal_range(nodes.back()->hash).first;
      while (entry->second != nodes.back().get()) ++entry;
      by_hash.erase(entry);
    }
    throw;
  }
}

Shapes::Shapes(const core::Program& program)
    : program_(&program), tables_(std::make_unique<Tables>(*this)) {
  for (std::size_t kind = 0; kind <= static_cast<std::size_t>(ShapeKind::Locs); ++kind) {
    simple_.push_back(
        tables_->finish([&] { return tables_->intern(static_cast<ShapeKind>(kind)); }));
  }
  unit_ = tuple({});
}

Shapes::~Shapes() = default;

const Shape* Shapes::of(const core::TypeRef& type, std::span<const TypeBinding> bindings) {
  std::vector<core::TypeVariableId> bound;
  return tables_->finish([&] { return tables_->translate(*type, bindings, bound); });
}

const Shape* Shapes::array(const Shape* element) {
  return tables_->finish([&] { return tables_->intern(ShapeKind::Array, 0, {&element, 1}); });
}

const Shape* Shapes::tuple(ShapeList elements) {
  return tables_->finish([&] { return tables_->intern(ShapeKind::Tuple, 0, elements); });
}

const Shape* Shapes::data(core::DataId data, ShapeList arguments) {
  const ShapeKind kind = kind_of_data(program_->data_types[data]);
  return tables_->finish([&] { return tables_->intern(kind, data.index, arguments); });
}

const Shape* Shapes::arrow(const Shape* parameter, const Shape* result) {
  const std::vector parts{parameter, result};
  return tables_->finish([&] { return tables_->intern(ShapeKind::Function, 0, parts, {false}); });
}

const Instance& Shapes::instance(core::FunctionId function, ShapeList types) {
  auto key = std::pair(function, std::vector(types.begin(), types.end()));
  const auto known = tables_->instances.find(key);
  if (known != tables_->instances.end()) return known->second;

  if (function.index >= program_->functions.size()) throw RunError("there is no such function");
  const core::Function& code = program_->functions[function];
  std::vector<core::TypeVariableId> variables = code.outer_types;
  const bool is_polymorphic = types.size() == variables.size();
  if (!is_polymorphic) {
    variables.insert(variables.end(), code.type_parameters.begin(), code.type_parameters.end());
  }
  if (types.size() != variables.size()) {
    throw RunError("a function has the wrong number of type arguments");
  }
  std::vector<TypeBinding> bindings;
  bindings.reserve(types.size());
  for (std::size_t i = 0; i < types.size(); ++i) bindings.push_back({variables[i], types[i]});
  std::vector<const Shape*> captures;
  captures.reserve(code.captures.size());
  for (const core::LocalId local : code.captures)
    captures.push_back(of(code[local].type, bindings));

  Instance instance{function, key.second, tuple(captures),
                    of(type_of_function(code, is_polymorphic), bindings)};
  return tables_->instances.emplace(std::move(key), std::move(instance)).first->second;
}

const core::Twins& Shapes::twins() {
  return tables_->twins ? *tables_->twins : tables_->twins.emplace(*program_);
}

void Shapes::set_collection(core::DataId data, Collection collection) {
  tables_->collections[data.index] = std::move(collection);
}

const Collection* Shapes::collection(const Shape& shape) const {
  if (!shape.is(ShapeKind::Struct) || !shape.data->is_library) return nullptr;
  const auto found = tables_->collections.find(shape.id);
  return found == tables_->collections.end() ? nullptr : &found->second;
}

void Shapes::set_host_type(core::DataId data, std::shared_ptr<const HostType> type) {
  tables_->host_types[data.index] = std::move(type);
}

const HostType* Shapes::host_type(const Shape& shape) const {
  if (!shape.is(ShapeKind::Host)) return nullptr;
  const auto found = tables_->host_types.find(shape.id);
  return found == tables_->host_types.end() ? nullptr : found->second.get();
}

std::size_t Shapes::live_objects() const {
  return tables_->heap.live_objects;
}

}  // namespace lqc::local
