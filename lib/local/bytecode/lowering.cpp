#include "local/bytecode/lowering.hpp"

#include <utility>

#include "local/bytecode/lowerer.hpp"

namespace lqc::local {

void lower(Code::State& state, Routine& routine) {
  if (routine.code.empty()) Lowerer(state, routine).run();
}

Lowerer::At::At(Lowerer& lowerer, Span span) : builder_(lowerer.builder_), outer_(builder_.span) {
  const Sources& sources = lowerer.state_.sources;
  const bool is_users = span.file.index < sources.size() && !sources[span.file].is_library;
  builder_.span = is_users ? std::optional(span) : std::nullopt;
}

Lowerer::Lowerer(Code::State& state, Routine& routine)
    : state_(state),
      routine_(routine),
      instance_(*routine.function->instance),
      function_(state.program.functions[instance_.function]),
      locals_(function_.locals.size()),
      spacings_(function_.locals.size()) {
  for (const auto* variables : {&function_.outer_types, &function_.type_parameters}) {
    for (const core::TypeVariableId variable : *variables) {
      bindings_.push_back({variable, instance_.types.at(bindings_.size())});
    }
  }
}

void Lowerer::run() && {
  Values inputs = bind_inputs();
  std::optional<Register> closure;
  if (routine_.takes_closure) {
    closure = inputs.front().front();
    inputs.erase(inputs.begin());
  }
  for (std::size_t i = 0; i < routine_.known_arguments.size(); ++i) {
    const KnownFunction* known = routine_.known_arguments[i];
    if (known != nullptr) builder_.facts[inputs[i].front()].known = known;
  }

  if (function_.body) {
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      locals_[function_.parameters[i].index] = inputs[i];
      if (!routine_.sections.empty())
        spacings_[function_.parameters[i].index] = routine_.sections[i];
    }
    bind_captures(closure);
    deliver(*function_.body, {Destination::Kind::Caller});
  } else {
    inout_parameters_.clear();
    emit_return(apply({routine_.function, std::nullopt, instance_.shape}, inputs));
  }
  std::move(builder_).finish(routine_, state_);
}

Lowerer::Values Lowerer::bind_inputs() {
  Values inputs;
  for (const Routine::Parameter& parameter : routine_.parameters) {
    const Registers& words = inputs.emplace_back(builder_.fresh(parameter.shape->layout.words));
    for (const Register word : words) {
      builder_.facts[word].ownership = parameter.is_owned ? Ownership::Owned : Ownership::Lasting;
      builder_.facts[word].is_variable = parameter.is_inout;
    }
    if (parameter.is_inout) inout_parameters_.push_back(words);
  }
  return inputs;
}

void Lowerer::bind_captures(std::optional<Register> value) {
  const auto& known = routine_.function->captures;
  for (std::size_t i = 0; i < function_.captures.size(); ++i) {
    const Registers words = fields_of(*value, sizeof(Closure), instance_.captures->fields()[i]);
    if (!known.empty() && known[i] != nullptr) builder_.facts[words.front()].known = known[i];
    bind(function_.captures[i], words);
  }
  if (!function_.self) return;
  const Register self = function_.captures.empty() ? closure(instance_, {}) : *value;
  builder_.facts[self].known = routine_.function;
  locals_[function_.self->index] = {function_.type_parameters.empty() ? self
                                                                      : instantiate(self, {})};
}

const Shape* Lowerer::shape_of(const core::TypeRef& type) {
  const Shape*& shape = shapes_[type.get()];
  if (shape == nullptr) shape = state_.shapes.of(type, bindings_);
  return shape;
}

std::vector<const Shape*> Lowerer::shapes_of(const std::vector<core::TypeRef>& types) {
  std::vector<const Shape*> shapes;
  shapes.reserve(types.size());
  for (const core::TypeRef& type : types) shapes.push_back(shape_of(type));
  return shapes;
}

Register Lowerer::keep(Value constant) {
  return builder_.constant(WordKind::Object, state_.keep(std::move(constant)));
}

/// The service takes the references of the first `consumed` inputs.
Registers Lowerer::run_service(const Service& service, Registers inputs, std::size_t consumed,
                               const std::vector<WordKind>& outputs) {
  Call call{.service = &service, .inputs = std::move(inputs), .outputs = builder_.fresh(outputs)};
  call.consumed.assign(consumed, true);
  call.consumed.resize(call.inputs.size());
  builder_.emit_call(Op::Service, call);
  return call.outputs;
}

Register Lowerer::run_service(Service service, Registers inputs, std::size_t consumed,
                              WordKind output) {
  const Service& kept = state_.services.emplace_back(std::move(service));
  return run_service(kept, std::move(inputs), consumed, std::vector{output}).front();
}

void Lowerer::emit_return(Registers result) {
  append(result, flatten(inout_parameters_));
  const std::vector<bool> consumed(result.size(), true);
  builder_.emit_call(Op::Return, {.inputs = std::move(result), .consumed = consumed});
}

}  // namespace lqc::local
