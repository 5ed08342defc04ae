#include <fmt/format.h>

#include <array>
#include <iterator>
#include <map>
#include <nlohmann/json.hpp>
#include <unordered_map>

#include "observe/profile.hpp"
#include "observe/units.hpp"
#include "runtime/failure.hpp"

namespace lqc::observe {
namespace {

using Json = nlohmann::ordered_json;

/// A file's name need not be UTF-8.
std::string dumped(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

Json with_figures(Json json, const Figures& figures) {
  json["messages"] = figures.messages;
  json["bytes"] = figures.bytes;
  json["barriers"] = figures.barriers;
  json["compute_seconds"] = seconds(figures.computing);
  json["wait_seconds"] = seconds(figures.waiting);
  json["barrier_seconds"] = seconds(figures.in_barriers);
  return json;
}

Json json_of(const Profile& profile, Line line) {
  return {{"file", profile.run.sources[line.file].name},
          {"line", line.number},
          {"source", profile.source(line)}};
}

/// Writes events as text, because a tree of them would take ten times the memory.
class TraceWriter {
 public:
  explicit TraceWriter(const Profile& profile) : profile_(profile) {}

  std::string write() && {
    text_ = "{\"traceEvents\":[\n";
    text_ += R"({"ph":"M","name":"process_name","pid":1,"tid":0,"args":{"name":"lqc"}})";
    for_each_rank([&](Rank rank, const Record& record) {
      add_track(rank);
      for (const Event& event : record.events) {
        add_slice(rank, event);
        if (event.anchor != 0) anchors_[event.anchor] = {rank, &event};
      }
    });
    for_each_rank([&](Rank rank, const Record& record) {
      for (const Event& event : record.events) add_arrow({rank, &event});
    });
    add("\n],\"displayTimeUnit\":\"ns\",\"otherData\":{{\"dropped_events\":{}}}}}\n",
        profile_.dropped_events);
    return std::move(text_);
  }

 private:
  struct End {
    Rank rank = 0;
    const Event* event = nullptr;
  };
  /// As JSON: the name of a computation, and the first members of `args`.
  struct Wording {
    std::string place;
    std::string members;
  };

  template <class... Arguments>
  void add(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    fmt::format_to(std::back_inserter(text_), format, std::forward<Arguments>(arguments)...);
  }

  template <class Visit>
  void for_each_rank(const Visit& visit) const {
    Rank rank = 0;
    for (const Record& record : profile_.run.records) visit(rank++, record);
  }

  static std::string microseconds(Nanoseconds time) {
    return fmt::format("{}.{:03}", time / 1000, time % 1000);
  }

  const Wording& wording_of(Line line) {
    const auto [known, is_new] = wordings_.try_emplace(line);
    if (is_new) {
      const std::string object = dumped(json_of(profile_, line));
      known->second = {dumped(profile_.place(line)), object.substr(1, object.size() - 2)};
    }
    return known->second;
  }

  void add_track(Rank rank) {
    constexpr const char* kStart = ",\n{\"ph\":\"M\",\"pid\":1,\"tid\":";
    add(R"({}{},"name":"thread_name","args":{{"name":{}}}}})", kStart, rank,
        dumped(runtime::describe_rank(rank, profile_.run.program)));
    add(R"({}{},"name":"thread_sort_index","args":{{"sort_index":{}}}}})", kStart, rank, rank);
  }

  void add_slice(Rank rank, const Event& event) {
    constexpr std::array kNames{
        "compute",           "send",    "receive",   "exchange",    "wait",
        "open communicator", "barrier", "broadcast", "scatter",     "gather",
        "alltoall",          "reduce",  "scan",      "not recorded"};
    static_assert(kNames.size() == static_cast<std::size_t>(Event::Kind::Unrecorded) + 1);
    const char* const kind = kNames[static_cast<std::size_t>(event.kind)];
    const Wording& wording = wording_of(event.line);
    text_ += ",\n";
    add(R"({{"ph":"X","pid":1,"tid":{},"ts":{},"dur":{},"cat":"{}","name":{},"args":{{{})", rank,
        microseconds(event.begin - profile_.begin), microseconds(event.end - event.begin), kind,
        event.kind == Event::Kind::Compute ? wording.place : fmt::format("\"{}\"", kind),
        wording.members);
    if (event.peer >= 0) add(R"(,"peer":{})", event.peer);
    if (event.bytes > 0) add(R"(,"bytes":{})", event.bytes);
    text_ += "}}";
  }

  /// An arrow belongs to the slices that enclose its ends, so those lie just inside. There is none
  /// if the other rank's trace was full.
  void add_arrow(End linked) {
    const auto anchor = anchors_.find(linked.event->link);
    if (anchor == anchors_.end()) return;
    const Event::Kind kind = linked.event->kind;
    const bool is_to_root = kind == Event::Kind::Gather || kind == Event::Kind::Reduce;
    const End from = is_to_root ? linked : anchor->second;
    const End to = is_to_root ? anchor->second : linked;
    ++arrows_;
    add_arrow_end(R"("ph":"s")", from.rank, from.event->begin + 1);
    add_arrow_end(R"("ph":"f","bp":"e")", to.rank, to.event->end - 1);
  }

  void add_arrow_end(const char* phase, Rank rank, Nanoseconds time) {
    text_ += ",\n";
    add(R"({{{},"pid":1,"tid":{},"ts":{},"id":{},"cat":"message","name":"message"}})", phase, rank,
        microseconds(time - profile_.begin), arrows_);
  }

  const Profile& profile_;
  std::string text_;
  std::map<Line, Wording> wordings_;
  std::unordered_map<std::uint64_t, End> anchors_;
  std::uint64_t arrows_ = 0;
};

}  // namespace

std::string stats_json(const Profile& profile) {
  Json lines = Json::array();
  for (const Row& row : profile.rows) {
    Json line = with_figures(json_of(profile, row.line), row.sum);
    line["ranks"] = row.ranks;
    line["imbalance"] = row.imbalance();
    line["slowest_rank"] = row.slowest;
    lines.push_back(std::move(line));
  }
  Json ranks = Json::array();
  for (const Figures& figures : profile.by_rank) {
    ranks.push_back(with_figures({{"rank", ranks.size()}}, figures));
  }
  Json copies = Json::array();
  for (const LineCopies& sum : profile.copies) {
    Json line = json_of(profile, sum.line);
    line["copies"] = sum.count;
    line["bytes"] = sum.bytes;
    copies.push_back(std::move(line));
  }
  const Json all = {{"simulated", profile.run.is_simulated},
                    {"elapsed_seconds", seconds(profile.elapsed)},
                    {"compile_seconds", profile.compile_seconds},
                    {"total", with_figures(Json::object(), profile.total)},
                    {"lines", std::move(lines)},
                    {"ranks", std::move(ranks)},
                    {"copies", std::move(copies)},
                    {"interpreted", profile.interpreted},
                    {"advice", advise(profile)}};
  return dumped(all, 2) + '\n';
}

std::string trace_json(const Profile& profile) {
  return TraceWriter(profile).write();
}

}  // namespace lqc::observe
