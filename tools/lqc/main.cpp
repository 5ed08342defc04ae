#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <span>

#include "commands.hpp"
#include "driver/large_stack.hpp"
#include "driver/params.hpp"
#include "mpi_version.hpp"

namespace lqc::cli {
namespace {

int check_file(const std::string& path, std::span<const std::string> params) {
  try {
    const auto compilation = driver::compile_file(path, {.optimises = false});
    if (driver::asks_for_help(params)) return print_output(job_help(*compilation, "lqc-run"));
    if (!params.empty()) {
      bind_params(*compilation, read_param_words(*compilation, params, {}),
                  driver::ParamStyle::CommandLine);
    }
    return kSuccess;
  } catch (const driver::Rejection& rejection) {
    rejection.report();
    return kRejected;
  }
}

int check_command(const CommandLine& line) {
  const auto first_param = std::find_if(line.words.begin(), line.words.end(),
                                        [](const auto& word) { return word.starts_with('-'); });
  const std::span<const std::string> params(first_param, line.words.end());
  int status = check_file(line.job, params);
  for (const std::string& path : std::span(line.words.begin(), first_param)) {
    status = std::max(status, check_file(path, params));
  }
  return status;
}

int dispatch(const CommandLine& line) {
  switch (line.command) {
    case Command::Help:
      return print_output(line.help);
    case Command::Version:
      return print_output(driver::version_text(mpi_of_build()) + '\n');
    case Command::Check:
      return check_command(line);
    case Command::Project:
      return project_command(line);
    case Command::Dump:
      return dump_command(line);
    case Command::Explain:
      return explain_command(line);
    case Command::Fmt:
      return fmt_command(line);
    case Command::Table:
      return table_command(line);
    case Command::Journal:
      return journal_command(line);
    case Command::Lsp:
      return lsp_command();
    default:
      return run_command(line);
  }
}

}  // namespace
}  // namespace lqc::cli

int main(int argc, char** argv) {
  using namespace lqc;
  try {
    int status = cli::kSuccess;
    driver::on_large_stack([&] { status = cli::dispatch(cli::parse_lqc(argc, argv)); });
    return status;
  } catch (const driver::Rejection& rejection) {
    rejection.report();
    return cli::kRejected;
  } catch (const std::bad_alloc&) {
    std::fputs("lqc: error: out of memory\n", stderr);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "lqc: error: %s\n", error.what());
  }
  return cli::kFailure;
}
