#include <fmt/format.h>

#include "runtime/collectives/combine.hpp"

namespace lqc::runtime {
namespace {

using core::Reduction;
using local::Value;

Value combined_scalar(const Value& a, const Value& b, Reduction reduction) {
  if (reduction == Reduction::Min || reduction == Reduction::All) return b < a ? b : a;
  if (reduction == Reduction::Max || reduction == Reduction::Any) return b > a ? b : a;
  const bool adds = reduction == Reduction::Sum;
  if (a.shape()->is_real()) {
    return Value::from_real(a.shape(),
                            adds ? a.as_float() + b.as_float() : a.as_float() * b.as_float());
  }
  const local::Word wrapped = adds ? a.word() + b.word() : a.word() * b.word();
  return Value::from_integer(a.shape(), static_cast<std::int64_t>(wrapped));
}

/// An ArrayN is its elements, then its shape.
void combine_dense_here(Value& total, const Value& value, Reduction reduction) {
  std::array fields{total.field(0), total.field(1)};
  if (fields[1] != value.field(1)) {
    throw local::RunError(fmt::format("`explore` needs arrays of equal shape, and got {} and {}",
                                      to_string(fields[1]), to_string(value.field(1))));
  }
  total.reset();  // So that the elements are not shared.
  combine_here(fields[0], value.field(0), reduction);
  total = Value::aggregate(value.shape(), fields);
}

}  // namespace

void combine_here(Value& total, const Value& value, Reduction reduction) {
  const local::Shape* shape = total.shape();
  if (shape->is_scalar()) {
    total = combined_scalar(total, value, reduction);
  } else if (shape->is_complex()) {
    std::array parts{combined_scalar(total.field(0), value.field(0), reduction),
                     combined_scalar(total.field(1), value.field(1), reduction)};
    total = Value::aggregate(shape, parts);
  } else if (shape->axes() > 0) {
    combine_dense_here(total, value, reduction);
  } else if (total.size() != value.size()) {
    throw local::RunError(
        fmt::format("`explore` needs arrays of equal length, and got lengths from {} to {}",
                    std::min(total.size(), value.size()), std::max(total.size(), value.size())));
  } else {
    for (std::size_t i = 0; i < total.size(); ++i) {
      Value element = total.at(i);
      combine_here(element, value.at(i), reduction);
      total.set(i, std::move(element));
    }
  }
}

}  // namespace lqc::runtime
