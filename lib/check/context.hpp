#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "check/declarations/symbols.hpp"
#include "check/name_index.hpp"
#include "check/scope.hpp"
#include "check/types/effect.hpp"
#include "check/types/inference.hpp"
#include "support/diagnostic.hpp"

namespace lqc::check {

/// A demand on a type that may not be inferred yet. It is judged when its declaration is finished.
struct Requirement {
  enum class Need : std::uint8_t {
    Number,
    Real,
    Integer,
    Arithmetic,  ///< A number or a `complex`.
    Addable,     ///< A number, a string or an array.
    Bits,        ///< An integer or a bool.
    Castable,    ///< A number or a bool.
    Data,        ///< No function inside.
    Summable,    ///< A number, or arrays of them.
    Logical,     ///< A bool, or arrays of them.
    HoldsReal,   ///< Something that a precision applies to.
    HoldsInteger,
    FileElement,  ///< A number, a bool or a complex.
    FileArray,    ///< An `ArrayN` or a `[T]` of those.
    Json,
    GridOfArray,  ///< A pair of an array and a grid with as many axes.
  };
  Need need;
  TypeRef type;
  Span span;
  std::string subject;  ///< What makes the demand, such as "`+`".
};

/// A local function as its callers see it.
struct Signature {
  TypeRef type;  ///< `io` unless the effect is pure.
  Effect effect;
};

/// What all parts of the checker share.
struct Context {
  Context(const Sources& files, Diagnostics& sink)
      : sources(files), diagnostics(&sink), symbols(files) {}

  const Sources& sources;
  Diagnostics* diagnostics;
  core::Program program;
  Symbols symbols;
  Inference inference{program};
  std::unordered_map<core::FunctionId, Signature> signatures;
  std::map<std::string, Overloads> operators;  ///< The definitions of each symbol.
  Table<core::ChorId, TypeRef> chor_types;
  std::map<std::pair<const core::DataType*, std::string>, std::size_t> field_positions;
  /// Declared types that are known to have no function inside.
  std::set<core::DataId> function_free;
  /// The type parameters of structs and enums that stand for the set of a grid inside.
  std::set<core::TypeVariableId> grid_sets;
  /// Functions in blocks that turned out to be `io`, and so have to be checked again as such.
  std::set<const syntax::Function*> io_functions;
  NameIndex* index = nullptr;  ///< Only an editor asks for one.

  /// A suggestion looks at every name, and only the first few errors are shown.
  mutable int suggestions_left = 100;

  // Of the declaration being checked.
  Scope scope;
  std::vector<Requirement> requirements;
  std::set<core::FunctionId> used_functions;

  Diagnostic& error(Code code, Span span, std::string message) const {
    return diagnostics->error(code, span, std::move(message));
  }
  /// Reports `name` as no known `what`, and suggests the nearest of `candidates`.
  Diagnostic& unknown_name(const syntax::Name& name, std::string_view what,
                           const std::function<std::vector<std::string>()>& candidates) const;
  void duplicate_name(const syntax::Name& name, Span first) const;
  Diagnostic& mismatch(Span span, const TypeRef& expected, const TypeRef& found);
  void wrong_count(Span span, std::string_view subject, std::string_view noun, std::size_t expected,
                   std::size_t found) const;
  /// Reports a type that has outgrown the limit, and then replaces it.
  void limit_size(TypeRef& type, Span span);

  /// These two note what a name means, if there is an index.
  void record(Span name, NameUse use) const;
  void record_symbol(Span name, const ValueSymbol& symbol) const;
  /// Adds the declarations to the index, and what was inferred after a name was recorded.
  void complete_index();

  /// In backquotes.
  std::string show(const TypeRef& type);
  std::string show(const LocationSet& set) const;
  std::string in_words(const LocationSet& set) const;
  /// The source in backquotes, or `fallback` if it is too long to quote.
  std::string quote(Span span, std::string_view fallback) const;

  LocationSet everyone() const { return {program.everyone}; }
  bool is_subset(const LocationSet& set, const LocationSet& container) const {
    return core::is_subset(set, container, program.type_variables);
  }
  LocationSet outside(const LocationSet& set, const LocationSet& container) const {
    return core::outside(set, container, program.type_variables);
  }
  LocationSet meet(const LocationSet& a, const LocationSet& b) const {
    return core::meet(a, b, program.type_variables);
  }
  std::optional<LocationSet> as_location(const LocationSet& set) const {
    return core::as_location(set, program.type_variables);
  }
  Kind kind_of(core::TypeVariableId id) const { return program.type_variables[id].kind; }

  /// The type of `a..b`.
  TypeRef range_type() const;
  bool is_range(const core::Type& type) const;
  /// The type of `a..b by k`.
  TypeRef step_range_type() const;
  bool is_step_range(const core::Type& type) const;
  /// `ArrayN<element>`
  TypeRef array_of(std::size_t axes, TypeRef element) const;
  /// N for what is known to be an ArrayN, and else 0.
  std::size_t axes_of(const TypeRef& type) const;
  /// A function of the library that the language itself uses.
  core::FunctionId library_function(const std::string& name) const;
};

}  // namespace lqc::check
