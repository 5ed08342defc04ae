#include <fmt/format.h>

#include <algorithm>

#include "check/declarations/declarations.hpp"
#include "check/declarations/graph.hpp"
#include "check/types/resolve_types.hpp"
#include "support/overloaded.hpp"

namespace lqc::check {
namespace {

using Form = core::DataType::Form;

Form form_of(syntax::TypeDecl::Kind kind) {
  switch (kind) {
    case syntax::TypeDecl::Kind::Struct:
      return Form::Struct;
    case syntax::TypeDecl::Kind::Enum:
      return Form::Enum;
    case syntax::TypeDecl::Kind::ChorEnum:
      return Form::ChorEnum;
    case syntax::TypeDecl::Kind::Extern:
      break;
  }
  return Form::Extern;
}

void declare_type_name(Context& context, const syntax::TypeDecl& written) {
  const Scope::Block block(context.scope);
  core::DataType data{form_of(written.kind), written.name.text, written.name.span};
  data.is_library = context.symbols.in_library(data.span);
  data.parameters = declare_binders(context, written.type_parameters, data.form == Form::ChorEnum);
  const core::DataId id = context.program.data_types.add(std::move(data));

  Namespace& names = context.symbols.declared_at(written.name.span);
  const auto [first, is_new] = names.types.emplace(written.name.text, id);
  if (!is_new) {
    context.duplicate_name(written.name, context.program.data_types[first->second].span);
    return;
  }
  std::vector<const syntax::Name*> variants;
  for (const syntax::TypeDecl::Variant& variant : written.variants) {
    const Constructor constructor{id, static_cast<std::uint32_t>(variants.size())};
    names.constructors[variant.name.text].push_back(constructor);
    context.record(variant.name.span, {constructor});
    variants.push_back(&variant.name);
  }
  check_distinct(context, variants);
}

void for_each_named_type(const syntax::Type& type,
                         const std::function<void(const syntax::NamedType&)>& visit) {
  const auto enter = [&](const syntax::TypePtr& part) {
    if (part) for_each_named_type(*part, visit);
  };
  std::visit(
      Overloaded{
          [&](const syntax::NamedType& named) {
            visit(named);
            std::ranges::for_each(named.arguments, enter);
          },
          [&](const syntax::TupleType& tuple) { std::ranges::for_each(tuple.elements, enter); },
          [&](const syntax::ArrayType& array) { enter(array.element); },
          [&](const syntax::FunctionType& function) {
            for (const auto& parameter : function.parameters) enter(parameter.type);
            enter(function.result);
          },
          [&](const syntax::LocatedType& located) { enter(located.type); },
          [](const syntax::Set&) {},
      },
      type.node);
}

/// For each parameter of a type, the parameters of other types whose fields pass them to it.
using PassedParameters = std::map<core::TypeVariableId, std::vector<core::TypeVariableId>>;

void add_passed_parameters(const Context& context, const syntax::NamedType& named,
                           const core::DataType& owner, PassedParameters& passed) {
  const auto used = context.symbols.type(named.name);
  if (!used) return;
  const auto& parameters = context.program.data_types[*used].parameters;
  for (std::size_t i = 0; i < std::min(parameters.size(), named.arguments.size()); ++i) {
    const auto* word = std::get_if<syntax::NamedType>(&named.arguments[i]->node);
    if (word == nullptr) continue;
    for (const core::Binder& own : owner.parameters) {
      const core::TypeVariable& variable = context.program.type_variables[own.variable];
      if (variable.kind == Kind::Type && variable.name == word->name.text) {
        passed[parameters[i].variable].push_back(own.variable);
      }
    }
  }
}

/// This reads the fields as written, since a field may name `Cfg<World>` before `Cfg` is resolved.
void find_grid_sets(Context& context, std::span<const syntax::File> files) {
  PassedParameters passed;
  std::vector<core::TypeVariableId> pending;
  auto next = context.program.data_types.begin();
  for_each_declaration<syntax::TypeDecl>(files, [&](const syntax::TypeDecl& written, const auto&) {
    const core::DataType& data = *next++;
    if (data.grid_axes() > 0) pending.push_back(data.parameters.front().variable);
    for (const auto& variant : written.variants) {
      for (const auto& field : variant.fields) {
        for_each_named_type(*field.type, [&](const syntax::NamedType& named) {
          add_passed_parameters(context, named, data, passed);
        });
      }
    }
  });
  while (!pending.empty()) {
    const core::TypeVariableId set = pending.back();
    pending.pop_back();
    for (const core::TypeVariableId user : passed[set]) {
      if (context.grid_sets.insert(user).second) pending.push_back(user);
    }
  }
}

void resolve_fields(Context& context, const syntax::TypeDecl& written, core::DataType& data) {
  const Scope::Block block(context.scope);
  enter_binders(context, data.parameters);
  const Kind kind = data.form == Form::ChorEnum ? Kind::Chor : Kind::Type;
  for (const syntax::TypeDecl::Variant& variant : written.variants) {
    std::vector<core::DataType::Field> fields;
    std::vector<const syntax::Name*> names;
    for (const syntax::TypeDecl::Field& field : variant.fields) {
      fields.push_back(
          {field.name ? field.name->text : "", resolve_type(context, *field.type, kind)});
      if (!field.name) continue;
      context.record(field.name->span, {FieldName{data.span, names.size()}, fields.back().type});
      context.field_positions.try_emplace({&data, field.name->text}, fields.size() - 1);
      names.push_back(&*field.name);
    }
    check_distinct(context, names);
    data.variants.push_back({variant.name.text, std::move(fields)});
  }
}

/// Visits `type` and, where `visit` gives true, its parts.
void walk_type(const core::Type& type, const std::function<bool(const core::Type&)>& visit) {
  if (!visit(type)) return;
  for (const TypeRef& part : type.parts) walk_type(*part, visit);
}

void walk_fields(const core::DataType& data, const std::function<bool(const core::Type&)>& visit) {
  for (const auto& variant : data.variants) {
    for (const auto& field : variant.fields) walk_type(*field.type, visit);
  }
}

/// A type's arguments may vary unless it is choreographic, or it can reach a function type.
void mark_invariant_types(Context& context) {
  const auto& types = context.program.data_types;
  std::vector<std::vector<core::DataId>> users(types.size());
  std::vector<core::DataId> pending;
  for (core::DataId id; id.index < types.size(); ++id.index) {
    if (types[id].form == Form::ChorEnum) pending.push_back(id);
    walk_fields(types[id], [&](const core::Type& type) {
      if (type.is(TypeTag::Function)) pending.push_back(id);
      if (type.is(TypeTag::Data)) users[type.id].push_back(id);
      return true;
    });
  }
  while (!pending.empty()) {
    const core::DataId id = pending.back();
    pending.pop_back();
    context.inference.make_invariant(id);
    for (const core::DataId user : std::exchange(users[id.index], {})) pending.push_back(user);
  }
}

/// Finds the structs that hold themselves in place, which would take infinite space.
class InPlaceCycles {
 public:
  explicit InPlaceCycles(const core::Program& program) : types_(program.data_types) {}

