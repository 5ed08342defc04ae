#include "driver/params.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <map>
#include <optional>
#include <set>

#include "support/suggest.hpp"
#include "support/utf8.hpp"

namespace lqc::driver {
namespace {

using core::GlobalId;
using core::TypeTag;
using ParamData = decltype(ParamValue::value);

std::string with_dashes(std::string name) {
  std::replace(name.begin(), name.end(), '_', '-');
  return name;
}

std::string spelt(const std::string& name, ParamStyle style) {
  return style == ParamStyle::Host ? name : "--" + with_dashes(name);
}

std::vector<GlobalId> params_of(const core::Program& program) {
  std::vector<GlobalId> params;
  for (GlobalId id; id.index < program.globals.size(); ++id.index) {
    if (program.globals[id].is_param) params.push_back(id);
  }
  return params;
}

std::optional<GlobalId> find_param(const core::Program& program, const std::string& name) {
  for (const GlobalId id : params_of(program)) {
    if (with_dashes(program.globals[id].name) == with_dashes(name)) return id;
  }
  return std::nullopt;
}

struct ParamType {
  std::string_view placeholder;
  std::string_view expected;
};

ParamType type_of(const core::Global& param) {
  switch (param.type->tag) {
    case TypeTag::Int:
      return {"INT", "a whole number that fits 64 bits"};
    case TypeTag::Float:
      return {"FLOAT", "a number such as 2.5 or 1e-6"};
    case TypeTag::Bool:
      return {"BOOL", "true or false"};
    default:
      return {"STRING", "UTF-8 text"};
  }
}

/// As in the source, an underscore may stand between digits.
template <class Number>
std::optional<ParamData> parse_number(std::string_view text) {
  const auto is_digit = [&](std::size_t i) {
    return i < text.size() && std::isdigit(static_cast<unsigned char>(text[i])) != 0;
  };
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  std::string plain;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '_' || !is_digit(i - 1) || !is_digit(i + 1)) plain += text[i];
  }
  Number number{};
  const char* const last = plain.data() + plain.size();
  const auto [end, error] = std::from_chars(plain.data(), last, number);
  if (error != std::errc() || end != last || std::isnan(number)) return std::nullopt;
  return number;
}

std::optional<ParamData> parse_param(const core::Global& param, const std::string& text) {
  switch (param.type->tag) {
    case TypeTag::Int:
      return parse_number<std::int64_t>(text);
    case TypeTag::Float:
      return parse_number<double>(text);
    case TypeTag::Bool:
      if (text != "true" && text != "false") return std::nullopt;
      return text == "true";
    default:
      if (valid_utf8_length(text) != text.size()) return std::nullopt;
      return text;
  }
}

/// Returns the param that was probably meant.
std::optional<GlobalId> report_unknown(const Compilation& compilation, const std::string& name,
                                       ParamStyle style, Diagnostics& diagnostics) {
  std::vector<std::string> names;
  std::string list;
  for (const GlobalId id : params_of(compilation.program)) {
    names.push_back(with_dashes(compilation.program.globals[id].name));
    list += (list.empty() ? "" : ", ") + spelt(compilation.program.globals[id].name, style);
  }
  std::string message = fmt::format("there is no param `{}`", spelt(name, style));
  std::optional<GlobalId> meant;
  if (const std::optional<std::string> close = closest_name(with_dashes(name), names)) {
    meant = find_param(compilation.program, *close);
    message +=
        fmt::format("; did you mean `{}`?", spelt(compilation.program.globals[*meant].name, style));
  }
  diagnostics.file_error(Code::BadParam, compilation.entry, message)
      .note(names.empty() ? "the program has no params" : "the program's params are " + list);
  return meant;
}

std::string indented(std::string_view text, std::string_view margin) {
  std::string result;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    result += fmt::format("{}{}\n", line.empty() ? "" : margin, line);
    text.remove_prefix(std::min(text.size(), line.size() + 1));
  }
  return result;
}

/// Splits the words after the job file into settings.
class WordReader {
 public:
  WordReader(const Compilation& compilation, std::span<const std::string> words,
             std::span<const std::string> tool_options)
      : compilation_(compilation), words_(words), tool_options_(tool_options) {}

  std::vector<Setting> read() {
    std::vector<Setting> settings;
    while (!words_.empty()) settings.push_back(read_setting());
    return settings;
  }

