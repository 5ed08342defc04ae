// JSON-RPC, and the methods of the Language Server Protocol. No other file knows JSON.

#include "lsp/server.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <stdexcept>
#include <utility>

#include "lsp/describe.hpp"
#include "lsp/formatting.hpp"
#include "lsp/framing.hpp"
#include "lsp/workspace.hpp"

namespace lqc::lsp {
namespace {

using Json = nlohmann::json;

enum class RpcError : std::int16_t {
  Parse = -32700,
  InvalidRequest = -32600,
  MethodNotFound = -32601,
  InvalidParams = -32602,
  Internal = -32603,
  NotInitialized = -32002,
};

struct Refusal : std::runtime_error {
  Refusal(RpcError why, const std::string& message) : std::runtime_error(message), code(why) {}
  RpcError code;
};

/// Null if `object` is no object, or lacks it.
const Json& member(const Json& object, const char* name) {
  static const Json kAbsent;
  const auto found = object.find(name);
  return found == object.end() ? kAbsent : *found;
}

std::string uri_in(const Json& params) {
  return params.at("textDocument").at("uri").get<std::string>();
}

Point point_in(const Json& position) {
  const auto count = [&](const char* name) {
    const Json& number = position.at(name);
    if (!number.is_number_unsigned()) {
      throw Refusal(RpcError::InvalidParams, fmt::format("`{}` must be a count", name));
    }
    return static_cast<std::uint32_t>(
        std::min<std::uint64_t>(number.get<std::uint64_t>(), UINT32_MAX));
  };
  return {count("line"), count("character")};
}

Json json_of(Point point) {
  return {{"line", point.line}, {"character", point.character}};
}

Json json_of(const Range& range) {
  return {{"start", json_of(range.start)}, {"end", json_of(range.end)}};
}

Json json_of(const Place& place) {
  return {{"uri", place.uri}, {"range", json_of(place.range)}};
}

Json json_of(const Problem& problem) {
  constexpr int kErrorSeverity = 1;
  Json related = Json::array();
  for (const auto& [place, text] : problem.related) {
    related.push_back({{"location", json_of(place)}, {"message", text}});
  }
  return {{"range", json_of(problem.place.range)},
          {"severity", kErrorSeverity},
          {"source", "lqc"},
          {"code", problem.code},
          {"message", problem.message},
          {"relatedInformation", std::move(related)}};
}

Json code_action(const Problem& problem, const Problem::QuickFix& fix) {
  Json action{{"title", fix.title}, {"kind", "quickfix"}, {"isPreferred", true}};
  action["diagnostics"].push_back(json_of(problem));
  action["edit"]["changes"][fix.place.uri].push_back(
      {{"range", json_of(fix.place.range)}, {"newText", fix.replacement}});
  return action;
}

/// Whether an optional list of the client's has `word`.
bool allows(const Json& list, std::string_view word) {
  return !list.is_array() || std::any_of(list.begin(), list.end(), [&](const Json& item) {
    return item.is_string() && item.get_ref<const std::string&>() == word;
  });
}

}  // namespace

class Server::Session {
 public:
  explicit Session(FileView disk) : workspace_(std::move(disk)) {}

  std::string receive(std::string_view bytes) {
    input_.append(bytes);
    while (!exit_status_) {
      const std::optional<std::string> body = input_.next();
      if (!body) break;
      handle(Json::parse(*body, nullptr, false));
    }
    return std::exchange(output_, {});
  }

  std::string idle() {
    if (state_ == State::Running && std::exchange(is_stale_, false)) {
      guarded(nullptr, [&] { publish(); });
    }
    return std::exchange(output_, {});
  }

  std::optional<int> exit_status() const { return exit_status_; }

 private:
  enum class State : std::uint8_t { New, Running, ShutDown };

  void send(Json message) {
    message["jsonrpc"] = "2.0";
    output_ += frame(message.dump(-1, ' ', false, Json::error_handler_t::replace));
  }

  void send_error(const Json& id, RpcError code, std::string_view message) {
    send({{"id", id}, {"error", {{"code", static_cast<int>(code)}, {"message", message}}}});
  }

