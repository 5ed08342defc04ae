#include "threads.hpp"

#include <mpi.h>

#include <filesystem>

#include "driver/files.hpp"
#include "driver/large_stack.hpp"
#include "syntax/lex.hpp"

namespace lqc::cli {
namespace {

// A deputy also moves long messages while their rank computes. See Transport::may_change_threads.
// Open MPI would slow every message for that, and other libraries take locks only at the next
// level.
#ifdef OPEN_MPI
constexpr int kLevelForOverlap = MPI_THREAD_SINGLE;
#else
constexpr int kLevelForOverlap = MPI_THREAD_SERIALIZED;
#endif

/// A pipe can be read only once.
syntax::ReadResult read_ordinary_file(const std::string& path) {
  std::error_code error;
  if (std::filesystem::is_regular_file(path, error)) return driver::read_file(path);
  return syntax::ReadFailure{"it is not an ordinary file"};
}

}  // namespace

int thread_level_for(const std::string& job) {
  Sources sources;
  Diagnostics ignored;
  driver::on_large_stack([&] { syntax::load(job, read_ordinary_file, sources, ignored); });
  bool has_pool = false;
  bool has_extern = false;
  bool has_teams = false;
  for (FileId file; file.index < sources.size(); ++file.index) {
    for (const syntax::Token& token : syntax::lex(sources[file].text, file).tokens) {
      const std::string_view word = sources.text({file, token.begin, token.end});
      has_pool |= token.kind == syntax::TokenKind::Name && (word == "farm" || word == "steer");
      has_teams |= token.kind == syntax::TokenKind::Name && word == "teams";
      has_extern |= token.kind == syntax::TokenKind::Extern;
    }
  }
  if (!has_pool) return kLevelForOverlap;
  // An extern, or the task of a team, may call MPI while the deputy does.
  return has_extern || has_teams ? MPI_THREAD_MULTIPLE : MPI_THREAD_SERIALIZED;
}

}  // namespace lqc::cli
