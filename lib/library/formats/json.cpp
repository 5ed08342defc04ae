#include "library/formats/json.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "library/formats/error.hpp"
#include "library/formats/text.hpp"
#include "support/overloaded.hpp"

namespace lqc::library {
namespace {

using Json = nlohmann::json;

/// Puts quotes round `NaN`, `Infinity` and `-Infinity` where they stand outside strings.
std::string with_python_words_quoted(std::string_view text) {
  std::string result;
  bool in_string = false;
  while (!text.empty()) {
    std::size_t length = in_string && text[0] == '\\' ? 2 : 1;
    if (text[0] == '"') in_string = !in_string;
    for (const std::string_view word : {"NaN", "Infinity", "-Infinity"}) {
      if (!in_string && text.starts_with(word)) length = word.size();
    }
    const std::string_view piece = text.substr(0, length);
    result += length > 2 ? fmt::format("\"{}\"", piece) : std::string(piece);
    text.remove_prefix(piece.size());
  }
  return result;
}

/// nlohmann's message, without its code, its position, and the text that it quotes at any length.
std::string reason_in(std::string_view message) {
  for (const std::string_view before : {"] ", " - "}) {
    const std::size_t at = message.substr(0, message.find("; last read")).find(before);
    if (at != std::string_view::npos) message.remove_prefix(at + before.size());
  }
  return std::string(
      message.substr(0, std::min(message.find("; last read"), message.find(" parsing '"))));
}

bool is_plain_key(std::string_view key) {
  constexpr std::size_t kLongest = 60;
  return !key.empty() && key.size() <= kLongest && std::ranges::all_of(key, [](char c) {
    return c == '_' || is_digit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
  });
}

}  // namespace

class JsonDocument::Builder final : public nlohmann::json_sax<Json> {
 public:
  Builder(JsonDocument& document, std::string_view text, std::string_view name)
      : document_(&document), text_(text), name_(name) {}

  bool null() override { return add(nullptr); }
  bool boolean(bool value) override { return add(value); }
  bool number_integer(std::int64_t value) override { return value == 0 ? add(-0.0) : add(value); }
  bool number_unsigned(std::uint64_t value) override { return add(value); }
  bool number_float(double value, const std::string& /*spelling*/) override { return add(value); }
  bool string(std::string& value) override { return add(keep(value)); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool key(std::string& value) override {
    document_->nodes_.emplace_back(keep(value));
    return true;
  }
  bool start_object(std::size_t /*size*/) override { return open(Object{}); }
  bool start_array(std::size_t /*size*/) override { return open(Array{}); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const Json::exception& error) override {
    const std::string_view before = text_.substr(0, std::min(position, text_.size() + 1) - 1);
    const std::size_t line_start = before.rfind('\n') + 1;
    constexpr std::size_t kShownBefore = 30;
    const std::size_t shown = std::max(line_start + kShownBefore, before.size()) - kShownBefore;
    const std::string_view near = text_.substr(shown, text_.find('\n', shown) - shown);
    throw Error(fmt::format("{}, line {}, column {}: this is not JSON: {}{}", name_,
                            1 + std::ranges::count(before, '\n'), before.size() - line_start + 1,
                            reason_in(error.what()),
                            near.empty() ? "" : ", near " + excerpt(near)));
  }

 private:
  Text keep(const std::string& value) {
    document_->texts_ += value;
    return {document_->texts_.size() - value.size(), value.size()};
  }

  Array& innermost() {
    Node& node = document_->nodes_[open_.back()];
    auto* object = std::get_if<Object>(&node);
    return object != nullptr ? *object : std::get<Array>(node);
  }

  bool add(const Node& node) {
    if (!open_.empty()) ++innermost().size;
    document_->nodes_.push_back(node);
    return true;
  }

  bool open(const Node& node) {
    if (open_.size() == kMaxJsonNesting) {
      throw Error(fmt::format("{} is nested more than {} levels deep", name_, kMaxJsonNesting));
    }
    add(node);
    open_.push_back(document_->nodes_.size() - 1);
    return true;
  }

  bool close() {
    innermost().end = document_->nodes_.size();
    open_.pop_back();
    return true;
  }

  JsonDocument* document_;
  std::string_view text_;
  std::string_view name_;
  std::vector<std::size_t> open_;
};

JsonDocument::JsonDocument(std::string_view text, std::string_view name) {
  std::string quoted;
  if (text.find("NaN") != std::string_view::npos ||
      text.find("Infinity") != std::string_view::npos) {
    text = quoted = with_python_words_quoted(text);
  }
  // The parser would take it for the end, and overlook what follows.
  if (text.find('\0') != std::string_view::npos) {
    throw Error(fmt::format("{} is not JSON: it has a zero byte", name));
  }
  Builder builder(*this, text, name);
  Json::sax_parse(text.begin(), text.end(), &builder);
}

std::size_t JsonDocument::after(std::size_t index) const {
  if (const auto* array = std::get_if<Array>(&nodes_[index])) return array->end;
  if (const auto* object = std::get_if<Object>(&nodes_[index])) return object->end;
  return index + 1;
}

std::string_view JsonDocument::text(std::size_t index) const {
  const Text& text = std::get<Text>(nodes_[index]);
  return std::string_view(texts_).substr(text.offset, text.length);
}

std::string JsonDocument::describe(std::size_t index) const {
  return std::visit(
      Overloaded{[](std::nullptr_t) { return std::string("null"); },
                 [](bool value) { return fmt::format("{}", value); },
                 [&](Text) { return "the string " + excerpt(text(index)); },
                 [](Array array) { return fmt::format("an array of {}", array.size); },
                 [](Object) { return std::string("an object"); },
                 [](auto number) { return fmt::format("the number {}", number); }},
      nodes_[index]);
}

std::string json_string(std::string_view text) {
  const auto is_plain = [](char c) {
    return c != '"' && c != '\\' && static_cast<unsigned char>(c) >= ' ';
  };
  return std::ranges::all_of(text, is_plain) ? fmt::format("\"{}\"", text) : Json(text).dump();
}

std::string JsonPath::to_string() const {
  constexpr std::size_t kShownAtEachEnd = 8;
  std::string path;
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    if (i >= kShownAtEachEnd && i + kShownAtEachEnd < steps_.size()) {
      if (i == kShownAtEachEnd) path += " ... ";
    } else if (const auto* key = std::get_if<std::string_view>(&steps_[i])) {
      path += is_plain_key(*key) ? fmt::format("{}{}", i == 0 ? "" : ".", *key)
                                 : '[' + excerpt(*key) + ']';
    } else {
      path += fmt::format("[{}]", std::get<std::size_t>(steps_[i]));
    }
  }
  return path;
}

}  // namespace lqc::library