  /// A failure is the answer to the request `id`. Where there is none, it goes to the client's log.
  void guarded(const Json& id, const std::function<void()>& work) {
    const auto report = [&](RpcError code, std::string_view message) {
      if (id.is_null()) {
        send({{"method", "window/logMessage"}, {"params", {{"type", 1}, {"message", message}}}});
      } else {
        send_error(id, code, message);
      }
    };
    try {
      work();
    } catch (const Refusal& refusal) {
      report(refusal.code, refusal.what());
    } catch (const Json::exception& error) {
      report(RpcError::InvalidParams, error.what());
    } catch (const std::exception& error) {
      report(RpcError::Internal, error.what());
    }
  }

  void handle(const Json& message) {
    const Json& id = member(message, "id");
    const Json& method = member(message, "method");
    const Json& params = member(message, "params");
    const bool has_id = id.is_number() || id.is_string();
    if (message.is_discarded()) {
      send_error(nullptr, RpcError::Parse, "this message is not JSON with a Content-Length");
    } else if (method.is_string() && has_id) {
      guarded(id, [&] {
        Json result = answer(method.get<std::string>(), params);
        send({{"id", id}, {"result", std::move(result)}});
      });
    } else if (method.is_string() && id.is_null()) {
      guarded(id, [&] { take_notice(method.get<std::string>(), params); });
    } else if (!message.contains("result") && !message.contains("error")) {
      send_error(has_id ? id : Json(), RpcError::InvalidRequest, "this message is not a request");
    }
  }

  Json answer(const std::string& method, const Json& params) {
    if (state_ == State::New) {
      if (method == "initialize") return initialize(params);
      throw Refusal(RpcError::NotInitialized, "`initialize` comes first");
    }
    if (state_ == State::ShutDown || method == "initialize") {
      throw Refusal(RpcError::InvalidRequest, fmt::format("it is too late for `{}`", method));
    }
    if (method == "textDocument/hover") return hover(params);
    if (method == "textDocument/definition") return definition(params);
    if (method == "textDocument/codeAction") return code_actions(params);
    if (method == "textDocument/formatting") return formatting(params);
    if (method != "shutdown") {
      throw Refusal(RpcError::MethodNotFound, fmt::format("there is no method `{}`", method));
    }
    state_ = State::ShutDown;
    return nullptr;
  }

  void take_notice(const std::string& method, const Json& params) {
    if (method == "exit") exit_status_ = state_ == State::ShutDown ? 0 : 1;
    if (state_ != State::Running) return;
    if (method == "textDocument/didOpen") {
      workspace_.open(uri_in(params), params.at("textDocument").at("text").get<std::string>());
      published_.erase(uri_in(params));
    } else if (method == "textDocument/didChange") {
      change(params);
    } else if (method == "textDocument/didClose") {
      workspace_.close(uri_in(params));
    } else if (method == "textDocument/didSave" || method == "workspace/didChangeWatchedFiles") {
      workspace_.forget_analyses();
    } else {
      return;
    }
    is_stale_ = true;
  }

  Json initialize(const Json& params) {
    constexpr int kWholeText = 1;
    const Json& of_documents = member(member(params, "capabilities"), "textDocument");
    takes_markdown_ = allows(member(member(of_documents, "hover"), "contentFormat"), "markdown");
    state_ = State::Running;
    Json result;
    result["serverInfo"]["name"] = "lqc";
    Json& offered = result["capabilities"];
    offered["textDocumentSync"] = {{"openClose", true}, {"change", kWholeText}, {"save", true}};
    offered["hoverProvider"] = true;
    offered["definitionProvider"] = true;
    offered["documentFormattingProvider"] = true;
    offered["codeActionProvider"]["codeActionKinds"].push_back("quickfix");
    return result;
  }

  void change(const Json& params) {
    const std::string uri = uri_in(params);
    for (const Json& edit : params.at("contentChanges")) {
      if (!member(edit, "range").is_null()) {
        throw Refusal(RpcError::InvalidParams, "a change must carry the whole text");
      }
      if (!workspace_.change(uri, edit.at("text").get<std::string>())) {
        throw Refusal(RpcError::InvalidParams, uri + " is not open");
      }
    }
    // Clients move their marks with the text, so they must hear even what has not changed.
    published_.erase(uri);
  }

