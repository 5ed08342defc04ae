#include "format/format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "format/breaks.hpp"
#include "format/encoding.hpp"
#include "format/lines.hpp"
#include "format/pieces.hpp"
#include "support/limits.hpp"
#include "support/text_encoding.hpp"
#include "syntax/parse.hpp"
#include "syntax/print.hpp"

namespace lqc::format {
namespace {

struct Reading {
  std::string tree;  ///< As it is printed.
  Pieces pieces;
};

std::optional<Reading> read(const Sources& sources, FileId file, Diagnostics& diagnostics) {
  Diagnostics errors;
  std::vector<syntax::TokenRole> roles;
  const syntax::File tree = syntax::parse(sources, file, errors, &roles);
  if (errors.empty()) return Reading{syntax::print(tree), pieces_of(sources[file].text, roles)};
  diagnostics.append(std::move(errors));
  return std::nullopt;
}

/// The result replaces the user's only copy, so a fault here must not get that far.
void require_same_program(const Reading& before, const std::string& name, const std::string& text) {
  Sources sources;
  Diagnostics ignored;
  const std::optional<Reading> after = read(sources, sources.add(name, text), ignored);
  if (after && after->tree == before.tree &&
      std::ranges::equal(after->pieces, before.pieces, {}, &Piece::text, &Piece::text)) {
    return;
  }
  throw std::logic_error(
      fmt::format("formatting would change the meaning of {}, which is a fault in lqc", name));
}

}  // namespace

std::optional<std::string> format_file(const std::string& name, const std::string& bytes,
                                       Sources& sources, Diagnostics& diagnostics) {
  const auto refuse_size = [&](std::string_view verb) {
    diagnostics.file_error(
        Code::Limit, sources.add(name, ""),
        fmt::format("this file {} larger than {} MiB", verb, kMaxSourceBytes >> 20U));
    return std::nullopt;
  };
  if (bytes.size() > kMaxSourceBytes) return refuse_size("is");

  const DecodedText decoded = decode_text(bytes);
  if (decoded.error) {
    const auto offset = static_cast<std::uint32_t>(decoded.error->offset);
    const Span place{sources.add(name, decoded.text), offset, offset};
    diagnostics.error(Code::Syntax, place, decoded.error->message).note("save the file as UTF-8");
    return std::nullopt;
  }
  // A line break within a string means `\n` however it is written, so this changes no value.
  const FileId file = sources.add(name, with_line_ends(decoded.text, "\n"));
  std::optional<Reading> reading = read(sources, file, diagnostics);
  if (!reading) return std::nullopt;

  settle_breaks(reading->pieces);
  const std::string text = lay_out(reading->pieces);
  std::string result =
      encode(with_line_ends(text, usual_line_end(decoded.text)), encoding_of(bytes, decoded.text));
  if (std::max(result.size(), text.size()) > kMaxSourceBytes) return refuse_size("would become");
  require_same_program(*reading, name, text);
  return result;
}

}  // namespace lqc::format
