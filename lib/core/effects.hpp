#pragma once

#include <unordered_map>

#include "core/program.hpp"

namespace lqc::core {

/// What running some local code may do. Each answer goes by all the code that it could reach.
class Effects {
 public:
  explicit Effects(const Program& program) : program_(program) {}

  /// Whether anything outside the program could notice it, or be noticed by it. This is less than
  /// being io: `index` and `self` differ between ranks, and touch nothing.
  bool touches_world(FunctionId code);
  /// Whether it has a loop, or a recursion, or calls what may have. This is only ever a hint.
  bool may_take_long(FunctionId code);

 private:
  /// A property that a function has if any that it mentions has it.
  struct Inherited {
    bool (*of_function)(const Function&);
    bool (*of_expression)(const Expr&);
    bool of_recursion;
    std::unordered_map<FunctionId, bool> known;
  };
  class Search;

  const Program& program_;
  Inherited worldly_{is_worldly, [](const Expr& /*code*/) { return false; }, false};
  Inherited lengthy_{is_lengthy, is_loop, true};

  static bool is_worldly(const Function& function);
  static bool is_lengthy(const Function& function);
  static bool is_loop(const Expr& code);
};

}  // namespace lqc::core
