#include "local/bytecode/code.hpp"

#include <algorithm>
#include <utility>

#include "local/bytecode/linker.hpp"
#include "local/bytecode/lowering.hpp"
#include "local/bytecode/sections/section.hpp"
#include "local/bytecode/services.hpp"
#include "local/bytecode/state.hpp"

namespace lqc::local {
namespace {

/// Bounds the specialisations of code that wraps closures in closures without end.
constexpr std::uint32_t kMaxKnownDepth = 2;

template <class Fact>
void clear_if_all_unknown(std::vector<Fact>& list) {
  if (std::ranges::all_of(list, [](const Fact& fact) { return !fact; })) list.clear();
}

void set_signature(Routine& routine, const core::Function& function, Usage& usage) {
  const Instance& instance = *routine.function->instance;
  const Shape& shape = *instance.shape;
  const bool owns_all = routine.convention != Convention::Inferred;
  routine.takes_closure = routine.convention == Convention::Value || !function.captures.empty();
  if (routine.takes_closure) routine.parameters.push_back({&shape, owns_all, false});
  routine.result = shape.result();
  routine.outputs = routine.result->layout.words;
  for (std::size_t i = 0; i < shape.inout.size(); ++i) {
    const bool is_section = !routine.sections.empty() && routine.sections[i];
    const Shape* parameter = is_section ? packed_shape(*shape.parts[i]) : shape.parts[i];
    const bool is_owned = owns_all || shape.inout[i] ||
                          (parameter->has_objects() && usage.consumes(instance.function, i));
    routine.parameters.push_back({parameter, is_owned, shape.inout[i]});
    const std::vector<WordKind>& words = parameter->layout.words;
    if (shape.inout[i]) routine.outputs.insert(routine.outputs.end(), words.begin(), words.end());
  }
  for (const auto& parameter : routine.parameters) routine.input_words += parameter.shape->words;
}

}  // namespace

Code::State::State(Shapes& all_shapes, const Sources& all_sources, Linker& builtins,
                   CodeOptions settings)
    : shapes(all_shapes),
      program(all_shapes.program()),
      sources(all_sources),
      linker(builtins),
      options(std::move(settings)),
      library(program, sources),
      quiet(program),
      usage(program, library),
      viewing(program),
      globals(program.globals.size()) {
  for (std::uint32_t i = 0; i < globals.size(); ++i) globals[i].id = {i};
}

const KnownFunction* Code::State::known(const Instance& instance, KnownList captures) {
  std::uint32_t depth = 0;
  for (const KnownFunction*& capture : captures) {
    if (capture != nullptr && capture->depth == kMaxKnownDepth) capture = nullptr;
    if (capture != nullptr) depth = std::max(depth, capture->depth + 1);
  }
  clear_if_all_unknown(captures);
  const KnownFunction function{&instance, captures, depth};
  return &known_functions.try_emplace({&instance, std::move(captures)}, function).first->second;
}

Routine& Code::State::routine(const KnownFunction* function, Convention convention,
                              KnownList arguments, Spacings sections) {
  clear_if_all_unknown(arguments);
  clear_if_all_unknown(sections);
  const auto [entry, is_new] = routines.try_emplace({function, convention, arguments, sections});
  Routine& found = entry->second;
  if (is_new) {
    found.function = function;
    found.convention = convention;
    found.known_arguments = std::move(arguments);
    found.sections = std::move(sections);
    found.threshold = options.threshold;
    set_signature(found, program.functions[function->instance->function], usage);
  }
  return found;
}

const Service& Code::State::bound_service(const Instance& instance) {
  const auto [entry, is_new] = bound_services.try_emplace(&instance);
  if (is_new) entry->second = bind_service(linker, program.functions[instance.function], instance);
  return entry->second;
}

Word Code::State::keep(Value constant) {
  return constants.emplace_back(std::move(constant)).word();
}

void Code::State::forget_computed_globals() {
  for (GlobalSlot& slot : globals) {
    if (!slot.is_set) slot.value.reset();
  }
  // Native code has their values built in.
  for (auto& [key, routine] : routines) {
    routine.native = nullptr;
    routine.heat = 0;
    for (Routine::Loop& loop : routine.loops) loop.resume = nullptr;
  }
}

std::string name_of(const Routine& routine) {
  const Instance& instance = *routine.function->instance;
  const core::Function& function = instance.shape->owner->program().functions[instance.function];
  if (function.origin == core::Function::Origin::Fragment) return "local code";
  if (function.name.empty()) return "closure";
  std::string name = function.name;
  const std::size_t first = function.outer_types.size();
  for (std::size_t i = first; i < instance.types.size(); ++i) {
    name += (i == first ? "<" : ", ") + to_string(*instance.types[i]);
  }
  return instance.types.size() > first ? name + ">" : name;
}

Code::Code(const core::Program& program, const Sources& sources, Linker& linker,
           CodeOptions options)
    : shapes_(program),
      state_(std::make_unique<State>(shapes_, sources, linker, std::move(options))) {
  linker.prepare(shapes_);
}

Code::~Code() = default;

Linker& Code::linker() {
  return state_->linker;
}

core::Rank Code::ranks() const {
  return state_->options.ranks;
}

Routine& Code::routine(core::FunctionId function, ShapeList types) {
  return state_->routine(state_->known(shapes_.instance(function, types)), Convention::Inferred);
}

void Code::set_param(core::GlobalId param, Value value) {
  GlobalSlot& slot = state_->globals[param.index];
  const bool is_same =
      slot.value.shape() == value.shape() &&
      (value.shape()->is_scalar() ? slot.value.word() == value.word() : slot.value == value);
  slot.is_set = true;
  if (is_same) return;
  slot.value = std::move(value);
  state_->forget_computed_globals();
}

std::vector<HotFunction> Code::hot_functions() const {
  return state_->hot_functions;
}

void Code::count_copies() {
  state_->counts_copies = true;
}

std::vector<Copies> Code::copies() const {
  std::vector<Copies> all;
  all.reserve(state_->copies.size());
  for (const auto& [place, copies] : state_->copies) all.push_back(copies);
  return all;
}

std::string Code::disassemble(Routine& routine) {
  lower(*state_, routine);
  return to_string(routine);
}

std::size_t Code::count_leaks() {
  state_->forget_computed_globals();
  std::size_t held = state_->constants.size();
  std::size_t extra_references = 0;
  for (const Value& constant : state_->constants) {
    extra_references += as_object(constant.word())->references != 1 ? 1 : 0;
  }
  for (const GlobalSlot& slot : state_->globals) {
    if (!slot.value.empty()) held += slot.value.shape()->layout.objects.size();
  }
  return shapes_.live_objects() - held + extra_references;
}

}  // namespace lqc::local
