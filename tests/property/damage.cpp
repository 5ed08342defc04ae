#include "property/damage.hpp"

#include <algorithm>
#include <cctype>
#include <sstream>
#include <string_view>
#include <utility>
#include <vector>

namespace lqc::property {
namespace {

using Lines = std::vector<std::string>;

Lines lines_of(const std::string& text) {
  Lines lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

std::string text_of(const Lines& lines) {
  std::string text;
  for (const std::string& line : lines) text += line + '\n';
  return text;
}

std::size_t indent_of(const std::string& line) {
  return std::min(line.find_first_not_of(' '), line.size());
}

/// The line after the statement that starts at `first`, with any blocks that it has.
std::size_t end_of_statement(const Lines& lines, std::size_t first) {
  std::size_t last = first;
  while (last + 1 < lines.size() && lines[last].ends_with('{')) {
    do {
      ++last;
    } while (last + 1 < lines.size() && indent_of(lines[last]) > indent_of(lines[first]));
  }
  return last + 1;
}

bool starts_statement(const std::string& line) {
  return indent_of(line) < line.size() && line[indent_of(line)] != '}';
}

struct Word {
  std::size_t begin = 0;
  std::string text;
};

std::vector<Word> words_of(const std::string& line) {
  std::vector<Word> words;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (std::isalnum(static_cast<unsigned char>(line[i])) == 0) continue;
    if (words.empty() || words.back().begin + words.back().text.size() != i) words.push_back({i});
    words.back().text += line[i];
  }
  return words;
}

/// One of `initials`, then a number.
bool is_numbered(std::string_view word, std::string_view initials) {
  return word.size() > 1 && initials.find(word[0]) != std::string_view::npos && word[1] <= '9';
}

bool is_set_name(std::string_view word) {
  return word == "A" || word == "B" || word == "C" || word == "Pool" || word == "Front" ||
         word == "Crew" || is_numbered(word, "WGPSR");
}
bool is_variable_name(std::string_view word) {
  return is_numbered(word, "xvaft");
}
bool is_label(std::string_view word) {
  return word == "left" || word == "right";
}
bool is_numeral(std::string_view word) {
  return word[0] <= '9';
}

class Damage {
 public:
  Damage(Lines lines, Random& random) : lines_(std::move(lines)), random_(random) {
    // The deeper of two lines is more likely to be in a branch.
    const std::size_t other = random.below(lines_.size());
    at_ = random.below(lines_.size());
    if (indent_of(lines_[other]) > indent_of(lines_[at_])) at_ = other;
    require(indent_of(lines_[at_]) > 0 && starts_statement(lines_[at_]));
  }

  std::string apply(std::size_t kind) && {
    switch (kind) {
      case 0:
        require(lines_[at_].find("select ") != std::string::npos);
        [[fallthrough]];
      case 1:
        lines_.erase(line(at_), line(end_of_statement(lines_, at_)));
        break;
      case 2:
        swap_with_next();
        break;
      case 3:
      case 4:
        drop_member();
        break;
      case 5:
        drop_send();
        break;
      case 6:
      case 7:
        replace_with_earlier(is_set_name);
        break;
      case 8:
        replace_with_earlier(is_variable_name);
        break;
      case 9: {
        const Word label = some_word(is_label);
        replace(label, label.text == "left" ? "right" : "left");
        break;
      }
      default:
        replace(some_word(is_numeral), random_.among({"0", "1", "2", "rank(self)"}));
    }
    return text_of(lines_);
  }
  static constexpr std::size_t kKinds = 11;

 private:
  using Test = bool (*)(std::string_view);

  Lines::iterator line(std::size_t index) {
    return lines_.begin() + static_cast<std::ptrdiff_t>(index);
  }
  Word some_word(Test test) {
    std::vector<Word> words = words_of(lines_[at_]);
    std::erase_if(words, [&](const Word& word) { return !test(word.text); });
    return random_.among(words);
  }
  void replace(const Word& word, const std::string& with) {
    require(word.text != with);
    lines_[at_].replace(word.begin, word.text.size(), with);
  }

