#pragma once

// The checker reads from left to right, and settles three things before it has seen every use:
//
//   var total = 0;    that a literal with no context is an `int`, or a `float`
//   var best = B;     that an inferred `loc` has just the bound of its first value
//   [same]            that a generic function stays generic
//
// These are guesses. If a declaration has errors, a use that contradicts a guess revises it, and
// the declaration is checked again. Each check is an ordinary one, so no revision can make a wrong
// program pass. And a declaration that passes with the first guesses is never checked with others.

#include <cstdint>
#include <map>
#include <set>
#include <unordered_map>
#include <utility>

#include "core/program.hpp"

namespace lqc::check {

class Inference;

class Guesses {
 public:
  /// Names a guess in the same way in each check: by the expression, and a count within that.
  using Place = std::pair<Span, std::uint32_t>;

  /// The guesses that are made during its life belong to the expression at `span`.
  class Within {
   public:
    Within(Guesses& guesses, Span span)
        : guesses_(guesses), outer_(std::exchange(guesses.here_, {span, 0})) {}
    Within(const Within&) = delete;
    Within& operator=(const Within&) = delete;
    ~Within() { guesses_.here_ = outer_; }

   private:
    Guesses& guesses_;
    Place outer_;
  };

  /// Starts a check that keeps track of its guesses. Revisions can mention only the location
  /// variables before `first`, since the later ones are made anew by each check.
  void track(core::TypeVariableId first);
  /// Forgets all, and goes back to first guesses, which cost nothing.
  void reset() { *this = {}; }
  bool is_tracking() const { return is_tracking_; }
  bool was_revised() const { return was_revised_; }

  /// These three give the type to use in place of the first guess.
  core::TypeRef literal(const core::TypeRef& usual);
  core::TypeRef bounds(const Inference& inference, const core::TypeRef& type);
  /// Null if the function is to be instantiated here.
  core::TypeRef generic(const core::TypeRef& function);

  /// Notes that two numbers must have one type, so that they are revised together.
  void link(const core::TypeRef& a, const core::TypeRef& b);
  /// Revises the guesses that keep `found` from fitting `expected`.
  void refute(Inference& inference, const core::TypeRef& expected, const core::TypeRef& found);

 private:
  Place next_place() { return {here_.first, here_.second++}; }
  core::TypeRef mark(core::Type type, Place place);
  void refute_parts(const Inference& inference, const core::TypeRef& expected,
                    const core::TypeRef& found);
  bool revise_number(const core::TypeRef& guess, const core::TypeRef& other);
  bool revise_bound(const Inference& inference, const core::TypeRef& guess,
                    const core::Type& other);

  bool is_tracking_ = false;
  bool was_revised_ = false;
  core::TypeVariableId first_variable_;
  Place here_;
  /// A guess is an ordinary type, and is known by its address.
  std::unordered_map<core::TypeRef, Place> made_;
  std::unordered_multimap<core::TypeRef, core::TypeRef> links_;
  std::map<Place, core::TypeRef> numbers_;
  std::map<Place, core::LocationSet> wider_bounds_;
  std::set<Place> instantiated_;
};

}  // namespace lqc::check
