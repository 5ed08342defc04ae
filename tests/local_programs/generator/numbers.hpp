#pragma once

// What the manual says of arithmetic.

#include <string>
#include <vector>

#include "local_programs/generator/model.hpp"

namespace lqc::local_programs {

/// `int` comes first.
const std::vector<Type>& number_types();

/// The value of the type that is congruent to `value`.
Datum wrapped(const Type& type, Wide value);
Datum rounded(const Type& type, double value);
Datum converted(const Type& from, const Type& to, const Datum& value);

/// An operator, or a function of the library. `+` also joins strings and arrays. Throws Failure.
Datum operate(const std::string& operation, const Type& type, const Data& operands);
bool compares(const std::string& relation, const Datum& a, const Datum& b);

}  // namespace lqc::local_programs
