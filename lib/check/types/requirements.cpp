#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>

#include "check/declarations/finish.hpp"

namespace lqc::check {
namespace {

using Need = Requirement::Need;

constexpr std::array<std::string_view, 16> kNeeds{
    "a number",
    "a `float` or an `f32`",
    "an integer",
    "numbers",
    "numbers, strings or arrays",
    "integers or bools",
    "a number or a `bool`",
    "data with no function inside",
    "numbers, or arrays of them",
    "bools, or arrays of them",
    "a `float` or an `f32`",
    "an integer",
    "numbers, bools or complex numbers",
    "an array of numbers or bools, such as `Array2<float>`",
    "data with no location, grid, type, function or `extern type` inside",
    "an array and a grid with equally many axes",
};

class Judge {
 public:
  explicit Judge(Context& context)
      : program_(context.program), function_free_(context.function_free) {}

  bool meets(const core::Type& type, Need need) {
    if (type.is(TypeTag::Error)) return true;
    switch (need) {
      case Need::Number:
        return is_number(type);
      case Need::Real:
        return type.is_real() || constraint(type) == core::Constraint::Real;
      case Need::Integer:
        return is_integer(type);
      case Need::Arithmetic:
        return is_number(type) || constraint(type) == core::Constraint::Arithmetic ||
               is_complex(type);
      case Need::Addable:
        return is_number(type) || type.is(TypeTag::String) || type.is(TypeTag::Array);
      case Need::Bits:
        return is_integer(type) || type.is(TypeTag::Bool);
      case Need::Castable:
        return is_number(type) || type.is(TypeTag::Bool);
      case Need::Data:
        return !reaches(
            type, [](const core::Type& t) { return t.is(TypeTag::Function); }, &function_free_);
      case Need::Summable:
        return has_elements(type) ? meets(*type.element(), need) : type.is_number();
      case Need::Logical:
        return has_elements(type) ? meets(*type.element(), need) : type.is(TypeTag::Bool);
      case Need::HoldsReal:
        return is_generic(type) || reaches(type, [](const core::Type& t) { return t.is_real(); });
      case Need::FileElement:
        return type.is(TypeTag::Variable) || type.is_number() || type.is(TypeTag::Bool) ||
               is_complex(type);
      case Need::FileArray:
        if (!has_elements(type)) return type.is(TypeTag::Variable);
        return meets(*type.parts[0], Need::FileElement);
      case Need::Json:
        return !reaches(type, [&](const core::Type& t) { return has_no_json_form(t); });
      case Need::GridOfArray:
        return is_grid_of(*type.parts[1], *type.parts[0]);
      case Need::HoldsInteger:
        break;
    }
    return is_generic(type) || reaches(type, [](const core::Type& t) { return t.is_integer(); });
  }

 private:
  core::Constraint constraint(const core::Type& type) const {
    return type.is(TypeTag::Variable) ? program_.type_variables[type.variable()].constraint
                                      : core::Constraint::None;
  }
  bool is_number(const core::Type& type) const {
    return type.is_number() || is_integer(type) || constraint(type) == core::Constraint::Number ||
           constraint(type) == core::Constraint::Real;
  }
  bool is_complex(const core::Type& type) const {
    return type.is(TypeTag::Data) && program_.data_types[type.data()].is_complex();
  }
  /// A type variable passes. A program cannot constrain its own, so the builtin checks what it is.
  bool has_no_json_form(const core::Type& type) const {
    if (type.is(TypeTag::Data)) {
      const core::DataType& data = program_.data_types[type.data()];
      return data.form == core::DataType::Form::Extern || data.grid_axes() > 0;
    }
    return type.is(TypeTag::Function) || type.is(TypeTag::Loc) || type.is(TypeTag::Locs) ||
           type.is(TypeTag::TypeRep);
  }
  /// What is no array has been reported as that. The builtin checks what a type variable is.
  bool is_grid_of(const core::Type& grid, const core::Type& array) const {
    if (grid.is(TypeTag::Variable) || grid.is(TypeTag::Error) || !has_elements(array)) return true;
    const std::size_t axes =
        array.is(TypeTag::Array) ? 1 : program_.data_types[array.data()].axes();
    return grid.is(TypeTag::Data) && program_.data_types[grid.data()].grid_axes() == axes;
  }
  bool is_integer(const core::Type& type) const {
    return type.is_integer() || constraint(type) == core::Constraint::Integer;
  }
  bool has_elements(const core::Type& type) const {
    return type.is(TypeTag::Array) ||
           (type.is(TypeTag::Data) && program_.data_types[type.data()].axes() > 0);
  }
  static bool is_generic(const core::Type& type) {
    bool generic = false;
    for_each_free_variable(type, [&](core::TypeVariableId) { generic = true; });
    return generic;
  }

