#include "journal/job.hpp"

#include <fmt/format.h>

#include "journal/json_text.hpp"
#include "journal/records.hpp"

namespace lqc::journal {
namespace {

std::string job_record_of(const Identity& job) {
  std::string params;
  for (const auto& [name, value] : job.params) {
    params += fmt::format("{}{}:{}", params.empty() ? "" : ",", in_quotes(name), value);
  }
  std::string line;
  append_job_record(line, fmt::format(R"({{"name":{},"source":"{}","params":{{{}}}}})",
                                      in_quotes(job.name), job.source, params));
  return line;
}

bool has_source_of(std::string_view recorded, const Identity& job) {
  return plain_text(member_of(recorded, "source")) == job.source;
}

/// A param that only one side has came or went with an edit.
void require_same_params(std::string_view recorded, const Identity& job, const std::string& path) {
  for (const auto& [name, value] : job.params) {
    const std::string_view earlier = member_of(member_of(recorded, "params"), name);
    if (earlier.empty() || earlier == value) continue;
    throw os::Error(fmt::format(
        "{} is the journal of a job with other params: `{}` was {}, and is now {}. Give the same "
        "params, or name another journal",
        path, name, earlier, value));
  }
}

void require_job_record(std::string_view recorded, const std::string& path) {
  if (!recorded.empty()) return;
  throw os::Error(fmt::format(
      "the record that says whose journal {} is, is damaged. If you are sure that it is this "
      "job's, pass `--journal-accept-edits`",
      path));
}

void lock_out_other_jobs(File& file, const std::string& path) {
  const File::Claim answer = file.claim_for_job();
  if (answer == File::Claim::Refused) {
    throw os::Error(fmt::format("the journal {} is in use by another job", path));
  }
  if (answer == File::Claim::Unsupported) {
    fmt::print(stderr, "{}: warning: its file system has no locks, so start no second job on it\n",
               path);
  }
}

}  // namespace

void require_same_job(std::string_view recorded, const Identity& job, const std::string& path) {
  require_job_record(recorded, path);
  if (!has_source_of(recorded, job)) {
    throw os::Error(fmt::format(
        "{} is the journal of other source: {}, as it was then. If the edits leave its results "
        "right, pass `--journal-accept-edits`. If not, name another journal",
        path, plain_text(member_of(recorded, "name"))));
  }
  require_same_params(recorded, job, path);
}

std::unique_ptr<File> claim(const std::string& path, const Identity& job, bool accepts_edits) {
  auto file = std::make_unique<File>(path, File::Use::CreateAndAppend);
  lock_out_other_jobs(*file, path);
  const Contents contents = read_contents(file->text(), path);
  if (contents.is_blank()) {
    file->truncate(0);
    file->append(first_line() + job_record_of(job));
    return file;
  }
  (accepts_edits ? require_same_params : require_same_job)(contents.job, job, path);
  const bool is_edited = !has_source_of(contents.job, job);

  fmt::print(stderr, "{}", describe_damage(contents, path));
  if (contents.is_cut) file->truncate(contents.whole_bytes);
  if (is_edited) file->append(job_record_of(job));
  return file;
}

}  // namespace lqc::journal
