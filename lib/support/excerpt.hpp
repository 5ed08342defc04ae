#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "support/diagnostic.hpp"
#include "support/source.hpp"

namespace lqc {

enum class Ink : std::uint8_t { Primary, Secondary, Fix, Strong };

/// `text` in ANSI colour, or as it is.
std::string paint(std::string_view text, Ink ink, bool color);

/// A span to underline.
struct Mark {
  Span span;
  std::string_view text;
  Ink ink = Ink::Secondary;
};

/// Lays out numbered lines of source with marks under them.
class ExcerptWriter {
 public:
  /// The margin makes room for the number `last_line`.
  ExcerptWriter(const Sources& sources, std::uint32_t last_line, bool color);

  /// The lines that `marks` touch. All are in one file.
  void write_marks(std::span<const Mark> marks);
  /// The lines that `fix` touches, as they would be after it.
  void write_fixed(const Fix& fix);
  /// `--> grid.chor:3:1`
  void write_place(Span span);
  /// `= note: text`, with further lines aligned.
  void write_remark(std::string_view kind, std::string_view text);

  const std::string& text() const { return text_; }

 private:
  /// The part of a mark that is on one line, in bytes of that line.
  struct Underline {
    std::uint32_t line;
    std::size_t begin;
    std::size_t end;
    std::string_view text;
    Ink ink;
  };

  void write_row(std::string_view number, std::string_view content);
  void write_gap(FileId file, std::uint32_t after, std::uint32_t before);
  void write_line(std::string_view line, std::span<const Underline> underlines);

  const Sources* sources_;
  std::size_t margin_;
  bool color_;
  std::string text_;
};

}  // namespace lqc
