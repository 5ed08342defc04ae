#include "local_programs/tiers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <random>
#include <stdexcept>

#include "local/bytecode/state.hpp"

namespace lqc::local_programs {
namespace {

using local::Value;

constexpr std::int64_t kNever = std::numeric_limits<std::int64_t>::max();
/// Compiling every function by itself costs several times as much, so only some programs get that.
constexpr std::uint64_t kSeedsForEachFullCompile = 32;

Value to_value(const local::Shape* shape, const Datum& datum, bool shares) {
  if (shape->is(local::ShapeKind::Bool)) return Value::of_bool(*shape->owner, datum.integer != 0);
  if (shape->is(local::ShapeKind::String)) return Value::of_string(*shape->owner, datum.text);
  if (shape->is_real()) return Value::from_real(shape, datum.real);
  if (shape->is_integer())
    return Value::from_integer(shape, static_cast<std::int64_t>(datum.integer));
  if (shape->is(local::ShapeKind::Array)) {
    Value array = Value::array(shape);
    for (std::size_t i = 0; i < datum.parts.size(); ++i) {
      const bool repeats = shares && i > 0 && is_same(datum.parts[i], datum.parts[i - 1]);
      array.push(repeats ? array.at(i - 1) : to_value(shape->element(), datum.parts[i], shares));
    }
    return array;
  }
  const auto variant = static_cast<std::uint32_t>(datum.integer);
  std::vector<Value> fields;
  fields.reserve(datum.parts.size());
  for (const Datum& part : datum.parts) {
    fields.push_back(to_value(shape->fields(variant)[fields.size()].shape, part, shares));
  }
  return Value::construct(shape, variant, fields);
}

Datum to_datum(const Type& type, const Value& value) {
  if (type.is(Type::Kind::Real)) return {.real = value.as_float()};
  if (type.is(Type::Kind::String)) return {.text = std::string(value.as_string())};
  if (type.is(Type::Kind::Integer) || type.is(Type::Kind::Bool)) {
    return {type.is_signed ? Wide{value.as_int()} : Wide{value.word()}};
  }
  Datum datum;
  if (type.is(Type::Kind::Array)) {
    for (std::size_t i = 0; i < value.size(); ++i) {
      datum.parts.push_back(to_datum(*type.parts[0], value.at(i)));
    }
    return datum;
  }
  datum.integer = value.variant();
  const bool is_enum = type.is(Type::Kind::Enum);
  for (const Type* field : is_enum ? type.variants.at(value.variant()).fields : type.parts) {
    datum.parts.push_back(to_datum(*field, value.field(datum.parts.size())));
  }
  return datum;
}

bool agree(const Outcome& a, const Outcome& b) {
  return a.failure == b.failure && is_same(a.result, b.result) &&
         std::ranges::equal(a.inout, b.inout, is_same);
}

}  // namespace

Tiers::Tiers(const local::test::Checked& checked, const std::shared_ptr<local::Compiler>& compiler,
             Counts& counts)
    : checked_(checked),
      has_compiler_(compiler != nullptr),
      counts_(counts),
      code_(checked.program, checked.sources, linker_,
            {.compiler = [compiler] { return compiler; },
             .threshold = kNever,
             .inspection = {.verifies = true}}),
      machine_(code_, 0) {}

void Tiers::run(const Program& program) {
  // A failure abandons what it holds, so those trials come last, after the look for leaks.
  const auto run_all = [&](const std::string& tier, bool fails) {
    for (const Trial& trial : program.trials) {
      if (trial.expected.failure.empty() != fails) run_trial(program, trial, tier);
    }
  };
  driver_ = &code_.routine(checked_.function(program.driver->name));
  // A loop that is resumed is optimised less well, so half of the kernels are compiled as callees.
  local::Routine& hot =
      program.seed % 2 == 0 ? *driver_ : code_.routine(checked_.function(program.kernel->name));

  run_all("interpreted", true);
  leaks_ = code_.count_leaks();
  run_all("interpreted", false);
  check_leaks("interpreted");
  if (!has_compiler_) return;

  if (program.seed % 3 == 0) teach_counts(program);
  hot.heat = 0;
  run_trial(program, program.trials.front(), "interpreted");
  change_tier(program, hot, hot.heat);
  run_all("native", false);
  const local::NativeEntry entry = hot.native;
  hot.threshold = kNever;
  check_leaks("native");
  hot.native = entry;
  run_all("native", true);

  if (program.seed % kSeedsForEachFullCompile == 1) compile_everything(program);
  for (const local::HotFunction& function : std::exchange(code_.state().hot_functions, {})) {
    if (!function.is_native) throw std::runtime_error("not compiled: " + function.reason);
  }
}

/// Shows the interpreter the same counts of rounds so often that the compiler relies on them.
void Tiers::teach_counts(const Program& program) {
  constexpr int kRepeats = 4;
  for (int i = 0; i < kRepeats; ++i) run_trial(program, program.trials.front(), "interpreted");
}

/// `heat` is what the first trial adds to `hot`. The code that this leaves behind also has an entry
/// at the start, so one compilation serves for the native runs too.
void Tiers::change_tier(const Program& program, local::Routine& hot, std::int64_t heat) {
  const auto span = static_cast<std::uint64_t>(std::max<std::int64_t>(heat / 2 - hot.weight, 1));
  hot.heat = 0;
  hot.threshold =
      hot.weight + 1 + static_cast<std::int64_t>(std::mt19937_64(program.seed)() % span);
  run_trial(program, program.trials.front(), "changing tier");
  const auto is_resumed = [](const local::Routine::Loop& loop) { return loop.resume != nullptr; };
  if (hot.native == nullptr) throw std::runtime_error("it never changed tier");
  ++(std::ranges::any_of(hot.loops, is_resumed) ? counts_.resumed : counts_.entered);
}

void Tiers::compile_everything(const Program& program) {
  const auto set_thresholds = [&](std::int64_t threshold) {
    for (auto& [key, routine] : code_.state().routines) routine.threshold = threshold;
    leaks_ = code_.count_leaks();
  };
  set_thresholds(0);
  for (const Trial& trial : program.trials) run_trial(program, trial, "all native");
  set_thresholds(kNever);
}

void Tiers::check_leaks(const std::string& tier) {
  if (code_.count_leaks() != leaks_) throw std::runtime_error(tier + ": references are miscounted");
}

void Tiers::run_trial(const Program& program, const Trial& trial, const std::string& tier) {
  const auto& parameters = program.driver->parameters;
  std::vector<Value> values;
  values.reserve(parameters.size());
  std::vector<local::Argument> arguments;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    values.push_back(to_value(driver_->parameters[i].shape, trial.arguments[i], trial.shares));
    arguments.push_back({&values.back(), true});
  }
  const std::vector<Value> kept = trial.shares ? values : std::vector<Value>();

  Outcome outcome;
  try {
    outcome.result = to_datum(*program.driver->result, machine_.call(*driver_, arguments));
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      if (parameters[i].role != Function::Parameter::Role::Inout) continue;
      outcome.inout.push_back(to_datum(*parameters[i].type, values[i]));
    }
  } catch (const local::RunError& error) {
    outcome.failure = error.what();
    if (trial.expected.failure == Outcome::kAnyFailure &&
        !outcome.failure.starts_with("internal")) {
      outcome.failure = Outcome::kAnyFailure;
    }
    ++counts_.failing_calls;
  }
  ++counts_.calls;

  const std::string where = fmt::format("{}, trial {}", tier, &trial - program.trials.data());
  if (!agree(outcome, trial.expected)) {
    throw std::runtime_error(fmt::format("{}\n  gave  {}\n  right {}", where,
                                         to_string(program, outcome),
                                         to_string(program, trial.expected)));
  }
  for (std::size_t i = 0; i < kept.size(); ++i) {
    if (is_same(to_datum(*parameters[i].type, kept[i]), trial.arguments[i])) continue;
    throw std::runtime_error(fmt::format("{}: the caller's copy of argument {} changed", where, i));
  }
}

}  // namespace lqc::local_programs
