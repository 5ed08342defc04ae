#include "local_programs/generator/program.hpp"

#include <fmt/format.h>

#include <utility>

#include "local_programs/generator/generator.hpp"

namespace lqc::local_programs {
namespace {

constexpr std::int64_t kFuelOfTrial = 40'000;

}  // namespace

void Generator::run() {
  choose_types();
  for (std::size_t count = random_.among<std::size_t>({0, 0, 0, 1, 1, 2}); count > 0; --count) {
    helpers_.push_back(&helper());
  }
  if (element_ != nullptr && random_.one_in(2)) dense_helpers_.push_back(&dense_helper());
  program_.kernel = &kernel();
  program_.driver = &driver(*program_.kernel);

  // The first is long enough for the interpreter to learn its counts, which the others then upset.
  const std::size_t usual = 3 + random_.below(4);
  std::vector<Trial>& trials = program_.trials;
  trials.push_back(trial(usual, 5, false));
  require(trials[0].expected.failure.empty());
  const auto add = [&](std::size_t n, bool is_ragged) {
    try {
      trials.push_back(trial(n, 2, is_ragged));
      return true;
    } catch (const OutOfFuel&) {
      return false;
    }
  };
  add(usual, true);
  add(usual, true);
  add(2, false);
  // Only a long loop gets as far as its vectorised part.
  if (!add(17 + random_.below(24), false)) add(9, false);
}

Function& Generator::start_function(const std::vector<Function::Parameter>& parameters,
                                    const Type* result) {
  Function& function = program_.functions.emplace_back();
  function.name = fmt::format("f{}_{}", program_.seed, program_.functions.size());
  function.parameters = parameters;
  function.result = result;
  scope_ = {.result = result};
  slots_ = 0;
  for (auto& [type, role, slot] : function.parameters) {
    slot = declare(*type, role == Role::Inout ? Use::Mutable : Use::Fixed).slot;
    if (type->is(Kind::Dense))
      scope_.variables.back().extents.resize(type->parts[1] == int_ ? 1 : 2);
  }
  return function;
}

void Generator::finish_function(Function& function, const Statement& body, const Expr& result) {
  std::vector<std::string> parameters;
  parameters.reserve(function.parameters.size());
  for (const auto& [type, role, slot] : function.parameters) {
    parameters.push_back(fmt::format("{}{}: {}", role == Role::Inout ? "inout " : "",
                                     scope_.variables[slot].name, type->name));
  }
  program_.text += fmt::format("fn {}({}) -> {} {}\n", function.name, joined(parameters),
                               function.result->name, braced(body.text + result.text + "\n"));
  const Statement last{"", [result](Frame& frame) {
                         frame.result = result.run(frame);
                         return Flow::Return;
                       }};
  function.slots = slots_;
  function.body = sequence({body, last}).run;
}

/// Only observations assign it, so that nothing that it has seen is lost.
Statement Generator::start_total() {
  Statement start = binding(*int_, integer(0), Use::Mutable);
  scope_.total = scope_.variables.back();
  scope_.variables.pop_back();
  return start;
}

const Function& Generator::helper() {
  const bool recurs = random_.one_in(6);
  std::vector<Function::Parameter> parameters{{int_, Role::Size}};
  if (recurs) parameters.push_back({int_, Role::Depth});
  for (std::size_t count = 1 + random_.below(3); count > 0; --count) {
    parameters.push_back({random_.among(palette_), random_.one_in(2) ? Role::Inout : Role::Value});
  }
  Function& function = start_function(parameters, random_.among(palette_));
  statements_left_ = static_cast<int>(random_.below(3));
  std::vector<Statement> body;
  while (statements_left_ > 0) body.push_back(statement());
  Expr result = expression(*function.result, 1);
  if (recurs) {
    const Expr depth = place_of(scope_.variables[1]).read();
    const Expr again = call(function, 0, operation("-", *int_, {depth, integer(1)}));
    result = {
        fmt::format("if {} > 0 {{ {} }} else {{ {} }}", depth.text, again.text, result.text),
        [=](Frame& frame) { return (depth.run(frame).integer > 0 ? again : result).run(frame); }};
  }
  finish_function(function, sequence(std::move(body)), result);
  return function;
}

const Function& Generator::kernel() {
  const auto holds_more = [](const Type& type) {
    return type.is_data() && type.kind >= Kind::Array;
  };
  std::vector<Function::Parameter> parameters{{int_, Role::Size},
                                              {&some_type(holds_more), Role::Inout}};
  for (std::size_t count = 1 + random_.below(2); count > 0; --count) {
    parameters.push_back(
        {&some_type(&Type::is_data), random_.one_in(2) ? Role::Inout : Role::Value});
  }
  if (element_ != nullptr) {
    parameters = {{int_, Role::Size}, {dense_of(2), Role::Inout}, {element_}};
    parameters.push_back(
        {dense_of(1 + random_.below(2)), random_.one_in(2) ? Role::Inout : Role::Value});
  }
  Function& function = start_function(parameters, int_);
  std::vector<Statement> body{start_total()};
  const std::size_t outer = scope_.variables.size();
  statements_left_ = 2 + static_cast<int>(random_.below(4));
  if (random_.one_in(2)) body.push_back(declaration());
  body.push_back(loop());
  if (statements_left_ > 0 && random_.one_in(2)) body.push_back(block(1));
  if (scope_.variables.size() > outer) body.push_back(observation({scope_.variables.back()}));
  finish_function(function, sequence(std::move(body)), place_of(*scope_.total).read());
  return function;
}

/// It takes what the kernel takes, and then the number of rounds.
const Function& Generator::driver(const Function& kernel) {
  std::vector<Function::Parameter> parameters = kernel.parameters;
  parameters.push_back({int_});
  Function& function = start_function(parameters, int_);
  const Expr rounds = place_of(scope_.variables.back()).read();
  const Statement start = start_total();
  std::vector<Argument> arguments;
  for (const Function::Parameter& parameter : kernel.parameters) {
    const Place place = place_of(scope_.variables[parameter.slot]);
    arguments.push_back(parameter.role == Role::Inout ? Argument{.place = place}
                                                      : Argument{place.read()});
  }
  const Place total = place_of(*scope_.total);
  const Expr earlier = operation("*", *int_, {total.read(), integer(31)});
  const Statement round =
      assigned(total, "", operation("+", *int_, {earlier, call_with(kernel, arguments)}));
  const Statement all{fmt::format("for _ in 0..{} {};\n", rounds.text, braced(round.text)),
                      [=](Frame& frame) {
                        for (Wide left = rounds.run(frame).integer; left > 0; --left)
                          round.run(frame);
                        return Flow::Next;
                      }};
  finish_function(function, sequence({start, all}), total.read());
  return function;
}

Trial Generator::trial(std::size_t n, Wide rounds, bool is_ragged) {
  std::int64_t fuel = kFuelOfTrial;
  const Frame outside{&fuel};
  const auto& parameters = program_.driver->parameters;
  Trial trial{.arguments = {Datum{n}}, .shares = random_.one_in(2)};
  for (std::size_t i = 1; i + 1 < parameters.size(); ++i) {
    trial.arguments.push_back(some_datum(*parameters[i].type, n, is_ragged, outside));
  }
  trial.arguments.push_back({rounds});
  try {
    Data arguments = trial.arguments;
    trial.expected.result = program_.driver->call(outside, arguments);
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      if (parameters[i].role == Role::Inout) trial.expected.inout.push_back(arguments[i]);
    }
  } catch (const Failure& failure) {
    trial.expected.failure = element_ != nullptr ? Outcome::kAnyFailure : failure.message;
  }
  return trial;
}