  /// Whether a value of `root` can contain one that passes `test`. `cleared` remembers the
  /// declared types that cannot.
  bool reaches(const core::Type& root, const std::function<bool(const core::Type&)>& test,
               std::set<core::DataId>* cleared = nullptr) const {
    std::set<core::DataId> seen;
    for (std::vector<const core::Type*> pending{&root}; !pending.empty();) {
      const core::Type& type = *pending.back();
      pending.pop_back();
      if (test(type)) return true;
      for (const TypeRef& part : type.parts) pending.push_back(part.get());
      if (!type.is(TypeTag::Data) || (cleared != nullptr && cleared->contains(type.data())) ||
          !seen.insert(type.data()).second) {
        continue;
      }
      for (const auto& variant : program_.data_types[type.data()].variants) {
        for (const auto& field : variant.fields) pending.push_back(field.type.get());
      }
    }
    if (cleared != nullptr) cleared->merge(seen);
    return false;
  }

  const core::Program& program_;
  std::set<core::DataId>& function_free_;
};

/// What a type becomes when only this requirement says anything about it.
TypeRef default_for(Need need) {
  if (need == Need::Real || need == Need::HoldsReal || need == Need::Arithmetic)
    return core::simple_type(TypeTag::Float);
  return core::simple_type(need == Need::Logical ? TypeTag::Bool : TypeTag::Int);
}

/// No default can say what a file holds.
bool is_of_a_file(Need need) {
  return need == Need::FileArray || need == Need::Json;
}

void report_unknown_contents(Context& context, const Requirement& requirement) {
  context
      .error(Code::TypeMismatch, requirement.span,
             fmt::format("nothing says which type {} should read", requirement.subject))
      .note("write the type after the name, as in `::<[float]>`, or on the variable");
}

}  // namespace

void check_requirements(Context& context) {
  std::vector<Requirement> requirements = std::exchange(context.requirements, {});
  // The narrowest demands choose their defaults first.
  std::stable_partition(requirements.begin(), requirements.end(), [](const Requirement& r) {
    return r.need == Need::Real || r.need == Need::Arithmetic;
  });
  for (const Requirement& requirement : requirements) {
    TypeRef type = context.inference.head(requirement.type);
    if (is_of_a_file(requirement.need)) {
      if (type->is(TypeTag::Unknown)) report_unknown_contents(context, requirement);
      continue;
    }
    while (type->is(TypeTag::Array)) type = context.inference.head(type->element());
    if (type->is(TypeTag::Unknown)) context.inference.unify(type, default_for(requirement.need));
  }
  for (const Requirement& requirement : requirements) {
    const TypeRef type = context.inference.finish(requirement.type);
    if (Judge(context).meets(*type, requirement.need)) continue;
    Diagnostic& report = context.error(
        Code::TypeMismatch, requirement.span,
        fmt::format("{} needs {}, not {}", requirement.subject,
                    kNeeds[static_cast<std::size_t>(requirement.need)], context.show(type)));
    if (requirement.need == Need::Real && type->is_integer()) {
      report.note("convert the argument with `as float`");
    } else if (context.axes_of(type) > 0) {
      report.note("to go element by element, it must be known here to be an array: write the type");
    }
  }
}

}  // namespace lqc::check
