#pragma once

// A recursive-descent parser. Each function is headed by its rule, in which `[ ]` is an option,
// `{ }` a repetition, and `list(x)` any number of x with commas between and perhaps after them.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "syntax/cursor.hpp"
#include "syntax/tree.hpp"

namespace lqc::syntax {

/// Use parse().
class Parser : private Cursor {
 public:
  using Cursor::Cursor;

  File file(FileId id);

 private:
  enum class Level : std::uint8_t { Choreographic, Local };
  enum class RangeEnds : std::uint8_t { Required, Optional };

  /// Reads at another level while it lives.
  class AtLevel {
   public:
    AtLevel(Parser& parser, Level level)
        : parser_(&parser), outer_(std::exchange(parser.level_, level)) {}
    AtLevel(const AtLevel&) = delete;
    AtLevel& operator=(const AtLevel&) = delete;
    ~AtLevel() { parser_->level_ = outer_; }

   private:
    Parser* parser_;
    Level outer_;
  };

  /// Reads a child node while it lives. With push_down(), it bounds the depth of the tree.
  class Child {
   public:
    explicit Child(Parser& parser);
    Child(const Child&) = delete;
    Child& operator=(const Child&) = delete;
    ~Child();

   private:
    Parser* parser_;
    std::size_t outer_deepest_;
  };

  // parser.cpp
  /// All that the innermost Child has read becomes an operand, as `a + b` does in `a + b + c`.
  void push_down();
  Name name(std::string_view what);
  Name take_as_name();
  Set set();
  bool opens_set_value(const Token& brace) const;
  std::optional<Name> label();
  bool is_local() const { return level_ == Level::Local; }
  void require_choreographic(std::string_view what);
  bool list_goes_on(TokenKind closer, const Token& opener);

  /// `opener` list(item) `closer`
  template <class Item>
  std::vector<Item> list(TokenKind opener, Item (Parser::*item)(), TokenKind closer) {
    const Token first = expect(opener);
    std::vector<Item> items;
    if (accept_closer(closer)) return items;
    items.push_back((this->*item)());
    while (list_goes_on(closer, first)) items.push_back((this->*item)());
    return items;
  }

  /// "(" list(item) ")", where one item without a comma is only in parentheses.
  template <class TupleNode, class Item>
  std::unique_ptr<Item> tuple_or_group(std::unique_ptr<Item> (Parser::*item)()) {
    const Token first = peek();
    auto items = list(TokenKind::LeftParen, item, TokenKind::RightParen);
    if (items.size() != 1 || ended_with_comma()) {
      return make<Item>(first, TupleNode{std::move(items)});
    }
    items.front()->span = span_from(first);
    return std::move(items.front());
  }

  /// A node that runs from `first` to the last token taken.
  template <class Tree = Expr, class Node>
  std::unique_ptr<Tree> make(const Token& first, Node node) const {
    auto tree = std::make_unique<Tree>();
    tree->span = span_from(first);
    tree->node.template emplace<Node>(std::move(node));
    return tree;
  }

  // parse_declarations.cpp
  void declaration(std::vector<Declaration>& declarations);
  [[noreturn]] void fail_not_a_declaration();
  void location_names(std::vector<Declaration>& declarations);
  LocationsDecl locations();
  std::uint64_t rank();
  GlobalDecl global();
  TypeDecl type_declaration();
  TypeDecl::Field struct_field();
  TypeDecl::Variant variant();
  TypeDecl::Field variant_field();
  ExternDecl extern_function();
  Function function();
  Name function_name(bool is_chor);
  void signature(Function& function);
  Parameter parameter();

  // parse_types.cpp
  TypePtr type();
  TypePtr annotation(const Name& owner);
  TypePtr plain_type();
  bool at_function_type() const;
  TypePtr function_type();
  FunctionType::Parameter function_type_parameter();
  TypePtr result_type(bool is_chor);
  std::vector<TypePtr> type_arguments();
  TypePtr type_argument();
  std::vector<TypeParameter> type_parameters();
  TypeParameter type_parameter();

  // parse_patterns.cpp
  PatternPtr pattern();
  PatternPtr single_pattern();
  PatternPtr literal_pattern();
  PatternPtr named_pattern();
  ConstructorPattern::Field field_pattern();
  std::optional<Set> holders();

  // parse_statements.cpp
  ExprPtr body();
  ExprPtr block();
  void statement(Block& block);
  void expression_statement(Block& block);
  Let let();
  ExprPtr initial_value();
  ExprPtr action();
  ExprPtr assignment();
  bool at_block_form() const;

  // parse_control.cpp
  ExprPtr block_form();
  ExprPtr condition();
  ExprPtr if_else();
  ExprPtr match();
  Match::Arm arm();
  ExprPtr loop();
  ExprPtr loop_in_block();
  ExprPtr jump();

  // parse_choreography.cpp
  ExprPtr located();
  ExprPtr sends(ExprPtr value);
  bool at_send() const;
  void expect_send_arrow();
  bool at_pick() const;
  Pick pick();
  Select select();
  bool at_conclave() const;
  ExprPtr conclave();
  ExprPtr on_teams(const Token& first);
  ExprPtr do_block();
  ExprPtr for_loc(const Token& first);

  // parse_operators.cpp
  ExprPtr expression();
  ExprPtr range(RangeEnds ends);
  ExprPtr binary(int weakest);
  ExprPtr operand(int weakest);
  void check_comparison(const Token& comparison);
  ExprPtr cast();
  ExprPtr unary();
  std::optional<BinaryOp> compound_operator() const;

  // parse_postfix.cpp
  ExprPtr postfix();
  ExprPtr call(ExprPtr callee);
  Call::Argument argument();
  ExprPtr index(ExprPtr base);
  ExprPtr fields(ExprPtr base);

  // parse_primaries.cpp
  ExprPtr primary();
  [[noreturn]] void fail_not_an_expression();
  ExprPtr named();
  std::vector<TypePtr> explicit_type_arguments();
  ExprPtr array();
  ExprPtr type_representation();
  ExprPtr closure();
  Closure::Parameter closure_parameter();

  // parse_literals.cpp
  ExprPtr number();
  ExprPtr string();
  void hole(StringLiteral::Part& part);
  FormatSpec format();
  std::string plain_string(std::string_view what);

  /// A node that starts with its operand `left`, which it may already own.
  template <class Node>
  ExprPtr extend(Span left, Node node) const {
    return make(Token{.begin = left.begin}, std::move(node));
  }

  Level level_ = Level::Local;
  std::size_t depth_ = 0;    ///< Of the innermost Child.
  std::size_t deepest_ = 0;  ///< Of any node that the innermost Child has read.
};

}  // namespace lqc::syntax