 private:
  Setting read_setting() {
    const std::string& word = take();
    const std::size_t equals = word.find('=');
    const std::string flag = word.substr(0, equals);
    const std::string name = flag.substr(std::min(flag.find_first_not_of('-'), flag.size()));
    const std::optional<GlobalId> param = find_param(compilation_.program, name);
    const bool is_long = flag == "--" + name && !name.empty();

    if (!(is_long && param) && std::count(tool_options_.begin(), tool_options_.end(), flag) > 0) {
      refuse(fmt::format("`{}` is an option of the tool, and must come before the job file", flag),
             param ? fmt::format("the param is written `--{}`", name)
                   : "only the program's params come after the job file");
    }
    if (!is_long) {
      refuse(fmt::format("`{}` is not a param", word),
             fmt::format("a param is written `--{}=value`", param ? name : "name"));
    }
    if (equals != std::string::npos) return {name, word.substr(equals + 1)};
    if (param && compilation_.program.globals[*param].type->is(TypeTag::Bool)) {
      const bool is_given = !words_.empty() && (words_[0] == "true" || words_[0] == "false");
      return {name, is_given ? take() : "true"};
    }
    if (!words_.empty() && !words_[0].starts_with("--")) return {name, take()};
    if (!param) return {name, ""};
    refuse(fmt::format("`{}` needs a value", flag),
           fmt::format("write `{}={}`", flag,
                       type_of(compilation_.program.globals[*param]).placeholder));
  }

  const std::string& take() {
    const std::string& word = words_.front();
    words_ = words_.subspan(1);
    return word;
  }

  [[noreturn]] void refuse(std::string message, std::string note) const {
    Diagnostics diagnostics;
    diagnostics.file_error(Code::BadParam, compilation_.entry, std::move(message))
        .note(std::move(note));
    throw Rejection(diagnostics, compilation_.sources);
  }

  const Compilation& compilation_;
  std::span<const std::string> words_;
  std::span<const std::string> tool_options_;
};

}  // namespace

bool asks_for_help(std::span<const std::string> words) {
  return std::any_of(words.begin(), words.end(),
                     [](const std::string& word) { return word == "--help"; }) ||
         (!words.empty() && words.front() == "-h");
}

std::string job_help(const Compilation& compilation, std::string_view command) {
  const core::Program& program = compilation.program;
  const std::vector<GlobalId> params = params_of(program);
  std::string text = program.doc.empty() ? "" : indented(program.doc, "") + '\n';
  text +=
      fmt::format("Usage: {} [options] {}{}\n", command,
                  compilation.sources[compilation.entry].name, params.empty() ? "" : " [params]");
  text += fmt::format("Ranks: {} or more\n\n", compilation.fewest_ranks());
  text += params.empty() ? "It has no params.\n" : "Params:\n";
  for (const GlobalId id : params) {
    const core::Global& param = program.globals[id];
    const std::string form =
        fmt::format(fmt::runtime(param.type->is(TypeTag::Bool) ? "{}[={}]" : "{}={}"),
                    spelt(param.name, ParamStyle::CommandLine), type_of(param).placeholder);
    const std::string value =
        param.value
            ? fmt::format("default: {}",
                          compilation.sources.text(program.functions[*param.value].body->span))
            : "required";
    text += fmt::format("  {} ({})\n{}", form, value, indented(param.doc, "      "));
  }
  return text;
}

std::vector<Setting> read_param_words(const Compilation& compilation,
                                      std::span<const std::string> words,
                                      std::span<const std::string> tool_options) {
  return WordReader(compilation, words, tool_options).read();
}

std::vector<ParamValue> bind_params(const Compilation& compilation,
                                    std::span<const Setting> settings, ParamStyle style) {
  const core::Program& program = compilation.program;
  Diagnostics diagnostics;
  std::map<GlobalId, std::optional<ParamData>> given;
  std::set<GlobalId> misspelt;
  for (const auto& [name, text] : settings) {
    const std::optional<GlobalId> id = find_param(program, name);
    if (!id) {
      if (const auto meant = report_unknown(compilation, name, style, diagnostics)) {
        misspelt.insert(*meant);
      }
      continue;
    }
    const core::Global& param = program.globals[*id];
    const auto [entry, is_first] = given.emplace(*id, parse_param(param, text));
    if (!is_first) {
      diagnostics.error(Code::BadParam, param.span,
                        fmt::format("`{}` is given more than once", spelt(name, style)));
    } else if (!entry->second) {
      diagnostics.error(Code::BadParam, param.span,
                        fmt::format("`{}` takes {}, not `{}`", spelt(name, style),
                                    type_of(param).expected, text));
    }
  }

  std::vector<ParamValue> values;
  for (const GlobalId id : params_of(program)) {
    const core::Global& param = program.globals[id];
    if (const auto found = given.find(id); found != given.end()) {
      if (found->second) values.push_back({id, std::move(*found->second)});
    } else if (!param.value && !misspelt.contains(id)) {
      diagnostics
          .error(Code::BadParam, param.span,
                 fmt::format("`{}` is required", spelt(param.name, style)))
          .note(fmt::format("it has no default, and takes {}", type_of(param).expected));
    }
  }
  if (!diagnostics.empty()) throw Rejection(diagnostics, compilation.sources);
  return values;
}

}  // namespace lqc::driver
