// Habits from other languages. They are looked for only once parsing has failed, so they reserve no
// word and cannot change what a correct program means.

#include <fmt/format.h>

#include <array>

#include "syntax/cursor.hpp"

namespace lqc::syntax {
namespace {

/// Where a foreign word stands, seen from the token at which parsing failed.
enum class WordPlace : std::uint8_t { Here, JustBefore, StartOfStatement };

struct ForeignWord {
  std::string_view word;
  WordPlace place;
  std::string_view meant;
};

constexpr auto kForeignWords = std::to_array<ForeignWord>({
    {"and", WordPlace::Here, "&&"},
    {"or", WordPlace::Here, "||"},
    {"xor", WordPlace::Here, "^"},
    {"mod", WordPlace::Here, "%"},
    {"not", WordPlace::JustBefore, "!"},
    {"elif", WordPlace::StartOfStatement, "else if"},
    {"elsif", WordPlace::StartOfStatement, "else if"},
    {"elseif", WordPlace::StartOfStatement, "else if"},
    {"loop", WordPlace::StartOfStatement, "while true"},
    {"switch", WordPlace::StartOfStatement, "match"},
    {"def", WordPlace::StartOfStatement, "fn"},
    {"fun", WordPlace::StartOfStatement, "fn"},
    {"func", WordPlace::StartOfStatement, "fn"},
    {"function", WordPlace::StartOfStatement, "fn"},
    {"class", WordPlace::StartOfStatement, "struct"},
    {"auto", WordPlace::StartOfStatement, "var"},
});

}  // namespace

Diagnostic Cursor::bare_type_arguments(const Token& less) const {
  return problem(span(less), "in local code, type arguments start with `::<`")
      .suggest(Fix{"add `::`", {file_, less.begin, less.begin}, "::"});
}

std::optional<Diagnostic> Cursor::known_slip() const {
  if (at(TokenKind::Comma) && at_ > 1 && tokens_[at_ - 2].opens_type_arguments) {
    return bare_type_arguments(tokens_[at_ - 2]);
  }
  if (auto slip = foreign_word()) return slip;
  if (auto slip = foreign_symbols()) return slip;
  return foreign_prefix();
}

std::optional<Diagnostic> Cursor::foreign_word() const {
  const std::array<const Token*, 3> places{&peek(), &previous(), &tokens_[statement_start_]};
  for (const ForeignWord& foreign : kForeignWords) {
    const Token& token = *places[static_cast<std::size_t>(foreign.place)];
    if (token.kind != TokenKind::Name || text(token) != foreign.word) continue;
    const TokenKind second = token_at(statement_start_ + 1).kind;
    const bool is_variable = foreign.place == WordPlace::StartOfStatement &&
                             is_one_of(second, {TokenKind::Equal, TokenKind::CompoundAssign,
                                                TokenKind::Dot, TokenKind::LeftBracket});
    if (is_variable) continue;
    return problem(span(token), fmt::format("`{}` is written `{}`", foreign.word, foreign.meant))
        .suggest(Fix{"replace it", span(token), std::string(foreign.meant)});
  }
  return std::nullopt;
}

std::optional<Diagnostic> Cursor::foreign_symbols() const {
  if (at_ == 0 || previous().end > peek().begin) return std::nullopt;
  const Span both = span(previous()).to(span(peek()));
  const std::string_view pair = sources_->text(both);
  const auto replace = [&](std::string_view meant) {
    return problem(both, fmt::format("`{}` is written `{}`", pair, meant))
        .suggest(Fix{"replace it", both, std::string(meant)});
  };
  if (pair == "**") return problem(both, "there is no `**`: a power is written `pow(x, y)`");
  if (pair == "++") return problem(both, "there is no `++`: write `+= 1`");
  if (pair == "<>") return replace("!=");
  if (pair == "===") return replace("==");
  if (pair == "!==") return replace("!=");
  if (pair == "...") return replace("..=");
  if (pair == "..<") return replace("..");
  if (text(previous()) == "-" && at_ > 1 && text(tokens_[at_ - 2]) == "-") {
    return problem(span(tokens_[at_ - 2]).to(span(previous())), "there is no `--`: write `-= 1`");
  }
  return std::nullopt;
}

/// A name, and then something that cannot follow one.
std::optional<Diagnostic> Cursor::foreign_prefix() const {
  using enum TokenKind;
  if (at_ == 0 || previous().kind != Name || peek().starts_line) return std::nullopt;
  const Span word = span(previous());
  const Span with_space{file_, word.begin, peek().begin};
  const std::string_view name = text(previous());
  if (name == "f" && at(StringStart) && word == with_space) {
    return problem(word, "a string needs no `f` to show values")
        .suggest(Fix{"remove it", word, ""});
  }
  if (at(Bang) && at(LeftParen, 1)) {
    return problem(word.to(span(peek())), "there are no macros: call a function, such as `print`");
  }
  if (name == "mut" && at(Name) && at_ > 1 && tokens_[at_ - 2].kind == Let) {
    const Span both = span(tokens_[at_ - 2]).to(word);
    return problem(both, "`let mut` is written `var`").suggest(Fix{"replace it", both, "var"});
  }
  if (name == "mut" && at(Name)) {
    return problem(word, "there is no `mut`")
        .note("a function changes its caller's variable through `inout v: T`, called with `&v`");
  }
  if (name == "lambda") return problem(word, "a closure is written `|x| x + 1`");
  if (at_ == statement_start_ + 1 && at(Name) && at(Equal, 1)) {
    return problem(word, "a variable is declared with `let`, or with `var` if it changes")
        .suggest(Fix{"leave its type to be inferred", word, "var"});
  }
  return std::nullopt;
}

}  // namespace lqc::syntax
