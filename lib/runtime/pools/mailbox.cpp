#include "runtime/pools/mailbox.hpp"

#include <utility>

namespace lqc::runtime {

bool Mailbox::is_done(Transfer& transfer) {
  std::vector<Request>& requests = transfer.requests;
  while (!requests.empty() && endpoint_.transport().test(requests.back())) requests.pop_back();
  return requests.empty();
}

void Mailbox::post(Rank to, Tag tag, ByteBuffer content) {
  // Checking only when the list has doubled keeps the cost of a letter apart from the rank count.
  if (leaving_.size() > 2 * left_after_last_check_) {
    leaving_.remove_if([&](Transfer& transfer) { return is_done(transfer); });
    left_after_last_check_ = leaving_.size();
  }
  Transfer& transfer = leaving_.emplace_back(Transfer{to, std::move(content), posted_++});
  const auto start = [&](Tag used, Bytes data) {
    transfer.requests.push_back(
        endpoint_.transport().start_send(to, used, data, leads_.next_mode(to, data.size())));
  };
  transfer.size = transfer.content.size();
  if (transfer.size <= endpoint_.piece_bytes()) return start(tag, transfer.content.bytes());
  start(tag, bytes_of(transfer.size));
  endpoint_.for_each_piece(transfer.content.bytes(),
                           [&](Bytes piece) { start(Tag::Piece, piece); });
}

void Mailbox::see_off(std::uint64_t earlier, std::int64_t time) {
  if (earlier == posted_) return;
  Transport& clock = endpoint_.transport();
  const std::int64_t start = clock.now();
  for (auto transfer = leaving_.rbegin();
       transfer != leaving_.rend() && transfer->number >= earlier; ++transfer) {
    while (!is_done(*transfer)) {
      if (clock.now() - start > time) return;
    }
  }
}

void Mailbox::flush() {
  for (const Transfer& transfer : leaving_) {
    const Endpoint::Waiting waiting(endpoint_, transfer.peer);
    for (const Request request : transfer.requests) endpoint_.transport().wait(request);
  }
  leaving_.clear();
  left_after_last_check_ = 0;
}

void Mailbox::start_receiving(const Envelope& envelope) {
  Transport& transport = endpoint_.transport();
  Transfer& transfer = arriving_.emplace_back(Transfer{envelope.source});
  const auto start = [&](Tag tag, MutableBytes data) {
    transfer.requests.push_back(transport.start_receive(envelope.source, tag, data));
  };
  if (envelope.size != sizeof transfer.size) {
    return start(envelope.tag, transfer.content.extend(envelope.size));
  }
  transport.receive(envelope.source, envelope.tag, mutable_bytes_of(transfer.size));
  endpoint_.for_each_piece(transfer.content.extend(transfer.size),
                           [&](MutableBytes piece) { start(Tag::Piece, piece); });
}

std::optional<Mailbox::Letter> Mailbox::take_arrival() {
  for (auto transfer = arriving_.begin(); transfer != arriving_.end(); ++transfer) {
    if (!is_done(*transfer)) continue;
    Letter letter{transfer->peer, std::move(transfer->content)};
    arriving_.erase(transfer);
    return letter;
  }
  return std::nullopt;
}

std::optional<Mailbox::Letter> Mailbox::poll(Rank from, Tag tag) {
  if (std::optional<Letter> letter = take_arrival()) return letter;
  if (from != kAnyRank && !arriving_.empty()) return std::nullopt;
  const std::optional<Envelope> envelope = endpoint_.transport().try_probe(from, tag);
  if (!envelope) return std::nullopt;
  start_receiving(*envelope);
  return take_arrival();
}

Mailbox::Letter Mailbox::wait(Rank from, Tag tag) {
  const Endpoint::Waiting waiting(endpoint_, from);
  if (arriving_.empty()) start_receiving(endpoint_.transport().probe(from, tag));
  if (std::optional<Letter> letter = poll(from, tag)) return std::move(*letter);
  // The sender of a long letter may have gone into a task. Time that its bytes could need, at
  // 100 MB/s, does not count as waiting.
  Transport& transport = endpoint_.transport();
  const std::int64_t start = transport.now();
  while (true) {
    if (std::optional<Letter> letter = poll(from, tag)) return std::move(*letter);
    std::int64_t waited = transport.now() - start;
    for (const Transfer& transfer : arriving_) waited -= 10 * std::ssize(transfer.content.bytes());
    transport.rest(waited);
  }
}

}  // namespace lqc::runtime