  void publish() {
    const auto publish_for = [&](const std::string& uri, const std::vector<Problem>& problems) {
      Json list = Json::array();
      for (const Problem& problem : problems) list.push_back(json_of(problem));
      send({{"method", "textDocument/publishDiagnostics"},
            {"params", {{"uri", uri}, {"diagnostics", std::move(list)}}}});
    };
    auto current = workspace_.problems();
    for (const std::string& uri : shown_) {
      if (!current.contains(uri)) publish_for(uri, {});
    }
    shown_.clear();
    for (const auto& [uri, problems] : current) {
      const auto before = published_.find(uri);
      if (before == published_.end() || before->second != problems) publish_for(uri, problems);
      shown_.push_back(uri);
    }
    published_ = std::move(current);
  }

  /// The analysis is null if there is nothing at the position.
  std::pair<const Analysis*, Description> subject_of(const Json& params) {
    const Point point = point_in(params.at("position"));
    const auto found = workspace_.find(uri_in(params));
    if (!found) return {};
    const auto [analysis, file] = *found;
    auto description = describe_at(*analysis, file, offset_of(point, file, analysis->sources));
    if (!description) return {};
    return {analysis, std::move(*description)};
  }

  Json hover(const Json& params) {
    const auto [analysis, description] = subject_of(params);
    if (analysis == nullptr) return nullptr;
    std::string text =
        takes_markdown_ ? fmt::format("```chor\n{}\n```", description.code) : description.code;
    for (const std::string& paragraph : description.paragraphs) text += "\n\n" + paragraph;
    return {{"contents", {{"kind", takes_markdown_ ? "markdown" : "plaintext"}, {"value", text}}},
            {"range", json_of(range_of(description.subject, analysis->sources))}};
  }

  Json definition(const Json& params) {
    const auto [analysis, description] = subject_of(params);
    if (analysis == nullptr || !description.declaration) return nullptr;
    const std::optional<Place> place = analysis->place_of(*description.declaration);
    return place ? json_of(*place) : Json();
  }

  /// A fix is offered on any line of its error, and on the line that it changes.
  Json code_actions(const Json& params) {
    const std::string uri = uri_in(params);
    const std::uint32_t first = point_in(params.at("range").at("start")).line;
    const std::uint32_t last = point_in(params.at("range").at("end")).line;
    const auto is_near = [&](const Place& place) {
      return place.uri == uri && place.range.start.line <= last && first <= place.range.end.line;
    };
    Json actions = Json::array();
    if (!allows(member(member(params, "context"), "only"), "quickfix")) return actions;
    auto problems = workspace_.problems();
    for (const Problem& problem : problems[uri]) {
      if (problem.fix && (is_near(problem.place) || is_near(problem.fix->place))) {
        actions.push_back(code_action(problem, *problem.fix));
      }
    }
    return actions;
  }

  /// The client's options, such as its tab size, are ignored: there is one style.
  Json formatting(const Json& params) {
    const std::string uri = uri_in(params);
    const std::string* text = workspace_.text_of(uri);
    if (text == nullptr) throw Refusal(RpcError::InvalidParams, uri + " is not open");
    Json edits = Json::array();
    if (const std::optional<TextEdit> edit = formatting_edit(path_of_uri(uri), *text)) {
      edits.push_back({{"range", json_of(edit->range)}, {"newText", edit->replacement}});
    }
    return edits;
  }

  Workspace workspace_;
  Deframer input_;
  std::string output_;
  State state_ = State::New;
  bool takes_markdown_ = true;
  bool is_stale_ = false;           ///< Whether a document has changed since the last `publish`.
  std::vector<std::string> shown_;  ///< The files for which the client has a list of problems.
  std::map<std::string, std::vector<Problem>> published_;  ///< The lists that need no repeating.
  std::optional<int> exit_status_;
};

Server::Server(syntax::Reader read, std::function<std::string(const std::string&)> canonical)
    : session_(std::make_unique<Session>(FileView{std::move(read), std::move(canonical)})) {}

Server::~Server() = default;

std::string Server::receive(std::string_view bytes) {
  return session_->receive(bytes);
}

std::string Server::idle() {
  return session_->idle();
}

std::optional<int> Server::exit_status() const {
  return session_->exit_status();
}

}  // namespace lqc::lsp
