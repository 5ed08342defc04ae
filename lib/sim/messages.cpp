#include "sim/messages.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lqc::sim {

using runtime::Communicator;
using runtime::Envelope;
using runtime::Request;
using runtime::Tag;

namespace {

template <class List>
auto first_with_tag(List& messages, Tag tag, Communicator on) {
  return std::find_if(messages.begin(), messages.end(), [&](const auto& message) {
    return message.on == on && (tag == Tag::Any || message.tag == tag);
  });
}

std::string waits_for_message(Rank from) {
  if (from == runtime::kAnyRank) return "waits for a message from any rank";
  return fmt::format("waits for a message from rank {}", from);
}

}  // namespace

Messages::Messages(Scheduler& scheduler, Traffic& traffic, Rank ranks)
    : scheduler_(scheduler), traffic_(traffic), inboxes_(static_cast<std::size_t>(ranks)) {}

Request Messages::begin(Transfer transfer) {
  if (unused_.empty()) {
    transfers_.push_back(transfer);
    return static_cast<Request>(transfers_.size() - 1);
  }
  const Request request = unused_.back();
  unused_.pop_back();
  this->transfer(request) = transfer;
  return request;
}

void Messages::finish(Request request) {
  transfer(request).done = true;
  scheduler_.wake(transfer(request).owner);
}

void Messages::deliver(Rank from, runtime::Bytes data, const PostedReceive& receive) {
  if (data.size() > receive.data.size() ||
      (data.size() < receive.data.size() && receive.tag != Tag::FaceHeader)) {
    scheduler_.halt(fmt::format("rank {} sends {} bytes, and rank {} expects {}", from, data.size(),
                                transfer(receive.request).owner, receive.data.size()));
    scheduler_.yield();
  }
  std::copy(data.begin(), data.end(), receive.data.begin());
  finish(receive.request);
}

Request Messages::start_send(Rank self, Rank to, Tag tag, runtime::Bytes data,
                             runtime::SendMode mode, Communicator on) {
  ++traffic_.messages;
  traffic_.bytes += data.size();
  const Request request = begin({.owner = self, .peer = to, .is_send = true});
  Inbox& inbox = inboxes_.at(static_cast<std::size_t>(to));
  const auto posted = std::find_if(inbox.posted.begin(), inbox.posted.end(), [&](const auto& each) {
    return each.from == self && each.tag == tag && each.on == on;
  });
  if (posted != inbox.posted.end()) {
    deliver(self, data, *posted);
    inbox.posted.erase(posted);
    finish(request);
    return request;
  }
  if (mode == runtime::SendMode::Synchronous) {
    inbox.by_source[self].push_back({.tag = tag, .on = on, .sender = request, .borrowed = data});
  } else {
    inbox.by_source[self].push_back({.tag = tag, .on = on, .buffered = {data.begin(), data.end()}});
    finish(request);
  }
  traffic_.most_unreceived = std::max<std::uint64_t>(traffic_.most_unreceived, ++inbox.count);
  scheduler_.wake(to);
  return request;
}

Request Messages::start_receive(Rank self, Rank from, Tag tag, runtime::MutableBytes data,
                                Communicator on) {
  const PostedReceive receive{from, tag, on, data, begin({.owner = self, .peer = from})};
  Inbox& inbox = inboxes_[static_cast<std::size_t>(self)];
  if (const auto source = inbox.by_source.find(from); source != inbox.by_source.end()) {
    std::list<Message>& messages = source->second;
    if (const auto message = first_with_tag(messages, tag, on); message != messages.end()) {
      deliver(from, message->data(), receive);
      if (const std::optional<Request> sender = message->sender) finish(*sender);
      messages.erase(message);
      if (messages.empty()) inbox.by_source.erase(source);
      --inbox.count;
      return receive.request;
    }
  }
  inbox.posted.push_back(receive);
  return receive.request;
}

bool Messages::test(Request request) {
  if (!transfer(request).done) return false;
  transfer(request).in_use = false;
  unused_.push_back(request);
  return true;
}

std::string Messages::describe(Request request) {
  const Transfer& pending = transfer(request);
  if (!pending.is_send) return waits_for_message(pending.peer);
  return fmt::format("waits for rank {} to receive its message", pending.peer);
}

std::optional<Envelope> Messages::find(Rank self, Rank from, Tag tag, Communicator on) {
  auto& sources = inboxes_[static_cast<std::size_t>(self)].by_source;
  const bool any = from == runtime::kAnyRank;
  auto source = any ? sources.lower_bound(static_cast<Rank>(scheduler_.random(inboxes_.size())))
                    : sources.find(from);
  if (!any && source == sources.end()) return std::nullopt;
  for (std::size_t left = any ? sources.size() : 1; left > 0; --left, ++source) {
    if (source == sources.end()) source = sources.begin();
    if (const auto found = first_with_tag(source->second, tag, on); found != source->second.end()) {
      return Envelope{source->first, found->tag, found->data().size()};
    }
  }
  return std::nullopt;
}

Envelope Messages::probe(Rank self, Rank from, Tag tag) {
  Envelope envelope;
  const auto arrived = [&] {
    const std::optional<Envelope> found = find(self, from, tag);
    envelope = found.value_or(envelope);
    return found.has_value();
  };
  scheduler_.wait_until(arrived, [&] { return waits_for_message(from); });
  return envelope;
}

std::optional<std::string> Messages::leftover() const {
  for (std::size_t rank = 0; rank < inboxes_.size(); ++rank) {
    if (inboxes_[rank].count == 0) continue;
    const auto& [source, messages] = *inboxes_[rank].by_source.begin();
    return fmt::format("rank {} never received a message of {} bytes from rank {}", rank,
                       messages.front().data().size(), source);
  }
  for (const Transfer& pending : transfers_) {
    if (pending.in_use) {
      return fmt::format("rank {} left a transfer with rank {} unfinished", pending.owner,
                         pending.peer);
    }
  }
  return std::nullopt;
}

}  // namespace lqc::sim