  void swap_with_next() {
    const std::size_t next = end_of_statement(lines_, at_);
    require(next < lines_.size() && indent_of(lines_[next]) == indent_of(lines_[at_]));
    std::rotate(line(at_), line(next), line(end_of_statement(lines_, next)));
  }

  void drop_member() {
    const Word word = some_word(is_set_name);
    std::string& text = lines_[at_];
    const std::size_t end = word.begin + word.text.size();
    if (text.compare(end, 2, ", ") == 0) {
      text.erase(word.begin, word.text.size() + 2);
    } else {
      require(text.compare(word.begin - 2, 2, ", ") == 0 && text[end] == '}');
      text.erase(word.begin - 2, word.text.size() + 2);
    }
  }

  void drop_send() {
    std::string& text = lines_[at_];
    const std::size_t arrow = text.rfind(" ~> ");
    require(arrow != std::string::npos && text.find("select ") == std::string::npos);
    const std::size_t end =
        text[arrow + 4] == '{' ? text.find('}', arrow) + 1 : text.find_first_of(" ;,)", arrow + 4);
    text.erase(arrow, end - arrow);
  }

  /// Takes a name from the lines just above, where it is likely to be in scope.
  void replace_with_earlier(Test test) {
    std::vector<std::string> names;
    for (std::size_t i = at_ - std::min<std::size_t>(at_, 6); i <= at_; ++i) {
      for (const Word& word : words_of(lines_[i])) {
        if (test(word.text)) names.push_back(word.text);
      }
    }
    replace(some_word(test), random_.among(names));
  }

  Lines lines_;
  Random& random_;
  std::size_t at_ = 0;
};

/// The program without the statement at `first`: gone, gone wherever its text occurs (which keeps
/// two branches alike), or replaced by its first or last block.
std::vector<Lines> reductions_at(const Lines& lines, std::size_t first) {
  const auto part = [&](std::size_t begin, std::size_t end) {
    return Lines(lines.begin() + static_cast<std::ptrdiff_t>(begin),
                 lines.begin() + static_cast<std::ptrdiff_t>(end));
  };
  const std::size_t end = end_of_statement(lines, first);
  const auto replaced_by = [&](const Lines& middle) {
    Lines result = part(0, first);
    for (const std::string& line : middle) result.push_back(line.substr(2));
    for (const std::string& line : part(end, lines.size())) result.push_back(line);
    return result;
  };
  const auto header = [](const std::string& line) { return line.substr(indent_of(line)); };

  Lines everywhere;
  for (std::size_t i = 0; i < lines.size();) {
    if (header(lines[i]) == header(lines[first])) {
      i = end_of_statement(lines, i);
    } else {
      everywhere.push_back(lines[i++]);
    }
  }
  std::vector<Lines> all{everywhere};
  if (Lines once = replaced_by({}); once != everywhere) all.push_back(std::move(once));
  for (std::size_t i = first + 1, begin = i; i < end; ++i) {
    if (indent_of(lines[i]) > indent_of(lines[first])) continue;
    all.push_back(replaced_by(part(begin, i)));
    begin = i + 1;
  }
  return all;
}

}  // namespace

std::string damage(const std::string& program, Random& random) {
  const Lines lines = lines_of(program);
  std::size_t kind = 0;
  for (int attempt = 0; attempt < 400; ++attempt) {
    // Some kinds have few places, so each gets several tries.
    if (attempt % 20 == 0) kind = random.below(Damage::kKinds);
    try {
      return Damage(lines, random).apply(kind);
    } catch (const DeadEnd&) {  // Not on this line.
    }
  }
  return program;
}

std::string reduce(const std::string& program,
                   const std::function<bool(const std::string&)>& still_fails) {
  Lines lines = lines_of(program);
  for (std::size_t before = 0; before != lines.size();) {
    before = lines.size();
    // From the end, so that a variable's uses go before it does.
    for (std::size_t first = lines.size(); first-- > 0;) {
      if (first >= lines.size() || !starts_statement(lines[first])) continue;
      for (Lines& smaller : reductions_at(lines, first)) {
        if (!still_fails(text_of(smaller))) continue;
        lines = std::move(smaller);
        break;
      }
    }
  }
  return text_of(lines);
}

}  // namespace lqc::property
