#include "whereabouts.hpp"

#include <dlfcn.h>
#include <unistd.h>
#include <unwind.h>

#include <cerrno>
#include <cstdint>

#include "runtime/group.hpp"

namespace lqc::cli {
namespace {

/// The addresses of the innermost calls that a signal interrupted.
struct Frames {
  std::array<std::uintptr_t, 8> addresses{};
  std::size_t count = 0;
};

Frames interrupted_frames() {
  Frames frames;
  const auto visit = [](_Unwind_Context* frame, void* erased) {
    auto& [addresses, count] = *static_cast<Frames*>(erased);
    // Only the frame that was interrupted has an exact address. Those before it are the handler's.
    int is_exact = 0;
    const std::uintptr_t next = _Unwind_GetIPInfo(frame, &is_exact);
    if (is_exact != 0 || count > 0) addresses[count++] = is_exact != 0 ? next : next - 1;
    return count == addresses.size() ? _URC_END_OF_STACK : _URC_NO_REASON;
  };
  _Unwind_Backtrace(visit, &frames);
  return frames;
}

}  // namespace

bool is_waiting(const runtime::Activity& activity) {
  return !activity.span || activity.wait.peer != runtime::kNoRank || activity.wait.group != nullptr;
}

void Report::add_heading(std::string_view severity, int rank, const api::Job* job,
                         const runtime::Activity& activity) {
  if (job != nullptr && activity.span) {
    const Sources& sources = job->compilation().sources;
    const Position at = sources.position(*activity.span);
    add("{}:{}:{}", sources[activity.span->file].name, at.line, at.column);
  } else {
    add("lqc");
  }
  add(": {}: ", severity);
  add_rank(rank, job);
  add(": ");
}

void Report::add_activity(const api::Job& job, const runtime::Activity& activity) {
  if (!activity.span) {
    add("finished, and waiting for the rest to finish");
  } else if (activity.wait.peer == runtime::kAnyRank) {
    add("waiting for any worker of a farm");
  } else if (activity.wait.peer != runtime::kNoRank) {
    add("waiting for ");
    add_rank(activity.wait.peer, &job);
  } else if (activity.wait.group != nullptr) {
    add("waiting in a barrier or collective of ranks ");
    add_ranks(activity.wait.group->ranks());
  } else {
    add("running local code");
    if (activity.task != nullptr) add_task(*activity.task, true);
  }
}

void Report::add_task(const runtime::RunningTask& task, bool with_value) {
  constexpr std::size_t kLongestShown = 120;
  task.index < 0 ? add(" (in a task") : add(" (in task {}", task.index);
  add(" of the {}", spelling(task.pool));
  if (with_value && task.value != nullptr) {
    add(", which is ");
    add_value(local::View::of(*task.value), std::min(size_ + kLongestShown, text_.size() - 1));
  }
  add(")");
}

// The library's own printer allocates, and a crash may have left the allocator locked.
void Report::add_value(const local::View& value, std::size_t end) {
  using local::ShapeKind;
  const local::Shape& shape = *value.shape;
  if (size_ >= end) return add("...");
  if (shape.is(ShapeKind::Bool)) return add("{}", value.word != 0);
  if (shape.is_real()) return add("{}", value.real());
  if (shape.exceeds_int()) return add("{}", value.word);
  if (shape.is_integer()) return add("{}", static_cast<std::int64_t>(value.word));
  if (shape.is(ShapeKind::String)) {
    const std::string_view text = value.bytes();
    const std::string_view shown = text.substr(0, std::min(text.find('\n'), end - size_));
    return add("\"{}{}\"", shown, shown.size() < text.size() ? "..." : "");
  }
  const bool is_array = shape.is(ShapeKind::Array);
  if (!is_array && shape.variants.empty()) return add("...");
  if (shape.is(ShapeKind::Struct)) add("{}", shape.data->name);
  if (shape.is(ShapeKind::Enum)) add("{}", shape.data->variants[value.variant()].name);
  const local::Parts parts(value);
  if (shape.is(ShapeKind::Enum) && parts.size() == 0) return;
  add("{}", is_array ? '[' : '(');
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const bool is_last_shown = size_ >= end;
    if (i > 0) add(", ");
    add_value(parts[i], end);
    if (is_last_shown) break;
  }
  add("{}", is_array ? ']' : ')');
}

void Report::add_foreign_frames() {
  Dl_info own{};
  dladdr(reinterpret_cast<const void*>(&is_waiting), &own);
  const Frames frames = interrupted_frames();
  for (const std::uintptr_t address : std::span(frames.addresses).first(frames.count)) {
    Dl_info found{};
    if (dladdr(reinterpret_cast<const void*>(address), &found) == 0 ||
        found.dli_fbase == own.dli_fbase ||
        std::string_view(found.dli_fname).find("/libffi.") != std::string_view::npos) {
      return;
    }
    add("\n  in {}+{:#x}", found.dli_fname,
        address - reinterpret_cast<std::uintptr_t>(found.dli_fbase));
    if (found.dli_sname != nullptr) add(" ({})", found.dli_sname);
  }
}

void Report::print() {
  text_[size_++] = '\n';
  while (write(STDERR_FILENO, text_.data(), size_) < 0 && errno == EINTR) {
  }
  size_ = 0;
}

void Report::add_rank(int rank, const api::Job* job) {
  add("rank {}", rank);
  if (job == nullptr) return;
  if (const core::NamedRanks* declaration = job->compilation().program.declaration_of(rank)) {
    add(" ({})", declaration->name);
  }
}

void Report::add_ranks(const core::RankSet& ranks) {
  constexpr std::size_t kMostShown = 16;
  std::size_t shown = 0;
  for (const auto& [begin, end] : ranks.intervals()) {
    if (shown == kMostShown) return add(" and more");
    add("{}{}", shown++ == 0 ? "" : ", ", begin);
    if (end - begin > 1) add("{}{}", end - begin == 2 ? ", " : " to ", end - 1);
  }
}

}  // namespace lqc::cli
