#pragma once

#include <memory>
#include <optional>
#include <string>

#include "core/program.hpp"
#include "driver/rejection.hpp"
#include "network/program.hpp"
#include "project/project.hpp"
#include "syntax/load.hpp"

namespace lqc::driver {

/// A checked and projected program. Its parts refer to each other, so it stays where it was made.
struct Compilation {
  Sources sources;
  FileId entry;
  core::Program program;
  std::optional<project::Projection> projection;  ///< Always present.

  /// Null for an idle rank.
  const network::Program* program_of(core::Rank rank) const;

  /// Throws `no-main` if there is none.
  core::ChorId require_main() const;
  /// Throws `too-few-ranks` if a launch of `count` ranks lacks one that is declared.
  void require_ranks(core::Rank count) const;
  core::Rank fewest_ranks() const;
};

/// Loads, checks and projects, on a large stack. Throws a Rejection.
std::unique_ptr<Compilation> compile(const std::string& entry, const syntax::Reader& read);
std::unique_ptr<Compilation> compile_file(const std::string& path);
std::unique_ptr<Compilation> compile_text(std::string text, const std::string& name = "job.chor");

}  // namespace lqc::driver
