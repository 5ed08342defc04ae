#pragma once

#include <type_traits>

namespace lqc {

/// Joins lambdas into one visitor for std::visit.
template <class... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};
template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

template <class Type, class... Candidates>
constexpr bool kIsOneOf = (std::is_same_v<Type, Candidates> || ...);

}  // namespace lqc
