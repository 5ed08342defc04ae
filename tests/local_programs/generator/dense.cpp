#include "local_programs/generator/dense.hpp"

#include <array>

#include "local_programs/generator/numbers.hpp"

namespace lqc::local_programs {
namespace {

std::vector<Wide> chosen_by(const Selector& selector, Wide extent) {
  const Wide end = selector.end.value_or(selector.begin + 1);
  if (selector.begin < 0 || selector.begin > end || end > extent) throw Failure{"out of range"};
  std::vector<Wide> chosen;
  Wide i = selector.step > 0 ? selector.begin : end - 1;
  for (; i >= selector.begin && i < end; i += selector.step) chosen.push_back(i);
  return chosen;
}

/// Sets `extents` to those of the slice, and gives where its elements are.
std::vector<std::size_t> positions_of(const Dense& array, const std::vector<Selector>& selectors,
                                      std::vector<Wide>& extents) {
  std::vector<std::size_t> positions{0};
  for (std::size_t axis = 0; axis < selectors.size(); ++axis) {
    const std::vector<Wide> chosen = chosen_by(selectors[axis], array.extents[axis]);
    if (selectors[axis].end) extents.push_back(chosen.size());
    std::vector<std::size_t> longer;
    for (const std::size_t outer : positions) {
      for (const Wide i : chosen) longer.push_back(outer * array.extents[axis] + i);
    }
    positions = std::move(longer);
  }
  return positions;
}

}  // namespace

Dense Dense::of(const Datum& datum) {
  Dense dense{.elements = datum.parts[0].parts};
  for (const Datum& extent : datum.parts[1].parts) dense.extents.push_back(extent.integer);
  if (dense.extents.empty()) dense.extents = {datum.parts[1].integer};
  return dense;
}

Datum Dense::to_datum() const {
  Datum shape;
  for (const Wide extent : extents) shape.parts.push_back({extent});
  return {.parts = {{.parts = elements}, extents.size() == 1 ? shape.parts[0] : shape}};
}

Dense selected(const Dense& array, const std::vector<Selector>& selectors) {
  Dense slice;
  for (const std::size_t at : positions_of(array, selectors, slice.extents)) {
    slice.elements.push_back(array.elements[at]);
  }
  return slice;
}

void assign_selected(Dense& array, const std::vector<Selector>& selectors, const Dense& value) {
  std::vector<Wide> extents;
  const std::vector<std::size_t> positions = positions_of(array, selectors, extents);
  const bool is_scalar = value.extents.empty();
  if (!is_scalar && value.extents != extents) throw Failure{"the shapes differ"};
  for (std::size_t i = 0; i < positions.size(); ++i) {
    array.elements[positions[i]] = value.elements[is_scalar ? 0 : i];
  }
}

Dense element_by_element(const std::string& operation, const Type& element,
                         const std::vector<Dense>& operands) {
  Dense result = operands.front().extents.empty() ? operands.back() : operands.front();
  for (const Dense& operand : operands) {
    if (!operand.extents.empty() && operand.extents != result.extents)
      throw Failure{"the shapes differ"};
  }
  for (std::size_t i = 0; i < result.elements.size(); ++i) {
    Data values;
    for (const Dense& operand : operands)
      values.push_back(operand.elements[operand.extents.empty() ? 0 : i]);
    result.elements[i] = operate(operation, element, values);
  }
  return result;
}

Dense transposed(const Dense& array) {
  Dense result{.extents = {array.extents[1], array.extents[0]}};
  for (Wide x = 0; x < array.extents[1]; ++x) {
    for (Wide y = 0; y < array.extents[0]; ++y) {
      result.elements.push_back(array.elements[y * array.extents[1] + x]);
    }
  }
  return result;
}

Datum ordered_sum(const Type& element, const Data& terms) {
  const auto add = [&](const Datum& a, const Datum& b) { return operate("+", element, {a, b}); };
  std::array<Datum, 32> partial;
  for (std::size_t i = 0; i < terms.size(); ++i) partial[i % 32] = add(partial[i % 32], terms[i]);
  Datum total;
  for (std::size_t i = 0; i < 16; ++i) total = add(total, add(partial[i], partial[i + 16]));
  return total;
}

}  // namespace lqc::local_programs
