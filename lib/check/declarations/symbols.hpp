#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "core/program.hpp"
#include "syntax/tree.hpp"

namespace lqc::check {

/// Only the library has more than one function of a name.
using Overloads = std::vector<core::FunctionId>;
/// An index into Program::declared.
using RanksId = Id<struct RanksTag>;
using ValueSymbol = std::variant<Overloads, core::ChorId, core::GlobalId, RanksId>;

/// An enum's variant, or a struct.
struct Constructor {
  core::DataId data;
  std::uint32_t variant = 0;
};

std::optional<core::CollectiveOp> collective_named(std::string_view name);

/// The top-level names of the user's files, or of the library.
struct Namespace {
  std::map<std::string, ValueSymbol> values;
  std::map<std::string, core::DataId> types;
  std::map<std::string, std::vector<Constructor>> constructors;  ///< In the order of their types.
};

/// All top-level names. The user's shadow the library's, so that the library can grow. The library
/// sees only itself, and its names that start with `_` are its own.
class Symbols {
 public:
  explicit Symbols(const Sources& sources) : sources_(sources) {}

  bool in_library(Span span) const { return sources_[span.file].is_library; }
  Namespace& declared_at(Span span) { return in_library(span) ? library_ : user_; }
  const Namespace& library() const { return library_; }
  const Namespace& user() const { return user_; }

  const ValueSymbol* value(const syntax::Name& name) const;
  std::optional<core::DataId> type(const syntax::Name& name) const;
  /// The user's come first.
  std::vector<Constructor> constructors(const syntax::Name& name) const;
  bool is_constructor(const syntax::Name& name) const;
  /// The one of `data` that has this name, however many other types have one.
  std::optional<Constructor> constructor_of(core::DataId data, const syntax::Name& name) const;
  /// Whether code at `from` may use this name of the library.
  bool may_see(const std::string& library_name, Span from) const;

  /// For suggestions.
  std::vector<std::string> value_names() const;
  std::vector<std::string> type_names() const;

 private:
  const Sources& sources_;
  Namespace user_;
  Namespace library_;
};

}  // namespace lqc::check
