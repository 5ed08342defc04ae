#pragma once

// The journal's JSON has one spelling for each value and no white space, so equal tasks are equal
// text. A general JSON library promises neither, and would recur on a long list.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lqc::journal {

void append_quoted(std::string& out, std::string_view text);
std::string in_quotes(std::string_view text);

/// Takes `literal` off the front of `text`, if it is there.
bool take_literal(std::string_view& text, std::string_view literal);
/// Takes a string off the front of `text`.
std::optional<std::string> take_quoted(std::string_view& text);
/// What a string stands for. Anything else is given as it is.
std::string plain_text(std::string_view json);

struct Member {
  std::string name;  ///< In an array, the position.
  std::string_view json;
};

/// The outermost parts of an object or an array. Anything else has none.
std::vector<Member> members_of(std::string_view json);
/// Empty if there is none of that name.
std::string_view member_of(std::string_view json, std::string_view name);

}  // namespace lqc::journal
