#pragma once

// What the manual says of numeric arrays. Every operation makes a new array.

#include <optional>
#include <vector>

#include "local_programs/generator/model.hpp"

namespace lqc::local_programs {

struct Dense {
  /// As a Datum it is a pair: the elements, and the shape as an int or a tuple.
  static Dense of(const Datum& datum);
  Datum to_datum() const;

  std::vector<Wide> extents;  ///< None for a scalar, which is then the only element.
  Data elements;
};

/// An index, or a range with a step.
struct Selector {
  Wide begin = 0;
  std::optional<Wide> end;
  Wide step = 1;
};

/// These throw Failure, with a message that is not lqc's.
Dense selected(const Dense& array, const std::vector<Selector>& selectors);
void assign_selected(Dense& array, const std::vector<Selector>& selectors, const Dense& value);
Dense element_by_element(const std::string& operation, const Type& element,
                         const std::vector<Dense>& operands);

Dense transposed(const Dense& array);
Datum ordered_sum(const Type& element, const Data& terms);

}  // namespace lqc::local_programs
