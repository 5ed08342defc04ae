#include "driver/journalling.hpp"

#include <algorithm>
#include <cctype>

#include "journal/digest.hpp"
#include "journal/values.hpp"
#include "runtime/fibre.hpp"
#include "runtime/limits.hpp"
#include "syntax/lex.hpp"

namespace lqc::driver {
namespace {

bool is_word_byte(char c) {
  const auto byte = static_cast<unsigned char>(c);
  return byte >= 0x80 || std::isalnum(byte) != 0 || c == '_';
}

/// With no comments, and outside strings no white space but one blank between two words. It does
/// not depend on where the lexer ends a token.
std::string bare_text(std::string_view text, FileId file) {
  std::string bare;
  std::uint32_t end = 0;
  for (const syntax::Token& token : syntax::lex(text, file).tokens) {
    if (token.begin == token.end) continue;
    if (token.begin > end && !bare.empty() && is_word_byte(bare.back()) &&
        is_word_byte(text[token.begin])) {
      bare += ' ';
    }
    for (std::size_t i = token.begin; i < token.end; ++i) {
      if (ends_line(text, i) || text[i] != '\r') bare += ends_line(text, i) ? '\n' : text[i];
    }
    end = token.end;
  }
  return bare;
}

std::string digest_of_source(const Sources& sources) {
  std::vector<std::string> digests;
  for (FileId file; file.index < sources.size(); ++file.index) {
    if (sources[file].is_library) continue;
    digests.push_back(journal::digest_of(bare_text(sources[file].text, file)));
  }
  std::sort(digests.begin(), digests.end());
  std::string joined;
  for (const std::string& digest : digests) joined += digest;
  return journal::digest_of(joined);
}

/// A param counts by its value, whether that was given or is the default.
void add_params(local::Machine& machine, journal::Identity& job) {
  const core::Program& program = machine.code().program();
  for (core::GlobalId id; id.index < program.globals.size(); ++id.index) {
    if (!program.globals[id].is_param) continue;
    std::string& value = job.params.emplace_back(program.globals[id].name, "").second;
    try {
      journal::encode_simple(machine.global(id), value);
    } catch (const local::RunError&) {
      value = "null";  // The job fails if it uses this default, and only then.
    }
  }
}

journal::Identity identity_of(const Compilation& compilation, local::Code& code) {
  journal::Identity job{compilation.sources[compilation.entry].name,
                        digest_of_source(compilation.sources)};
  // A default is local code, which must know where its stack ends.
  runtime::Fibre stack(runtime::kStackBytes);
  local::Machine machine(code, 0);
  machine.set_stack(stack.stack_end());
  auto evaluate = [&] { add_params(machine, job); };
  stack.start(evaluate);
  return job;
}

}  // namespace

Journalling::Journalling(const JournalOptions& options, const Compilation& compilation,
                         local::Code& code, bool claims) {
  if (!options.path) return;
  journal_.emplace(*options.path, identity_of(compilation, code), compilation.program,
                   compilation.sources);
  try {
    if (claims) claim_ = journal::claim(*options.path, journal_->job(), options.accepts_edits);
  } catch (const os::Error& error) {
    throw Rejection(kUsage, error.what());
  }
}

}  // namespace lqc::driver
