// The `inout` parameters of `chor`s.

#include <algorithm>

#include "property/generator/generator.hpp"

namespace lqc::property {

void Generator::choose_inout(Type& function) {
  if (options_.paper_only || !random_.one_in(2)) return;
  for (std::size_t i = 0; i + 1 < function.parts.size(); ++i) {
    const Type& part = function.parts[i];
    // These are the types that `assignment` can change.
    const bool may_be = part.is_located() && (part.local == "int" || part.local == "[int]");
    function.inout[i] = may_be && !random_.one_in(4);
  }
}

Generator::Text Generator::vars_for(Context& context, const Type& function) {
  Text text;
  for (std::size_t i = 0; i + 1 < function.parts.size(); ++i) {
    if (!function.inout[i]) continue;
    Type type = function.parts[i];
    if (type.is(Form::Each) ? random_.one_in(2) : slips(Slip::PartialArgument)) {
      type.set |= some_set(available(context));
    }
    const Text value = term(deeper(context), type);
    context.variables.push_back({fresh("v"), type, true});
    text += fmt::format("var {}: {} = {};\n", context.variables.back().name, spell(type), value);
  }
  return text;
}

Generator::Text Generator::in_place(const Context& context, const Type& function,
                                    const Type& parameter, std::vector<std::string>& passed) {
  const std::vector<std::string> earlier =
      slips(Slip::SharedArgument) ? std::vector<std::string>() : passed;
  const bool may_be_wider = parameter.is(Form::Each) || options_.slip == Slip::PartialArgument;
  const auto fits = [&](const Variable& it) {
    return it.is_assignable && it.type.form == parameter.form && it.type.local == parameter.local &&
           atoms_.within(parameter.set, it.type.set) &&
           (may_be_wider || atoms_.within(it.type.set, parameter.set)) &&
           std::ranges::count(earlier, it.name) == 0;
  };
  return varied(context, function.set, [&] {
    const Variable chosen = some_variable(context, fits);
    const bool is_whole = atoms_.within(chosen.type.set, parameter.set);
    has_slipped_ = has_slipped_ || (!is_whole && parameter.is(Form::At));
    passed.push_back(chosen.name);
    return tag(is_whole ? "inout argument" : "inout argument for some members") +
           (context.splits.empty() ? "" : tag("inout argument in a branch")) + "&" + chosen.name;
  });
}

}  // namespace lqc::property
