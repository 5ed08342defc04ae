#include "syntax/cursor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace lqc::syntax {

Cursor::Cursor(const Sources& sources, FileId file, LexedFile lexed, Diagnostics& diagnostics,
               std::vector<TokenRole>* roles)
    : sources_(&sources),
      diagnostics_(&diagnostics),
      roles_(roles),
      file_(file),
      tokens_(std::move(lexed.tokens)),
      docs_(std::move(lexed.docs)),
      error_count_(lexed.errors.size()) {
  for (Diagnostic& error : lexed.errors) diagnostics.add(std::move(error));
}

bool Cursor::at_word(std::string_view word, std::size_t ahead) const {
  return at(TokenKind::Name, ahead) && text(peek(ahead)) == word;
}

Token Cursor::advance() {
  const Token token = peek();
  if (token.kind != TokenKind::End) move_to(at_ + 1);
  return token;
}

void Cursor::move_to(std::size_t index) {
  at_ = index;
  last_end_ = previous().end;
}

bool Cursor::accept(TokenKind kind) {
  if (!at(kind)) return false;
  advance();
  return true;
}

bool Cursor::accept_word(std::string_view word) {
  return at_word(word) && accept(TokenKind::Name);
}

Token Cursor::expect(TokenKind kind) {
  if (!at(kind)) fail_expecting(fmt::format("`{}`", spelling(kind)));
  return advance();
}

bool Cursor::accept_closer(TokenKind closer) {
  if (accept(closer)) return true;
  Token& token = tokens_[at_];
  const bool is_symbol = is_binary_operator(token.kind) || token.kind == TokenKind::CompoundAssign;
  if (closer != TokenKind::Greater || !is_symbol || !text(token).starts_with('>')) return false;
  last_end_ = ++token.begin;
  token.starts_line = false;
  if (const auto rest = leading_symbol(text(token))) token.kind = rest->kind;
  return true;
}

void Cursor::expect_closer(TokenKind closer, const Token& opener) {
  if (!accept_closer(closer)) fail_unclosed(closer, opener, fmt::format("`{}`", spelling(closer)));
}

void Cursor::expect_semicolon() {
  if (accept(TokenKind::Semicolon)) return;
  if (const auto slip = known_slip()) fail(*slip);
  if (!peek().starts_line && !at(TokenKind::RightBrace)) fail(expected("`;`"));
  report(problem(gap(), "expected `;` at the end of this statement")
             .suggest(Fix{"add it", gap(), ";"}));
}

void Cursor::mark_as(Role role, int strength) {
  if (roles_ != nullptr) roles_->push_back({peek().begin, role, strength});
}

std::string Cursor::doc() const {
  const auto after = std::upper_bound(
      docs_.begin(), docs_.end(), at_,
      [](std::size_t index, const DocComment& comment) { return index < comment.next_token; });
  if (after == docs_.begin()) return "";
  const DocComment& last = *(after - 1);
  if (last.next_token != at_) return "";
  const bool is_the_files = at_ == 0 && &last == docs_.data() &&
                            has_empty_line(sources_->text({file_, last.end, peek().begin}));
  return is_the_files ? "" : last.text;
}

std::string Cursor::file_doc() const {
  if (docs_.empty() || docs_.front().next_token != 0) return "";
  const Token& first = tokens_.front();
  const bool is_a_params = first.kind == TokenKind::Param &&
                           !has_empty_line(sources_->text({file_, docs_.front().end, first.begin}));
  return is_a_params ? "" : docs_.front().text;
}

}  // namespace lqc::syntax
