// `lqc table`: how `read_csv` will read a file.

#include <fmt/format.h>

#include "commands.hpp"
#include "library/formats/table/describe.hpp"
#include "os/files.hpp"

namespace lqc::cli {

int table_command(const CommandLine& line) {
  std::string settings;
  for (const std::string& word : line.words) settings += word + ' ';
  library::ReadingReport report;
  const library::TableData table =
      library::read_csv(os::read_file(line.job), line.job, settings, &report);
  const auto [text, problems] = library::describe_table(library::TableView::of(table), report);
  const int status = print_output(text);
  for (const std::string& problem : problems) fmt::print(stderr, "lqc: error: {}\n", problem);
  return problems.empty() ? status : kFailure;
}

}  // namespace lqc::cli
