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

/// For one case that serves several alternatives. Unlike `auto`, it will not swallow a new one.
template <class Type, class... Candidates>
concept OneOf = kIsOneOf<Type, Candidates...>;

}  // namespace lqc
