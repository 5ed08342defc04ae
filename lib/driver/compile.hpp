#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/program.hpp"
#include "driver/back_end.hpp"
#include "driver/rejection.hpp"
#include "network/program.hpp"
#include "syntax/load.hpp"

namespace lqc::driver {

/// A checked and projected program. Its parts refer to each other, so it stays where it was made.
struct Compilation {
  Sources sources;
  FileId entry;
  core::Program program;
  std::vector<network::Program> programs;  ///< Of the classes that were asked for.

  /// Null for an idle rank, and for one whose class was not asked for.
  const network::Program* program_of(core::Rank rank) const;

  /// Throws `no-main` if there is none.
  core::ChorId require_main() const;
  /// Throws `too-few-ranks` if a launch of `count` ranks lacks one that is declared.
  void require_ranks(core::Rank count) const;
  core::Rank fewest_ranks() const;
};

/// Loads, checks, projects and optimises, on a large stack. Throws a Rejection.
std::unique_ptr<Compilation> compile(const std::string& entry, const syntax::Reader& read,
                                     const CompileOptions& options = {});
std::unique_ptr<Compilation> compile_file(const std::string& path,
                                          const CompileOptions& options = {});
std::unique_ptr<Compilation> compile_text(std::string text, const std::string& name = "job.chor");

}  // namespace lqc::driver
