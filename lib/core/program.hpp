#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/local_code.hpp"
#include "core/term.hpp"

namespace lqc::core {

/// A `location` or `locations` declaration.
struct NamedRanks {
  std::string name;
  Span span;
  RankSet ranks;
  bool is_location = false;
};

struct DataType {
  enum class Form : std::uint8_t { Struct, Enum, ChorEnum, Extern };
  struct Field {
    std::string name;  ///< Empty in an enum.
    TypeRef type;
  };
  struct Variant {
    std::string name;
    std::vector<Field> fields;
  };
  Form form = Form::Struct;
  std::string name;
  Span span;
  bool is_library = false;
  std::vector<Binder> parameters;
  /// A struct has one, an extern type none. Every cycle of types passes through an enum, an array
  /// or a function, and unfolding a local type reaches only finitely many types.
  std::vector<Variant> variants;

  bool is_complex() const { return is_library && name == "complex"; }
  /// N for the library's `ArrayN`, and 0 for any other type. Its fields are a `[T]` with all the
  /// elements in row-major order, and its shape: an `int`, or a tuple of N of them.
  std::size_t axes() const { return number_in_family("Array"); }
  /// N for the library's `GridN`, and 0 for any other type.
  std::size_t grid_axes() const { return number_in_family("Grid"); }

 private:
  std::size_t number_in_family(std::string_view stem) const {
    const bool is_member = is_library && name.size() == stem.size() + 1 && name.starts_with(stem);
    return is_member ? static_cast<std::size_t>(name.back() - '0') : 0;
  }
};

/// A `param` or `const`. No value depends on itself.
struct Global {
  std::string name;
  Span span;
  std::string doc;
  TypeRef type;
  bool is_param = false;
  std::optional<FunctionId> value;  ///< A pure Fragment without parameters. None if required.
};

struct Variable {
  std::string name;
  Span span;
  TypeRef type;
  bool is_mutable = false;
};

struct Chor {
  std::string name;
  Span span;
  TermPtr lambda;  ///< A Lambda without free variables.
};

/// A checked program, with the library that it uses.
struct Program {
  std::string doc;
  std::vector<NamedRanks> declared;
  RankSet everyone;  ///< The program's locations: the union of `declared`.

  TypeVariables type_variables;
  Table<DataId, DataType> data_types;
  Table<GlobalId, Global> globals;
  Table<FunctionId, Function> functions;
  Table<VariableId, Variable> variables;
  Table<ChorId, Chor> chors;

  std::optional<ChorId> find_chor(std::string_view name) const;
  /// The types of a variant's fields in `type`, which is a Data.
  std::vector<TypeRef> field_types(const Type& type, std::uint32_t variant) const;
  /// The declaration that needs the most ranks. Null if there is none.
  const NamedRanks* most_demanding() const;
  /// The smallest declaration that covers `rank`. Null for an idle rank.
  const NamedRanks* declaration_of(Rank rank) const;
};

/// The smallest launch that has every rank of `ranks`, and leaves no open range empty.
Rank ranks_needed(const RankSet& ranks);

}  // namespace lqc::core
