#pragma once

// The generator's own picture of sets, types and scopes. It uses nothing of the checker's.

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <vector>

namespace lqc::property {

/// A union of atoms: names of locations and sets, by their index in Atoms.
using Set = std::bitset<256>;

inline Set only(std::size_t atom) {
  return Set().set(atom);
}

struct Atom {
  std::string name;
  bool is_location = false;
  Set bound;    ///< Empty for A, B, C and Pool.
  Set knowers;  ///< Who knows what it stands for.
};

/// Every name of a location or set in one program.
class Atoms {
 public:
  static constexpr std::size_t kB = 1;
  static constexpr std::size_t kPool = 3;
  static constexpr Set kEveryone{0b1111};
  static constexpr Set kDeclared{0b11111};

  Atoms();
  std::size_t add(Atom atom);
  const Atom& operator[](std::size_t atom) const { return atoms_[atom]; }
  std::vector<std::size_t> parts(const Set& set) const;

  /// `set`, with every atom that its bound puts inside it.
  Set closure(Set set) const;
  bool within(const Set& part, const Set& whole) const { return (part & ~closure(whole)).none(); }
  /// Whether all of `who` know all of `what`.
  bool knows(const Set& who, const Set& what) const;
  bool is_location(const Set& set) const;

  std::string text(const Set& set) const;

 private:
  std::deque<Atom> atoms_;  ///< A name is often in use while more are added.
};

struct Generic {
  enum class Kind : std::uint8_t { Loc, Locs, Type, Chor };
  Kind kind = Kind::Loc;
  std::string name;
  std::size_t atom = 0;  ///< Of a Loc or Locs, with `bound`.
  Set bound;

  bool has_atom() const { return kind == Kind::Loc || kind == Kind::Locs; }
  friend bool operator==(const Generic&, const Generic&) = default;
};

struct Type {
  enum class Form : std::uint8_t { None, At, Each, Tuple, List, Function, Variable, Teams };
  Form form = Form::None;
  std::string local;        ///< The local type as it is written, or the name of a Variable.
  Set set;                  ///< The holders, the members, or a function's conclave.
  std::vector<Type> parts;  ///< A function's are its parameters, then its result.
  std::vector<Generic> generics;
  std::bitset<16> inout;  ///< Of a function's parameters.

  static Type at(std::string local, const Set& set) { return {Form::At, std::move(local), set}; }
  bool is(Form other) const { return form == other; }
  bool is_located() const { return is(Form::At) || is(Form::Each); }
  /// Every atom that occurs free.
  Set mentioned() const;
  friend bool operator==(const Type&, const Type&) = default;
};

/// What some generics stand for. One of kind Type has its local type in a Type's `local`.
struct Instantiation {
  std::map<std::size_t, Set> sets;
  std::map<std::string, Type> types;

  Set apply(const Set& set) const;
  Type apply(Type type) const;
};

std::string spell(const Type& type, const Atoms& atoms);
/// `<P: loc>(x: int@P) -> int@P on P`. A type's parameters have no names.
std::string spell_signature(const Type& function, const std::vector<std::string>& names,
                            const Atoms& atoms);
std::string joined(const std::vector<std::string>& items);

struct Variable {
  std::string name;
  Type type;
  bool is_assignable = false;
  bool is_global = false;
};

/// An enclosing `if`, whose two branches are being written at once.
struct Split {
  int id = 0;
  Set informed;  ///< Who can tell them apart.
};

struct Context {
  Set visible = Atoms::kDeclared;
  Set actors = Atoms::kEveryone;  ///< Who may act here.
  Set conclave = Atoms::kEveryone;
  std::vector<Variable> variables;
  std::vector<Split> splits;
  int depth = 0;
};

}  // namespace lqc::property