  std::vector<bool> find() {
    for (core::DataId id; id.index < types_.size(); ++id.index) {
      if (types_[id].form != Form::Struct) continue;
      for (const auto& field : types_[id].variants.front().fields) {
        pending_.push_back({field.type.get(), id});
      }
    }
    Graph graph(types_.size());
    while (!pending_.empty()) {
      const Part part = pending_.back();
      pending_.pop_back();
      add(*part.type, part.owner, graph);
    }
    return graph.on_cycles();
  }

 private:
  struct Part {
    const core::Type* type;
    core::DataId owner;
  };

  void add(const core::Type& type, core::DataId owner, Graph& graph) {
    if (type.is(TypeTag::Variable) && held_.insert(type.variable()).second) {
      for (const Part& argument : waiting_[type.variable()]) pending_.push_back(argument);
    }
    if (type.is(TypeTag::Tuple)) {
      for (const TypeRef& part : type.parts) pending_.push_back({part.get(), owner});
    }
    if (!type.is(TypeTag::Data)) return;
    graph.add_edge(owner.index, type.id);
    for (std::size_t i = 0; i < type.parts.size(); ++i) {
      const core::TypeVariableId parameter = types_[type.data()].parameters[i].variable;
      (held_.contains(parameter) ? pending_ : waiting_[parameter])
          .push_back({type.parts[i].get(), owner});
    }
  }

  const Table<core::DataId, core::DataType>& types_;
  std::vector<Part> pending_;  ///< Held in place by their owners.
  /// Type arguments, which are held in place if their parameter turns out to be.
  std::unordered_map<core::TypeVariableId, std::vector<Part>> waiting_;
  std::set<core::TypeVariableId> held_;
};

/// `enum Nest<T> { End, More(Nest<[T]>) }` unfolds to ever larger types, each with its own layout.
/// It shows as a cycle of type parameters with an edge that wraps its parameter in something.
void check_finite_unfolding(Context& context) {
  const core::Program& program = context.program;
  struct Growth {
    core::TypeVariableId from;
    core::TypeVariableId to;
    const core::DataType* owner;
  };
  std::vector<Growth> growths;
  Graph graph(program.type_variables.size());
  for (const core::DataType& data : program.data_types) {
    if (data.form == Form::ChorEnum) continue;
    walk_fields(data, [&](const core::Type& type) {
      for (std::size_t i = 0; type.is(TypeTag::Data) && i < type.parts.size(); ++i) {
        const auto to = program.data_types[type.data()].parameters[i].variable;
        for_each_free_variable(*type.parts[i], [&](core::TypeVariableId from) {
          graph.add_edge(from.index, to.index);
          if (!type.parts[i]->is(TypeTag::Variable)) growths.push_back({from, to, &data});
        });
      }
      return true;
    });
  }
  const std::vector<std::size_t> component = graph.components();
  for (const Growth& growth : growths) {
    if (component[growth.from.index] != component[growth.to.index]) continue;
    context.error(
        Code::CyclicDefinition, growth.owner->span,
        fmt::format("`{}` contains itself with ever larger type arguments", growth.owner->name));
  }
}

}  // namespace

void declare_data_types(Context& context, std::span<const syntax::File> files) {
  auto& types = context.program.data_types;
  for_each_declaration<syntax::TypeDecl>(files, [&](const syntax::TypeDecl& written, const auto&) {
    declare_type_name(context, written);
  });
  find_grid_sets(context, files);
  auto data = types.begin();
  for_each_declaration<syntax::TypeDecl>(files, [&](const syntax::TypeDecl& written, const auto&) {
    resolve_fields(context, written, *data++);
  });
  mark_invariant_types(context);
  check_finite_unfolding(context);

  const std::vector<bool> cyclic = InPlaceCycles(context.program).find();
  for (core::DataId id; id.index < types.size(); ++id.index) {
    if (!cyclic[id.index]) continue;
    context
        .error(Code::CyclicDefinition, types[id].span,
               fmt::format("the struct `{}` contains itself", types[id].name))
        .note("put the inner one in an `Option` or an array");
  }
}

}  // namespace lqc::check