std::unique_ptr<Program> generate(std::uint64_t seed, Family family) {
  for (Random random(seed);;) {
    auto program = std::make_unique<Program>();
    program->seed = seed;
    program->family = family;
    try {
      Generator(*program, random).run();
      return program;
    } catch (const DeadEnd&) {
      // The same stream of numbers goes on to another program.
    } catch (const OutOfFuel&) {
      // Likewise.
    }
  }
}

std::string as_job(const Program& program) {
  std::string trials;
  for (const Trial& trial : program.trials) {
    std::vector<std::string> arguments;
    std::string shown = "{result}";
    for (const auto& [type, role, slot] : program.driver->parameters) {
      trials += fmt::format("var a{}: {} = {};\n", slot, type->name,
                            literal(*type, trial.arguments[slot]));
      arguments.push_back(fmt::format("{}a{}", role == Role::Inout ? "&" : "", slot));
      if (role == Role::Inout) shown += fmt::format(" {{a{}}}", slot);
    }
    trials +=
        fmt::format("let result = {}({});\n// Right: {}\nprint(\"{}\");\n", program.driver->name,
                    joined(arguments), to_string(program, trial.expected), shown);
  }
  return fmt::format("location A;\n{}fn trials() {}\nchor main() {{ A.trials(); }}\n", program.text,
                     braced(trials));
}

std::string to_string(const Program& program, const Outcome& outcome) {
  if (!outcome.failure.empty()) return "fails: " + outcome.failure;
  std::string text = literal(*program.driver->result, outcome.result);
  auto value = outcome.inout.begin();
  for (const Function::Parameter& parameter : program.driver->parameters) {
    if (parameter.role == Role::Inout) text += " " + literal(*parameter.type, *value++);
  }
  return text;
}

}  // namespace lqc::local_programs
