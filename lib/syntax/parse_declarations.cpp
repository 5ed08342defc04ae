#include <fmt/format.h>

#include <limits>

#include "syntax/parser.hpp"

namespace lqc::syntax {

// file = { declaration | ";" }
File Parser::file(FileId id) {
  File result{id, file_doc(), {}};
  while (!at(TokenKind::End)) {
    if (accept(TokenKind::Semicolon)) continue;
    begin_declaration();
    mark_as(Role::Item);
    try {
      declaration(result.declarations);
    } catch (const AbandonDeclaration&) {
      skip_declaration();
    } catch (const AbandonFile&) {
      break;
    }
  }
  return result;
}

// declaration = location-names | locations | global | type-declaration | function
//             | extern-function | "import" plain-string ";"
void Parser::declaration(std::vector<Declaration>& declarations) {
  if (at(TokenKind::Location)) {
    location_names(declarations);
    return;
  }
  const Token first = peek();
  Declaration result{{}, doc(), {}};
  if (at(TokenKind::Locations)) {
    result.node = locations();
  } else if (at(TokenKind::Param) || at(TokenKind::Const)) {
    result.node = global();
  } else if (at(TokenKind::Struct) || at(TokenKind::Enum) ||
             (at(TokenKind::Chor) && at(TokenKind::Enum, 1)) ||
             (at(TokenKind::Extern) && at(TokenKind::Type, 1))) {
    result.node = type_declaration();
  } else if (at(TokenKind::Fn) || at(TokenKind::Chor)) {
    result.node = function();
  } else if (at(TokenKind::Extern)) {
    result.node = extern_function();
  } else if (accept(TokenKind::Import)) {
    result.node = ImportDecl{plain_string("a path in quotes, such as \"grid.chor\"")};
    expect_semicolon();
  } else {
    fail_not_a_declaration();
  }
  result.span = span_from(first);
  declarations.push_back(std::move(result));
}

void Parser::fail_not_a_declaration() {
  const Span here = span(peek());
  if (at(TokenKind::RightBrace)) fail(problem(here, "this `}` closes nothing"));
  if (at(TokenKind::Let) || at(TokenKind::Var)) {
    fail(problem(here, fmt::format("`{}` belongs inside a function", text(peek())))
             .note("a value that is known everywhere is a `const`, or a `param`"));
  }
  if (at(TokenKind::Name) && starts_declaration(peek(1).kind) && !peek(1).starts_line) {
    Diagnostic extra = problem(here, fmt::format("a declaration takes no `{}`", text(peek())));
    if (at_word("io") || at_word("pure")) extra.note("the effect of a function is inferred");
    fail(extra.suggest(Fix{"remove it", {here.file, here.begin, peek(1).begin}, ""}));
  }
  fail_expecting("a declaration, such as `chor`, `fn` or `location`");
}

// location-names = "location" list(name [ "=" rank ]) ";", not empty
void Parser::location_names(std::vector<Declaration>& declarations) {
  const std::string shared_doc = doc();
  Token first = advance();
  for (bool is_first = true;; is_first = false, first = peek()) {
    LocationDecl location{name("a name for the location"), std::nullopt};
    if (accept(TokenKind::Equal)) location.rank = rank();
    if (at(TokenKind::DotDot)) {
      fail(problem(span(peek()), "a `location` is one rank: declare a range with `locations`"));
    }
    declarations.push_back({span_from(first), is_first ? shared_doc : "", std::move(location)});
    if (!accept(TokenKind::Comma) || at(TokenKind::Semicolon)) break;
  }
  expect_semicolon();
}

// locations = "locations" name "=" ( rank ".." [ rank ] | rank "..=" rank | set ) ";"
LocationsDecl Parser::locations() {
  advance();
  LocationsDecl result{name("a name for the set"), Set{}};
  if (at(TokenKind::Comma) || at(TokenKind::Semicolon)) {
    fail(expected("`=`").note(
        "a set is `locations Pool = 1..;`, and single ranks are `location A, B;`"));
  }
  expect(TokenKind::Equal);
  if (at(TokenKind::Name) || at(TokenKind::LeftBrace)) {
    result.members = set();
  } else {
    LocationsDecl::Ranks ranks{rank(), std::nullopt};
    if (accept(TokenKind::DotDotEqual)) {
      ranks.end = std::min(rank(), std::numeric_limits<std::uint64_t>::max() - 1) + 1;
    } else {
      expect(TokenKind::DotDot);
      if (!at(TokenKind::Semicolon) && (!peek().starts_line || at(TokenKind::Number)))
        ranks.end = rank();
    }
    result.members = ranks;
  }
  expect_semicolon();
  return result;
}

// rank = integer
std::uint64_t Parser::rank() {
  if (!at(TokenKind::Number)) fail_expecting("a rank, written as a number from 0");
  const ExprPtr value = number();
  const auto* integer = std::get_if<IntLiteral>(&value->node);
  if (integer == nullptr) fail(problem(value->span, "a rank is a whole number"));
  return integer->value;
}

// global = "param" name annotation [ "=" expression ] ";"
//        | "const" name annotation "=" expression ";"
GlobalDecl Parser::global() {
  GlobalDecl result;
  result.is_param = advance().kind == TokenKind::Param;
  result.name = name("a name");
  result.type = annotation(result.name);
  if (!result.is_param || at(TokenKind::Equal)) result.value = initial_value();
  expect_semicolon();
  return result;
}

// type-declaration = "struct" name type-parameters "{" list(struct-field) "}"
//                  | [ "chor" ] "enum" name type-parameters "{" list(variant) "}"
//                  | "extern" "type" name ";"
TypeDecl Parser::type_declaration() {
  const TokenKind keyword = advance().kind;
  if (keyword == TokenKind::Chor || keyword == TokenKind::Extern) advance();
  TypeDecl result{TypeDecl::Kind::Extern, name("a name for the type"), {}, {}};
  if (keyword == TokenKind::Extern) {
    expect_semicolon();
    return result;
  }
  result.type_parameters = type_parameters();
  if (keyword == TokenKind::Struct) {
    result.kind = TypeDecl::Kind::Struct;
    result.variants.push_back(
        {result.name, list(TokenKind::LeftBrace, &Parser::struct_field, TokenKind::RightBrace)});
  } else {
    result.kind = keyword == TokenKind::Chor ? TypeDecl::Kind::ChorEnum : TypeDecl::Kind::Enum;
    result.variants = list(TokenKind::LeftBrace, &Parser::variant, TokenKind::RightBrace);
  }
  return result;
}

// struct-field = name annotation
TypeDecl::Field Parser::struct_field() {
  Name field = name("the name of a field");
  TypePtr field_type = annotation(field);
  return {std::move(field), std::move(field_type)};
}

// variant = name [ "(" list(variant-field) ")" ]
TypeDecl::Variant Parser::variant() {
  TypeDecl::Variant result{name("the name of a constructor"), {}};
  if (at(TokenKind::LeftBrace)) {
    fail(problem(span(peek()), "the fields of a constructor go in parentheses"));
  }
  if (at(TokenKind::LeftParen)) {
    result.fields = list(TokenKind::LeftParen, &Parser::variant_field, TokenKind::RightParen);
  }
  return result;
}

// variant-field = label type
TypeDecl::Field Parser::variant_field() {
  TypeDecl::Field result{label(), nullptr};
  result.type = type();
  return result;
}

// extern-function = "extern" [ plain-string ] [ "pure" ] "fn" name signature ";"
ExternDecl Parser::extern_function() {
  advance();
  ExternDecl result;
  result.pure = accept_word("pure");  // Before the library reads as well as after it.
  if (at(TokenKind::StringStart)) result.library = plain_string("the name of a library");
  result.pure = result.pure || accept_word("pure");
  expect(TokenKind::Fn);
  result.function.name = name("a name for the function");
  signature(result.function);
  if (at(TokenKind::LeftBrace)) fail(problem(span(peek()), "an `extern` function has no body"));
  expect_semicolon();
  return result;
}

// function = ( "fn" function-name | "chor" name ) signature block
// A `chor` value has no name.
Function Parser::function() {
  const Token keyword = advance();
  Function result;
  result.is_chor = keyword.kind == TokenKind::Chor;
  const bool is_value =
      result.is_chor && !is_local() && (at(TokenKind::LeftParen) || at(TokenKind::Less));
  result.name = is_value ? Name{"", span(keyword)} : function_name(result.is_chor);
  signature(result);
  const AtLevel level(*this, result.is_chor ? Level::Choreographic : Level::Local);
  result.body = body();
  return result;
}

// function-name = name | "+" | "-" | "*" | "/"
Name Parser::function_name(bool is_chor) {
  const bool is_symbol =
      is_binary_operator(peek().kind) || at(TokenKind::CompoundAssign) || at(TokenKind::Bang);
  if (is_chor || !is_symbol || (at(TokenKind::Less) && !at(TokenKind::LeftParen, 1))) {
    return name("a name for the function");
  }
  if (is_operator_name(text(peek()))) return take_as_name();
  fail(problem(span(peek()), fmt::format("`{}` cannot be defined", text(peek())))
           .note("a program can define `+`, `-`, `*` and `/`. `+=` and the like then follow"));
}

// signature = type-parameters "(" list(parameter) ")" result-type [ "on" set ]
void Parser::signature(Function& function) {
  function.type_parameters = type_parameters();
  function.parameters = list(TokenKind::LeftParen, &Parser::parameter, TokenKind::RightParen);
  if (at(TokenKind::Colon) && !peek(1).starts_line) {
    fail(problem(span(peek()), "the type of a result follows `->`")
             .suggest(Fix{"replace the colon", span(peek()), " ->"}));
  }
  function.result = result_type(function.is_chor);
  if (!at_word("on")) return;
  if (!function.is_chor) fail(problem(span(peek()), "only a `chor` can be `on` a set"));
  advance();
  function.on = set();
}

// parameter = [ "inout" ] ( name | "_" ) annotation
Parameter Parser::parameter() {
  Parameter result;
  result.inout = !at(TokenKind::Colon, 1) && accept(TokenKind::Inout);
  result.name = at(TokenKind::Underscore) ? take_as_name() : name("the name of a parameter");
  if (at(TokenKind::Colon) && (at(TokenKind::Inout, 1) || at(TokenKind::Ampersand, 1))) {
    const Token& last = at_word("mut", 2) ? peek(3) : peek(2);
    const Span head{result.name.span.file, result.name.span.begin, last.begin};
    fail(problem(span(peek(1)), "a parameter that changes in place has `inout` before its name")
             .note("other parameters need no mark: passing a value copies nothing")
             .suggest(
                 Fix{"to change it in place", head, fmt::format("inout {}: ", result.name.text)}));
  }
  result.type = annotation(result.name);
  return result;
}

}  // namespace lqc::syntax
