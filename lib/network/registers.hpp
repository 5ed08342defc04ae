#pragma once

// Walks over network programs.

#include <cstddef>
#include <cstdint>
#include <functional>

#include "network/program.hpp"

namespace lqc::network {

/// Both visit each statement at any depth, and each before the blocks within it.
void for_each_statement(const Block& block, const std::function<void(const Statement&)>& visit);
void rewrite_statements(Block& block, const std::function<void(Statement&)>& rewrite);
/// Visits `block` and each block within it, and each after the blocks within it.
void for_each_block(Block& block, const std::function<void(Block&)>& visit);

enum class Reading : std::uint8_t {
  Keeps,
  Empties,  ///< A last use, or a Clear.
};

// These three leave out the blocks within the statement.

void for_each_read(const Statement& statement, const std::function<void(Register, Reading)>& visit);
/// Its result, or a loop's element. A `var` that it assigns counts as read.
std::optional<Register> written_by(const Statement& statement);
void for_each_set_and_type(Statement& statement, const std::function<void(Set&)>& visit_set,
                           const std::function<void(Type&)>& visit_type);

/// Gives register `i` the name `names[i]`, at any depth.
void rename_registers(Block& block, const std::vector<Register>& names);

}  // namespace lqc::network
