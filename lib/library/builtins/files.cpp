#include "os/files.hpp"

#include <fmt/format.h>

#include <array>

#include "library/builtins/builtins.hpp"
#include "library/formats/error.hpp"
#include "library/formats/gzip.hpp"
#include "library/formats/png.hpp"
#include "library/formats/text.hpp"
#include "os/descriptor.hpp"

namespace lqc::library {
namespace {

Value read_whole_text(const Call& call) {
  return call.of_text(
      decode_file(os::read_file(call.text(0)), call.text(0), os::c_string(call.text(1))));
}

Value read_share_of_lines(const Call& call) {
  const std::string text =
      read_line_block(*expand_if_gzip(os::open_file(call.text(0), call.share())), call.share());
  return array_of_texts(call.machine.shapes(), split_lines(text));
}

/// The sink may buffer, or belong to a host. Going round it would reorder the output.
bool print_if_output(local::Machine& machine, std::string_view path, std::string_view bytes) {
  if (!bytes.ends_with('\n') || os::descriptor_named(path) != STDOUT_FILENO) return false;
  machine.print(bytes.substr(0, bytes.size() - 1));
  return true;
}

Value write_whole_bytes(const Call& call) {
  write_or_print(call.machine, call.text(0), bytes_in(call.arguments[1]));
  return {};
}

Value write_whole_text(const Call& call) {
  write_output(call, call.text(0), call.text(1));
  return {};
}

/// What is added must be stored as the file's start is, whatever the file is called.
Value append_to_text(const Call& call) {
  const std::string_view path = call.text(0);
  if (print_if_output(call.machine, path, call.text(1))) return {};
  const bool has_start =
      !os::descriptor_named(path) && os::is_file(path) && os::file_size(path) > 0;
  const std::string start = has_start ? os::open_file(path)->read_some(0, 2) : "";
  if (start == "\xFF\xFE" || start == "\xFE\xFF") {
    throw Error(fmt::format("cannot add to {}, which is UTF-16; save it as UTF-8", path));
  }
  const bool is_packed = has_start ? is_gzip(start) : path.ends_with(".gz");
  os::append_file(path, is_packed ? gzip(call.text(1)) : std::string(call.text(1)));
  return {};
}

Value write_each_line(const Call& call) {
  write_output(call, call.text(0), text_of_lines(call.arguments[1]));
  return {};
}

Value write_image(const Call& call) {
  os::write_file(call.text(0), {encode_png(call.integer(1), call.integer(2),
                                           call.arguments[3].elements<std::uint8_t>())});
  return {};
}

template <void (*action)(std::string_view)>
Value act_on_path(const Call& call) {
  action(call.text(0));
  return {};
}

template <std::vector<std::string> (*find)(std::string_view)>
Value find_paths(const Call& call) {
  return array_of_texts(call.machine.shapes(), find(call.text(0)));
}

}  // namespace

void write_or_print(local::Machine& machine, std::string_view path, std::string_view bytes) {
  if (!print_if_output(machine, path, bytes)) os::write_file(path, {bytes});
}

void write_output(const Call& call, std::string_view path, std::string_view text) {
  if (path.ends_with(".gz")) return os::write_file(path, {gzip(text)});
  write_or_print(call.machine, path, text);
}

std::string text_of_lines(const Value& lines) {
  std::string text;
  for (const std::string_view line : texts_in(lines)) text.append(line).push_back('\n');
  return text;
}

std::span<const Builtin> file_builtins() {
  static constexpr auto kBuiltins = std::to_array<Builtin>({
      {"_read_text", read_whole_text},
      {"read_bytes",
       [](const Call& c) { return Value::array_of<char>(c.result, os::read_file(c.text(0))); }},
      {"_read_lines", read_share_of_lines},
      {"write_text", write_whole_text},
      {"append_text", append_to_text},
      {"write_bytes", write_whole_bytes},
      {"write_lines", write_each_line},
      {"is_file", [](const Call& c) { return c.of_bool(os::is_file(c.text(0))); }},
      {"is_dir", [](const Call& c) { return c.of_bool(os::is_directory(c.text(0))); }},
      {"file_size",
       [](const Call& c) { return Value::from_word(c.result, os::file_size(c.text(0))); }},
      {"list_dir", find_paths<os::list_directory>},
      {"glob", find_paths<os::match_paths>},
      {"create_dir", act_on_path<os::create_directories>},
      {"remove_file", act_on_path<os::remove_file>},
      {"write_png", write_image},
  });
  return kBuiltins;
}

}  // namespace lqc::library
