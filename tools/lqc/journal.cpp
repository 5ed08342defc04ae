// `lqc journal`: what a journal holds, for people or as a table.

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "commands.hpp"
#include "journal/file.hpp"
#include "journal/json_text.hpp"
#include "journal/records.hpp"
#include "library/formats/table/writer.hpp"

namespace lqc::cli {
namespace {

using journal::Contents;
using journal::Done;
using journal::member_of;
using journal::plain_text;
using journal::PoolRecords;

struct PoolName : journal::PoolKey {
  explicit PoolName(const PoolRecords& pool)
      : PoolKey(pool.key), manager(member_of(pool.description, "manager")) {
    if (manager.empty()) manager = counter;
  }

  std::string_view manager;
};

std::string kind_of_pool(const PoolRecords& pool) {
  return pool.description.empty() ? "pool" : plain_text(member_of(pool.description, "kind"));
}

std::string journal_summary(const Contents& contents, bool is_in_use) {
  if (contents.is_blank()) return "nothing is recorded\n";
  std::string text = fmt::format("job: {}{}\n", plain_text(member_of(contents.job, "name")),
                                 is_in_use ? ", which is running" : "");
  for (const auto& [name, json] : journal::members_of(member_of(contents.job, "params"))) {
    text += fmt::format("param {} = {}\n", name, json);
  }
  for (const PoolRecords& pool : contents.pools) {
    const PoolName key(pool);
    const std::string kind = kind_of_pool(pool);
    const std::string total =
        kind == "farm" ? fmt::format(" of {}", member_of(pool.description, "tasks")) : "";
    text += fmt::format("{} {}, run {} at rank {}: {}{} tasks done\n", kind, key.place, key.run,
                        key.manager, pool.done.size(), total);
  }
  return text;
}

/// A farm's results are in the order of its tasks, and a steer's as `next` saw them.
void sort_farms(Contents& contents) {
  for (PoolRecords& pool : contents.pools) {
    if (kind_of_pool(pool) != "farm") continue;
    std::stable_sort(pool.done.begin(), pool.done.end(),
                     [](const Done& a, const Done& b) { return a.index < b.index; });
  }
}

std::string journal_as_json(const Contents& contents) {
  std::string text;
  for (const PoolRecords& pool : contents.pools) {
    const PoolName key(pool);
    for (const Done& done : pool.done) {
      text +=
          fmt::format(R"({}{{"pool":{},"run":{},"manager":{},"index":{},"task":{},"result":{}}})",
                      text.empty() ? "\n" : ",\n", journal::in_quotes(key.place), key.run,
                      key.manager, done.index, done.task, done.result);
    }
  }
  return '[' + text + "\n]\n";
}

/// A struct has a column for each field, and so has a task or a result that is a tuple.
template <class Visit>
void for_each_cell(const std::string& name, std::string_view json, bool is_tuple, int depth,
                   const Visit& visit) {
  constexpr int kDeepest = 3;
  const bool has_columns = is_tuple || (json.starts_with('{') && depth < kDeepest);
  if (!has_columns) return visit(name, json);
  for (const auto& [part, value] : journal::members_of(json)) {
    for_each_cell(name + '.' + part, value, false, depth + 1, visit);
  }
}

template <class Visit, class EndRow>
void for_each_row(const Contents& contents, const Visit& visit, const EndRow& end_row) {
  for (const PoolRecords& pool : contents.pools) {
    const PoolName name(pool);
    const bool task_is_tuple = member_of(pool.description, "task_type").starts_with("\"(");
    const bool result_is_tuple = member_of(pool.description, "result_type").starts_with("\"(");
    for (const Done& done : pool.done) {
      for_each_cell("task", done.task, task_is_tuple, 0, visit);
      for_each_cell("result", done.result, result_is_tuple, 0, visit);
      end_row(name, done.index);
    }
  }
}

std::string journal_as_csv(const Contents& contents) {
  std::vector<std::string_view> names{"pool", "run", "manager", "index"};
  std::map<std::string, std::size_t> columns;
  const auto add_column = [&](const std::string& name, std::string_view) {
    const auto [column, is_new] = columns.try_emplace(name, columns.size());
    if (is_new) names.emplace_back(column->first);
  };
  for_each_row(contents, add_column, [](const PoolName&, std::int64_t) {});

  library::CsvWriter writer("standard output", names);
  std::vector<std::string_view> cells(columns.size());
  const auto write_row = [&](const PoolName& key, std::int64_t index) {
    writer.add_text(key.place);
    writer.add_plain(key.run);
    writer.add_plain(key.manager);
    writer.add_plain(std::to_string(index));
    for (std::string_view& cell : cells) {
      const bool is_text = cell.find_first_of("\"[{") == 0 && cell != R"("-inf")";
      is_text ? writer.add_text(plain_text(cell)) : writer.add_plain(plain_text(cell));
      cell = {};
    }
    writer.end_row();
  };
  for_each_row(
      contents,
      [&](const std::string& name, std::string_view json) { cells[columns[name]] = json; },
      write_row);
  return std::move(writer).finish();
}

}  // namespace

int journal_command(const CommandLine& line) {
  std::optional<journal::File> file;
  Contents contents;
  try {
    contents =
        journal::read_contents(file.emplace(line.job, journal::File::Use::Read).text(), line.job);
  } catch (const os::Error& error) {
    throw driver::Rejection(driver::kUsage, error.what());
  }
  fmt::print(stderr, "{}", describe_damage(contents, line.job));
  if (line.format.empty()) return print_output(journal_summary(contents, file->is_claimed()));
  sort_farms(contents);
  return print_output(line.format == "csv" ? journal_as_csv(contents) : journal_as_json(contents));
}

}  // namespace lqc::cli
