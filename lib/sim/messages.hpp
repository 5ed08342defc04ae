#pragma once

#include <list>
#include <map>
#include <string>
#include <vector>

#include "runtime/transport.hpp"
#include "sim/scheduler.hpp"
#include "sim/traffic.hpp"

namespace lqc::sim {

/// The simulator's point-to-point messages. `self` is always the running rank. A message is seen
/// only on its own communicator, which is the whole one unless another is given.
class Messages {
 public:
  Messages(Scheduler& scheduler, Traffic& traffic, Rank ranks);

  runtime::Request start_send(Rank self, Rank to, runtime::Tag tag, runtime::Bytes data,
                              runtime::SendMode mode, runtime::Communicator on = {});
  runtime::Request start_receive(Rank self, Rank from, runtime::Tag tag, runtime::MutableBytes data,
                                 runtime::Communicator on = {});
  bool test(runtime::Request request);
  /// What a rank that waits for the request is waiting for.
  std::string describe(runtime::Request request);
  std::optional<runtime::Envelope> find(Rank self, Rank from, runtime::Tag tag,
                                        runtime::Communicator on = {});
  runtime::Envelope probe(Rank self, Rank from, runtime::Tag tag);

  /// Describes a message that was never received or a request that never ended, if there is one.
  std::optional<std::string> leftover() const;

 private:
  struct Transfer {
    Rank owner = 0;
    Rank peer = 0;
    bool is_send = false;
    bool done = false;
    bool in_use = true;
  };
  struct Message {
    runtime::Tag tag;
    runtime::Communicator on;
    /// A synchronous send is read from the sender's buffer when it is matched, as a rendezvous is.
    std::optional<runtime::Request> sender;
    runtime::Bytes borrowed;
    std::vector<std::byte> buffered;

    runtime::Bytes data() const { return sender ? borrowed : runtime::Bytes(buffered); }
  };
  struct PostedReceive {
    Rank from;
    runtime::Tag tag;
    runtime::Communicator on;
    runtime::MutableBytes data;
    runtime::Request request;
  };
  struct Inbox {
    std::map<Rank, std::list<Message>> by_source;  ///< No list is empty.
    std::size_t count = 0;
    std::list<PostedReceive> posted;
  };

  Transfer& transfer(runtime::Request request) {
    return transfers_[static_cast<std::size_t>(request)];
  }
  runtime::Request begin(Transfer transfer);
  void finish(runtime::Request request);
  void deliver(Rank from, runtime::Bytes data, const PostedReceive& receive);

  Scheduler& scheduler_;
  Traffic& traffic_;
  std::vector<Inbox> inboxes_;
  std::vector<Transfer> transfers_;
  std::vector<runtime::Request> unused_;
};

}  // namespace lqc::sim
