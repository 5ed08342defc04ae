#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "syntax/load.hpp"

namespace lqc::lsp {

/// A language server as a function from bytes to bytes. It needs the large stack of any phase.
class Server {
 public:
  /// `canonical` gives the one absolute path of a file, whether or not it exists.
  Server(syntax::Reader read, std::function<std::string(const std::string&)> canonical);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  ~Server();

  /// Takes any piece of the client's stream, and gives the answers.
  std::string receive(std::string_view bytes);
  /// Gives the diagnostics that have changed. Call it when no input is waiting, so that a burst of
  /// keystrokes is checked once.
  std::string idle();
  /// Present once the client has said `exit`.
  std::optional<int> exit_status() const;

 private:
  class Session;
  std::unique_ptr<Session> session_;
};

}  // namespace lqc::lsp
