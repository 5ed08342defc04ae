#include "runtime/transfers/transfer.hpp"

namespace lqc::runtime {

void Requests::send(Endpoint& endpoint, Rank to, Tag tag, Bytes data) {
  endpoint.for_each_piece(data, [&](Bytes piece) {
    const SendMode mode = endpoint.next_mode(to, piece.size());
    started_.push_back({to, endpoint.transport().start_send(to, tag, piece, mode)});
  });
}

void Requests::receive(Endpoint& endpoint, Rank from, Tag tag, MutableBytes data) {
  endpoint.for_each_piece(data, [&](MutableBytes piece) {
    started_.push_back({from, endpoint.transport().start_receive(from, tag, piece)});
  });
}

bool Requests::end(Endpoint& endpoint, Pace pace) {
  for (; ended_ < started_.size(); ++ended_) {
    const auto [peer, request] = started_[ended_];
    if (pace == Pace::Wait) {
      const Endpoint::Waiting waiting(endpoint, peer);
      endpoint.transport().wait(request);
    } else if (pace == Pace::Start || !endpoint.transport().test(request)) {
      return false;
    }
  }
  started_.clear();
  ended_ = 0;
  return true;
}

}  // namespace lqc::runtime
