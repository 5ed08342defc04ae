#include "observe/timeline.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

namespace lqc::observe {

Nanoseconds clock_now() {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

Nanoseconds CompileMeter::take() {
  double seconds = 0;
  for (const local::HotFunction& function : code_->hot_functions())
    seconds += function.compile_seconds;
  const auto all = static_cast<Nanoseconds>(seconds * 1e9);
  return all - std::exchange(taken_, all);
}

void Timeline::prepare(const Sources& sources, CompileMeter& compiling, std::size_t most_events) {
  compiling_ = &compiling;
  sources_ = &sources;
  most_events_ = most_events;
}

/// Null for the library's code, which is charged to the line that called it.
Timeline::Entry* Timeline::entry_of(Span span) {
  const auto [known, is_new] =
      entries_by_place_.try_emplace((std::uint64_t{span.file.index} << 32U) | span.begin);
  if (is_new && span.file.index < sources_->size() && !(*sources_)[span.file].is_library) {
    const Line line{span.file, sources_->line_number(span.file, span.begin)};
    known->second = &*lines_.try_emplace(line).first;
  }
  return known->second;
}

void Timeline::begin_step(Span span) {
  Entry* const entry = entry_of(span);
  if (entry == nullptr || entry == current_) return;
  if (current_ == nullptr) {
    record_.header.begin = charged_until_ = traced_until_ = clock_now();
  } else {
    charge_computing();
    add_computation(charged_until_);
  }
  current_ = entry;
}

void Timeline::end_steps() {
  if (current_ == nullptr) return;
  if (is_paused_) resume({.kind = Event::Kind::Wait});
  charge_computing();
  add_computation(charged_until_);
  record_.header.end = charged_until_;
  if (record_.header.dropped_events > 0) {
    const Event& last = record_.events.back();
    record_.events.push_back({.kind = Event::Kind::Unrecorded,
                              .line = last.line,
                              .begin = last.end,
                              .end = charged_until_});
  }
  current_ = nullptr;
}

void Timeline::charge(Nanoseconds& account) noexcept {
  // Even by a coarse clock, an event has an instant inside it for an arrow to hold on to.
  const Nanoseconds now = std::max(clock_now(), charged_until_ + 2);
  account += now - std::exchange(charged_until_, now);
}

void Timeline::charge_computing() {
  constexpr Nanoseconds kShortestCompilation = 500'000;
  Nanoseconds time = 0;
  charge(time);
  if (time >= kShortestCompilation) time -= std::min(time, compiling_->take());
  figures().computing += time;
}

void Timeline::pause() {
  if (current_ == nullptr) return;
  charge_computing();
  is_paused_ = true;
}

void Timeline::resume(Event event) {
  if (!std::exchange(is_paused_, false)) return;
  event.line = current_->first;
  event.begin = charged_until_;
  charge(event.kind == Event::Kind::Barrier ? figures().in_barriers : figures().waiting);
  event.end = charged_until_;
  add_computation(event.begin);
  add(event);
}

void Timeline::resume_after_poll() {
  constexpr Nanoseconds kShortestShown = 20'000;
  if (most_events_ > 0 && clock_now() - charged_until_ >= kShortestShown) {
    resume({.kind = Event::Kind::Wait});
  } else {
    resume_unseen();
  }
}

void Timeline::resume_unseen() noexcept {
  if (std::exchange(is_paused_, false)) charge(figures().waiting);
}

void Timeline::add_computation(Nanoseconds end) {
  add({.line = current_->first, .begin = traced_until_, .end = end});
}

void Timeline::add(const Event& event) {
  traced_until_ = event.end;
  if (has_room()) {
    record_.events.push_back(event);
  } else if (most_events_ > 0) {
    ++record_.header.dropped_events;
  }
}

Record Timeline::take_record() {
  end_steps();
  for (const auto& [line, figures] : lines_) record_.lines.push_back({line, figures});
  return std::move(record_);
}

}  // namespace lqc::observe
