// A random table, written in a random dialect, reads back the same or is refused with the cause.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "library/formats/error.hpp"
#include "library/formats/table/reader.hpp"

namespace lqc::library {
namespace {

class Dice {
 public:
  explicit Dice(unsigned seed) : random_(seed) {}

  std::size_t below(std::size_t count) { return random_() % count; }
  bool one_in(std::size_t count) { return below(count) == 0; }
  std::string pick(const std::vector<std::string>& options) {
    return options[below(options.size())];
  }

 private:
  std::mt19937 random_;
};

struct ModelColumn {
  std::string name;  ///< Empty if the file gives none.
  bool is_numeric = false;
  std::vector<double> numbers;  ///< NaN is missing.
  std::vector<std::string> texts;
};

using Model = std::vector<ModelColumn>;

enum class HeaderStyle : std::uint8_t { Plain, InComment, None };

struct Dialect {
  char delimiter = ',';
  std::string separator;
  std::string line_end;
  std::string mark;  ///< Of comments.
  std::string missing;
  std::string number_format;
  HeaderStyle header = HeaderStyle::Plain;
  bool quotes_text = false;
  bool decimal_comma = false;
};

ModelColumn random_column(Dice& dice, std::size_t rows, bool is_numeric) {
  ModelColumn column{.is_numeric = is_numeric};
  const bool is_whole = dice.one_in(2);
  const std::size_t most = dice.one_in(2) ? 1000 : 20;
  const std::vector<std::string> texts =
      dice.one_in(2) ? std::vector<std::string>{"cg", "gmres", "flat", "v2", "auto"}
                     : std::vector<std::string>{"New York",   "Lee, Ann",   "a;b",
                                                "say \"hi\"", "two\nlines", "2020-01-31",
                                                "café",       "ls | wc",    "#tag"};
  for (std::size_t row = 0; row < rows; ++row) {
    const auto whole = static_cast<double>(dice.below(most));
    const double number = is_whole ? whole : (whole - 7) / 4;
    column.numbers.push_back(row + 1 < rows && dice.one_in(8) ? NAN : number);
    column.texts.push_back(dice.pick(texts));
  }
  return column;
}

/// It has a column of numbers: nothing in a table of words shows whether the first are names.
Model random_model(Dice& dice, std::size_t rows, const Dialect& dialect) {
  const std::vector<std::string> names{"step", "rate", "x", "E_kin", "solver", "tol"};
  const std::size_t width = 2 + dice.below(4);
  const std::size_t surely_numeric = dice.below(width);
  const std::size_t first_name = dice.below(names.size());
  Model model;
  for (std::size_t i = 0; i < width; ++i) {
    model.push_back(random_column(dice, rows, i == surely_numeric || !dice.one_in(3)));
    if (dialect.header != HeaderStyle::None) model[i].name = names[(first_name + i) % names.size()];
  }
  // An empty corner is how R and pandas write a header.
  if (dialect.missing.empty()) model[0].numbers[0] = 5;
  if (dialect.header != HeaderStyle::Plain) return model;
  if (dice.one_in(5)) {
    for (std::size_t i = 0; i < width; ++i) {
      if (model[i].is_numeric) model[i].name = std::to_string(2000 + i);
    }
  }
  if (dice.one_in(4) && (dialect.delimiter != ' ' || dialect.quotes_text)) {
    ModelColumn index{.is_numeric = true};
    for (std::size_t row = 0; row < rows; ++row) index.numbers.push_back(static_cast<double>(row));
    model.insert(model.begin(), index);
  }
  return model;
}

Dialect random_dialect(Dice& dice) {
  Dialect dialect;
  dialect.separator = dice.pick({",", ",", ", ", ";", "\t", "|", " | ", " ", "   "});
  dialect.delimiter = dialect.separator[dialect.separator == " | " ? 1 : 0];
  dialect.line_end = dice.pick({"\n", "\n", "\r\n", "\r"});
  dialect.mark = dice.pick({"#", "#", "%", "!", "//"});
  dialect.missing =
      dialect.delimiter == ' ' ? dice.pick({"nan", "NA", "****"}) : dice.pick({"", "NA", "NaN"});
  dialect.header = static_cast<HeaderStyle>(dice.one_in(2) ? 0 : 1 + dice.below(2));
  dialect.quotes_text = dice.one_in(3);
  dialect.decimal_comma = dialect.delimiter == ';' && dice.one_in(2);
  dialect.number_format = dice.pick({"{}", "{}", "{:.4f}", "{:.6e}", "{:.6E}"});
  return dialect;
}

std::string spell_text(const std::string& text, const Dialect& dialect) {
  const std::string special{dialect.delimiter, '"', '\n', '#'};
  if (!dialect.quotes_text && text.find_first_of(special) == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string spell_cell(const ModelColumn& column, std::size_t row, const Dialect& dialect) {
  if (!column.is_numeric) return spell_text(column.texts[row], dialect);
  if (std::isnan(column.numbers[row])) return dialect.missing;
  std::string text = fmt::format(fmt::runtime(dialect.number_format), column.numbers[row]);
  std::ranges::replace(text, 'E', 'D');
  if (dialect.decimal_comma) std::ranges::replace(text, '.', ',');
  return text;
}

template <class Spell>
std::string spell_line(const Model& model, const Dialect& dialect, Spell spell) {
  std::string line;
  for (const ModelColumn& column : model) line += spell(column) + dialect.separator;
  line.resize(line.size() - dialect.separator.size());
  // Without this, a row of empty cells is a blank line.
  if (line.find_first_not_of(dialect.separator) == std::string::npos) line.insert(0, "\"\"");
  return line + dialect.line_end;
}

struct WrittenTable {
  std::string text;
  std::string settings;  ///< What the reader would otherwise have to find.
};

WrittenTable write_table(Dice& dice, const Model& model, const Dialect& dialect) {
  const auto comment = [&] {
    return dialect.mark + dice.pick({"", " made by a script, in May", " dt = 0.1", " the \"end"}) +
           dialect.line_end;
  };
  std::string text;
  std::size_t line = 1;
  if (dialect.header == HeaderStyle::Plain && dice.one_in(4)) {
    text += dice.pick({"Results", "Run 7 of the model"}) + dialect.line_end;
    ++line;
  }
  for (; dice.one_in(3); ++line) text += dice.one_in(3) ? dialect.line_end : comment();
  if (dialect.header == HeaderStyle::InComment) {
    text +=
        dialect.mark + ' ' + spell_line(model, dialect, [](auto& column) { return column.name; });
  } else if (dialect.header == HeaderStyle::Plain) {
    text +=
        spell_line(model, dialect, [&](auto& column) { return spell_text(column.name, dialect); });
  }
  for (std::size_t row = 0; row < model[0].numbers.size(); ++row) {
    text +=
        spell_line(model, dialect, [&](auto& column) { return spell_cell(column, row, dialect); });
    if (dice.one_in(8)) text += dice.one_in(3) ? dialect.line_end : comment();
  }
  return {text, fmt::format("delimiter={} header={}", name_of_delimiter(dialect.delimiter),
                            dialect.header == HeaderStyle::None ? "none" : std::to_string(line))};
}

bool reads_as(const TableView& table, const Model& model) {
  if (table.names.size() != model.size() || table.rows != model[0].numbers.size()) return false;
  for (std::size_t i = 0; i < model.size(); ++i) {
    const ModelColumn& column = model[i];
    if (table.names[i] != (column.name.empty() ? std::to_string(i + 1) : column.name)) return false;
    if (((table.styles[i] & column_style::kNumeric) != 0) != column.is_numeric) return false;
    ColumnCursor cursor(table, i);
    for (std::size_t row = 0; row < table.rows; ++row) {
      const double wanted = std::isnan(column.numbers[row]) ? -1e9 : column.numbers[row];
      if (column.is_numeric ? cursor.next_real(-1e9) != wanted
                            : cursor.next_text() != column.texts[row])
        return false;
    }
  }
  return true;
}

/// "same", "different", or the message of the refusal.
std::string verdict_on(const std::string& text, const std::string& settings,
                       const Model& model) try {
  const TableData data = read_csv(text, "t.csv", settings);
  return reads_as(TableView::of(data), model) ? "same" : "different";
} catch (const Error& error) {
  return error.what();
}

TEST(CsvDialects, ARandomTableReadsBackOrIsRefusedWithItsSetting) {
  constexpr unsigned kRounds = 3000;
  unsigned refusals = 0;
  for (unsigned seed = 0; seed < kRounds; ++seed) {
    Dice dice(seed);
    const Dialect dialect = random_dialect(dice);
    const Model model = random_model(dice, 2 + dice.below(6), dialect);
    const auto [text, settings] = write_table(dice, model, dialect);
    SCOPED_TRACE(fmt::format("seed {}, {}\n{}", seed, settings, text));
    EXPECT_EQ(verdict_on(text, settings, model), "same");
    const std::string verdict = verdict_on(text, "", model);
    if (verdict == "same") continue;
    ++refusals;
    // One of the two readings that it offers is the true one.
    const std::string header = settings.substr(settings.find("header="));
    EXPECT_NE(verdict.find(header + "\" for "), std::string::npos) << verdict;
  }
  EXPECT_LT(refusals, kRounds / 20);
}

}  // namespace
}  // namespace lqc::library
