#include "fuzz/library_subset.hpp"

#include <set>

#include "check/library_names.hpp"
#include "library/sources.hpp"
#include "syntax/lex.hpp"
#include "syntax/parse.hpp"

namespace lqc::fuzz {
namespace {

std::vector<std::string_view> names_in(std::string_view text) {
  std::vector<std::string_view> names;
  for (const syntax::Token& token : syntax::lex(text, {}).tokens) {
    if (token.kind != syntax::TokenKind::Name) continue;
    names.push_back(text.substr(token.begin, token.end - token.begin));
  }
  return names;
}

Span name_of(const syntax::Declaration& declaration) {
  if (const auto* it = std::get_if<syntax::Function>(&declaration.node)) return it->name.span;
  if (const auto* it = std::get_if<syntax::GlobalDecl>(&declaration.node)) return it->name.span;
  const auto* it = std::get_if<syntax::ExternDecl>(&declaration.node);
  return it != nullptr ? it->function.name.span : Span();
}

}  // namespace

LibrarySubset::LibrarySubset() {
  Diagnostics diagnostics;
  for (const FileId id : library::add_sources(sources_)) {
    syntax::File file = syntax::parse(sources_, id, diagnostics);
    for (syntax::Declaration& declaration : file.declarations) {
      const std::string_view name = sources_.text(name_of(declaration));
      // An operator is used without a name, but never without the type that it is for.
      const bool is_operator = !name.empty() && names_in(name).empty();
      named_.emplace(is_operator ? "complex" : name, entries_.size());
      std::vector<std::string_view> mentions = names_in(sources_.text(declaration.span));
      // Every input gets the types, and most of them need none of their functions.
      if (name.empty()) mentions.clear();
      entries_.push_back({std::move(declaration), std::move(mentions)});
    }
  }
}

void LibrarySubset::lend(std::string_view program, std::vector<syntax::File>& files) {
  std::vector<std::string_view> pending = names_in(program);
  pending.emplace_back();  // The types are filed under no name.
  pending.insert(pending.end(), check::kImplicitFunctions.begin(), check::kImplicitFunctions.end());
  std::set<std::size_t> reached;
  while (!pending.empty()) {
    const auto [first, last] = named_.equal_range(pending.back());
    pending.pop_back();
    for (auto entry = first; entry != last; ++entry) {
      if (!reached.insert(entry->second).second) continue;
      const auto& mentions = entries_[entry->second].mentions;
      pending.insert(pending.end(), mentions.begin(), mentions.end());
    }
  }
  lent_.assign(reached.begin(), reached.end());
  // The checker tells the library by the file of each span, so one File can hold it all.
  syntax::File& file = files.emplace_back(syntax::File{FileId{0}});
  file.declarations.reserve(lent_.size());
  for (const std::size_t i : lent_) file.declarations.push_back(std::move(entries_[i].declaration));
}

void LibrarySubset::take_back(std::vector<syntax::File>& files) {
  for (std::size_t i = 0; i < lent_.size(); ++i) {
    entries_[lent_[i]].declaration = std::move(files.back().declarations[i]);
  }
  files.pop_back();
}

}  // namespace lqc::fuzz
