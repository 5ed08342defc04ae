#include "local/values/interpolation.hpp"

#include <string>

#include "local/values/short_text.hpp"
#include "local/values/walk.hpp"

namespace lqc::local {
namespace {

/// To copy a string of up to so many bytes costs little beside making a new one.
constexpr std::int64_t kMostCopiedFreely = 256;

}  // namespace

Interpolation::Interpolation(const core::expr::Interpolate& text, ShapeList shapes) {
  auto shape = shapes.begin();
  for (const core::expr::Interpolate::Part& written : text.parts) {
    Part& part = parts_.emplace_back(Part{written.text});
    if (!written.value) continue;
    part = {written.text, Form::Other, *shape++, &written.format};
    if (written.format != FormatSpec()) continue;
    if (part.shape->is(ShapeKind::String)) part.form = Form::String;
    if (part.shape->is_integer() && !part.shape->exceeds_int()) part.form = Form::Int;
  }
}

void Interpolation::write(fmt::memory_buffer& out, std::span<const Part> parts, const Word* words) {
  const auto add = [&](std::string_view text) {
    const std::size_t start = out.size();
    out.resize(start + text.size());
    copy_text(text, out.data() + start);
  };
  for (const Part& part : parts) {
    if (!part.text.empty()) add(part.text);
    if (part.form == Form::None) continue;
    if (part.form == Form::String) {
      const Buffer& string = *as_object<Buffer>(*words);
      add(text_in(string));
      if (string.length > kMostCopiedFreely) note_copy(string);
    } else if (part.form == Form::Int) {
      const fmt::format_int digits(int_of(*words));
      add({digits.data(), digits.size()});
    } else {
      std::string text;
      format_to(text, View::of(part.shape, words), *part.format);
      add(text);
    }
    words += part.shape->words;
  }
}

Buffer* Interpolation::run(const Shapes& shapes, const Word* words) const {
  // Unlike a std::string, it is inline, and a line of text needs no allocation.
  fmt::memory_buffer text;
  Buffer* first = takes_first() ? as_object<Buffer>(*words) : nullptr;
  if (first != nullptr && first->length > kMostCopiedFreely) {
    write(text, std::span(parts_).subspan(1), words + 1);
    const auto added = static_cast<std::int64_t>(text.size());
    first = make_writable(first, added);
    std::memcpy(first->data + first->length, text.data(), text.size());
    first->length += added;
    return first;
  }
  write(text, parts_, words);
  release(first);
  return new_text(shapes.simple(ShapeKind::String), {text.data(), text.size()});
}

}  // namespace lqc::local
