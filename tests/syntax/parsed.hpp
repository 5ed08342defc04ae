#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "support/diagnostic.hpp"
#include "support/render.hpp"
#include "support/source.hpp"
#include "syntax/parse.hpp"

namespace lqc::syntax {

/// A text, parsed as `job.chor`.
struct Parsed {
  explicit Parsed(std::string text)
      : file(parse(sources, sources.add("job.chor", std::move(text)), diagnostics)) {}

  std::string report() const { return render(diagnostics, sources); }
  /// Of the first declaration, which is a function.
  const Expr& body() const { return *std::get<Function>(file.declarations.at(0).node).body; }

  Sources sources;
  Diagnostics diagnostics;
  File file;
};

inline std::string in_fn(std::string_view code) {
  return "fn f() { " + std::string(code) + " }";
}

inline std::string in_chor(std::string_view code) {
  return "chor f() { " + std::string(code) + " }";
}

}  // namespace lqc::syntax
