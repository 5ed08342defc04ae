#include "check/types/guesses.hpp"

#include <vector>

#include "check/types/inference.hpp"

namespace lqc::check {
namespace {

bool has_bound(const core::Type& type) {
  return type.is(TypeTag::Loc) || type.is(TypeTag::Locs);
}

}  // namespace

void Guesses::track(core::TypeVariableId first) {
  is_tracking_ = true;
  was_revised_ = false;
  first_variable_ = first;
  made_.clear();
  links_.clear();
}

TypeRef Guesses::mark(core::Type type, Place place) {
  return made_.emplace(core::make_type(std::move(type)), place).first->first;
}

TypeRef Guesses::literal(const TypeRef& usual) {
  if (!is_tracking_) return usual;
  const Place place = next_place();
  const auto revised = numbers_.find(place);
  return revised != numbers_.end() ? revised->second : mark(*usual, place);
}

TypeRef Guesses::bounds(const Inference& inference, const TypeRef& type) {
  if (!is_tracking_ || !inference.parts_vary(*type)) return type;
  core::Type guess = *type;
  if (has_bound(guess)) {
    const Place place = next_place();
    if (const auto more = wider_bounds_.find(place); more != wider_bounds_.end()) {
      guess.set = guess.set | more->second;
    }
    return mark(std::move(guess), place);
  }
  for (TypeRef& part : guess.parts) part = bounds(inference, part);
  return guess.parts == type->parts ? type : core::make_type(std::move(guess));
}

TypeRef Guesses::generic(const TypeRef& function) {
  if (!is_tracking_) return function;
  const Place place = next_place();
  return instantiated_.contains(place) ? nullptr : mark(*function, place);
}

void Guesses::link(const TypeRef& a, const TypeRef& b) {
  if (!is_tracking_ || !made_.contains(a) || !made_.contains(b)) return;
  links_.emplace(a, b);
  links_.emplace(b, a);
}

void Guesses::refute(Inference& inference, const TypeRef& expected, const TypeRef& found) {
  if (is_tracking_) refute_parts(inference, inference.resolve(expected), inference.resolve(found));
}

void Guesses::refute_parts(const Inference& inference, const TypeRef& expected,
                           const TypeRef& found) {
  if (expected->is_number() && found->is_number()) {
    if (!revise_number(found, expected)) revise_number(expected, found);
    return;
  }
  if (expected->tag != found->tag || expected->id != found->id ||
      expected->parts.size() != found->parts.size()) {
    return;
  }
  // What is passed with `&` must have its parameter's very bound, so either may be too narrow.
  if (has_bound(*found) && !revise_bound(inference, expected, *found)) {
    revise_bound(inference, found, *expected);
  }
  if (expected->binders.empty() != found->binders.empty()) {
    const auto guess = made_.find(found->binders.empty() ? expected : found);
    if (guess != made_.end() && instantiated_.insert(guess->second).second) was_revised_ = true;
  }
  for (std::size_t i = 0; i < found->parts.size(); ++i) {
    refute_parts(inference, expected->parts[i], found->parts[i]);
  }
}

/// An integer literal never becomes a float, or a float literal an integer.
bool Guesses::revise_number(const TypeRef& guess, const TypeRef& other) {
  if (!made_.contains(guess) || guess->tag == other->tag || guess->is_real() != other->is_real()) {
    return false;
  }
  for (std::vector pending{guess}; !pending.empty();) {
    const TypeRef next = std::move(pending.back());
    pending.pop_back();
    if (!numbers_.emplace(made_.at(next), other).second) continue;
    was_revised_ = true;
    for (auto [link, end] = links_.equal_range(next); link != end; ++link) {
      pending.push_back(link->second);
    }
  }
  return true;
}

bool Guesses::revise_bound(const Inference& inference, const TypeRef& guess,
                           const core::Type& other) {
  const auto place = made_.find(guess);
  if (place == made_.end() || inference.is_subset(other.set, guess->set)) return false;
  LocationSet& more = wider_bounds_[place->second];
  const LocationSet wider = more | inference.bound_before(other.set, first_variable_);
  was_revised_ = was_revised_ || wider != more;
  more = wider;
  return true;
}

}  // namespace lqc::check
