#pragma once

#include <string>

#include "core/program.hpp"
#include "project/logic.hpp"

namespace lqc::project {

/// The slots of a whole program. Type variables have theirs from the start.
class Slots {
 public:
  enum class Role : std::uint8_t {
    Value,
    Variable,  ///< A `var`.
    Type,
    Location,  ///< An atom: "I am in it".
    Flag,      ///< An atom: "it is true".
  };
  struct Info {
    Role role = Role::Value;
    std::string name;
  };

  /// Never written: the paper's ().
  static constexpr Slot kNothing{0};

  explicit Slots(const core::TypeVariables& variables) : variable_count_(variables.size()) {
    table_.add({});
    for (const core::TypeVariable& variable : variables) {
      table_.add({is_location_kind(variable.kind) ? Role::Location : Role::Type, variable.name});
    }
  }

  static Slot of(core::TypeVariableId variable) { return {variable.index + 1}; }
  std::optional<core::TypeVariableId> variable_in(Slot slot) const {
    if (slot == kNothing || slot.index > variable_count_) return std::nullopt;
    return core::TypeVariableId{slot.index - 1};
  }

  Slot add(Role role = Role::Value, std::string name = "") {
    return table_.add({role, std::move(name)});
  }
  /// What `add` will give next.
  Slot next() const { return table_.next_id(); }
  Info& operator[](Slot slot) { return table_[slot]; }
  const Info& operator[](Slot slot) const { return table_[slot]; }
  bool is_atom(Slot slot) const { return table_[slot].role >= Role::Location; }

 private:
  Table<Slot, Info> table_;
  std::size_t variable_count_;
};

}  // namespace lqc::project
