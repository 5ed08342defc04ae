#pragma once

// Each returns the exit status, or throws a Rejection.

#include "cli/command_line.hpp"

namespace lqc::cli {

int dump_command(const CommandLine& line);
int explain_command(const CommandLine& line);
int fmt_command(const CommandLine& line);
int journal_command(const CommandLine& line);
int lsp_command();
int project_command(const CommandLine& line);
/// `lqc sim`, `lqc eval` and `lqc diagram`.
int run_command(const CommandLine& line);
int table_command(const CommandLine& line);

}  // namespace lqc::cli
