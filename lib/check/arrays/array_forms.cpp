#include "check/arrays/array_forms.hpp"

#include <algorithm>
#include <array>

namespace lqc::check {
namespace {

struct FormOfName {
  std::string_view name;
  std::size_t arity;
  ArrayForm form;
};

constexpr auto kForms = std::to_array<FormOfName>({
    {"map", 2, ArrayForm::Map},
    {"sum", 1, ArrayForm::Sum},
    {"dot", 2, ArrayForm::Dot},
    {"min", 1, ArrayForm::Least},
    {"max", 1, ArrayForm::Greatest},
    {"shape", 1, ArrayForm::Shape},
    {"len", 1, ArrayForm::Length},
    {"transpose", 1, ArrayForm::Transpose},
    {"transpose", 2, ArrayForm::Transpose},
    {"flatten", 1, ArrayForm::Flatten},
    {"reshape", 2, ArrayForm::Reshape},
});

constexpr auto kFlattened = std::to_array<std::string_view>(
    {"all", "any", "argmax", "argmin", "contains", "exact_sum", "is_empty", "product"});

// clang-format off
constexpr auto kElementwise = std::to_array<std::string_view>({
    "abs", "acos", "acosh", "arg", "asin", "asinh", "atan", "atan2", "atanh", "cbrt", "ceil",
    "clamp", "conj", "copysign", "cos", "cosh", "count_ones", "erf", "erfc", "exp", "exp2", "expm1",
    "fabs", "fdim", "floor", "fma", "fmax", "fmin", "fmod", "hypot", "ilogb", "isfinite", "isinf",
    "isnan", "ldexp", "leading_zeros", "lgamma", "ln", "log", "log10", "log1p", "log2", "logb",
    "lrint", "lround", "max", "min", "nearbyint", "nextafter", "pow", "remainder", "rint",
    "rotate_left", "rotate_right", "round", "scalbn", "signbit", "sin", "sinh", "sqrt", "tan",
    "tanh", "tgamma", "trailing_zeros", "trunc"});
// clang-format on
static_assert(std::ranges::is_sorted(kFlattened) && std::ranges::is_sorted(kElementwise));

}  // namespace

ArrayForm array_form(std::string_view function, std::size_t arity) {
  for (const FormOfName& entry : kForms) {
    if (entry.name == function && entry.arity == arity) return entry.form;
  }
  if (std::ranges::binary_search(kFlattened, function)) return ArrayForm::Flattened;
  return std::ranges::binary_search(kElementwise, function) ? ArrayForm::Elementwise
                                                            : ArrayForm::None;
}

}  // namespace lqc::check
