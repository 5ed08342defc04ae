#include "runtime/grids/halo.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "local/values/error.hpp"

namespace lqc::runtime {
namespace {

/// Open MPI sends this much through shared memory without asking the receiver first. Beside a
/// longer message, one more for the header costs little.
constexpr std::size_t kLongestFirstMessage = 4000;
/// Enough for one statement to serve every level of a multigrid.
constexpr std::size_t kMostHaloPlans = 32;

}  // namespace

void HaloExchange::start(Channel& channel, const Group& members, const local::Value& grid,
                         std::int64_t width, local::Value array,
                         const std::function<void(Rank)>& before_sending_to) {
  Endpoint& endpoint = channel.endpoint();
  array_ = std::move(array);
  plan_ = nullptr;
  is_long_ = has_more_to_start_ = false;
  if (width == 0) return;
  element_ = array_.shape()->element();
  room_ = endpoint.piece_bytes() < kLongestFirstMessage ? 0 : kLongestFirstMessage - sizeof(Header);
  const bool has_bytes = element_->is_plain && element_->stride > 0;
  plan_ = &plan_for({local::Grid::of(grid), members.position(), local::extents_of(array_), width,
                     has_bytes ? static_cast<std::int64_t>(room_ / element_->stride)
                               : std::numeric_limits<std::int64_t>::max()});

  const auto& neighbours = plan_->neighbours;
  if (links_.size() < neighbours.size()) links_.resize(neighbours.size());
  for (std::size_t i = 0; i < neighbours.size(); ++i) {
    links_[i].rank = members.member(neighbours[i].position);
    if (before_sending_to) before_sending_to(links_[i].rank);
  }
  if (!element_->is_plain) return trade_archives(channel);

  is_in_place_ = elements().references == 1;
  kept_.clear();
  std::byte* const kept = kept_.extend(bytes_in(plan_->kept.count)).data();
  for (const WindowCopy& copy : plan_->kept.packs)
    copy.run(elements().data, kept, element_->stride);
  for (std::size_t i = 0; i < neighbours.size(); ++i)
    receive_first(endpoint, neighbours[i], links_[i]);
  for (std::size_t i = 0; i < neighbours.size(); ++i)
    send_faces(endpoint, neighbours[i], links_[i]);
  is_long_ = has_more_to_start_;
}

bool HaloExchange::is_ready_to_finish(Endpoint& endpoint) {
  const auto have_ended = [&](std::vector<Pending>& requests) {
    while (!requests.empty() && endpoint.transport().test(requests.back().request)) {
      requests.pop_back();
    }
    return requests.empty();
  };
  if (plan_ == nullptr || !element_->is_plain) return true;
  if (!have_ended(first_messages_)) return false;
  try {
    await_headers(endpoint);
    if (!have_ended(others_)) return false;
  } catch (const local::RunError&) {  // The faces differ, which `finish` will find again.
  }
  is_long_ = false;
  return true;
}

Rank HaloExchange::awaited() const {
  const std::vector<Pending>& requests = first_messages_.empty() ? others_ : first_messages_;
  return requests.empty() ? kNoRank : requests.back().peer;
}

bool HaloExchange::trades_only_with(Rank rank) const {
  const std::span links(links_.data(), plan_ == nullptr ? 0 : plan_->neighbours.size());
  return std::ranges::all_of(links, [&](const Link& link) { return link.rank == rank; });
}

local::Value HaloExchange::finish(Channel& channel) {
  if (plan_ == nullptr) return std::move(array_);
  if (element_->is_plain) {
    await_headers(channel.endpoint());
    await(channel.endpoint(), others_);
  }
  if (elements().references > 1) array_.words()[0] = local::to_word(make_writable(&elements()));
  settle_slabs();
  for (std::size_t i = 0; i < plan_->neighbours.size(); ++i)
    unpack(plan_->neighbours[i], links_[i]);
  for (const HaloPlan::Wrap& wrap : plan_->wraps) wrap.low.run_with(wrap.high, elements());
  return std::move(array_);
}

const HaloPlan& HaloExchange::plan_for(const HaloPlan::Key& key) {
  const auto found = std::ranges::find(plans_, key, &HaloPlan::key);
  if (found != plans_.end()) return *found;
  check_halo_width(key.grid, key.extents, key.width);
  if (plans_.size() == kMostHaloPlans) plans_.clear();
  return plans_.emplace_back(key);
}

std::size_t HaloExchange::bytes_in(std::int64_t count) const {
  return static_cast<std::size_t>(count) * element_->stride;
}

MutableBytes HaloExchange::slab_at(std::int64_t start) const {
  return {elements().data + bytes_in(start), bytes_in(plan_->slab)};
}

void HaloExchange::receive_first(Endpoint& endpoint, const HaloPlan::Neighbour& from, Link& link) {
  const std::size_t packed = bytes_in(from.packing.count);
  const std::size_t slab = bytes_in(plan_->slab);
  link.incoming.clear();
  link.incoming.room(sizeof(Header) + room_ + (packed > room_ ? packed : 0) +
                     (is_in_place_ ? 0 : from.slabs_received.size() * slab));
  // Whatever shape the neighbour has, its first message fits.
  const MutableBytes first = link.incoming.extend(sizeof(Header) + room_);
  receive(endpoint, link.rank, Tag::FaceHeader, first);
  link.packed = packed > room_ ? link.incoming.extend(packed) : first.subspan(sizeof(Header));
  if (packed > room_ || !from.slabs_received.empty()) has_more_to_start_ = true;
}

void HaloExchange::receive_rest(Endpoint& endpoint, const HaloPlan::Neighbour& from, Link& link) {
  if (link.packed.size() > room_) receive(endpoint, link.rank, Tag::Face, link.packed);
  for (const std::int64_t start : from.slabs_received) {
    const MutableBytes landing =
        is_in_place_ ? slab_at(start) : link.incoming.extend(bytes_in(plan_->slab));
    receive(endpoint, link.rank, Tag::Face, landing);
    if (!is_in_place_) parked_.push_back({start, landing});
  }
}

void HaloExchange::send_faces(Endpoint& endpoint, const HaloPlan::Neighbour& to, Link& link) {
  const std::size_t packed = bytes_in(to.packing.count);
  link.outgoing.clear();
  const MutableBytes message = link.outgoing.extend(sizeof(Header) + packed);
  copy_bytes(bytes_of(Header{plan_->key.extents}), message.data());
  const MutableBytes faces = message.subspan(sizeof(Header));
  for (const WindowCopy& copy : to.packing.packs) {
    copy.run(elements().data, faces.data(), element_->stride);
  }
  send(endpoint, link.rank, Tag::FaceHeader,
       packed > room_ ? message.first(sizeof(Header)) : message);
  if (packed > room_) send(endpoint, link.rank, Tag::Face, faces);
  for (const std::int64_t start : to.slabs_sent) {
    send(endpoint, link.rank, Tag::Face, slab_at(start));
  }
}

void HaloExchange::trade_archives(Channel& channel) {
  Endpoint& endpoint = channel.endpoint();
  const local::Shape* list = elements().shape;
  const auto& neighbours = plan_->neighbours;
  for (std::size_t i = 0; i < neighbours.size(); ++i) {
    Link& link = links_[i];
    const HaloPlan::Packing& packing = neighbours[i].packing;
    const auto faces = local::Value::uninitialized(list, static_cast<std::size_t>(packing.count));
    for (const WindowCopy& copy : packing.packs) copy.run(elements(), *faces.buffer());
    link.outgoing.clear();
    link.outgoing.extend(sizeof(Header));
    channel.codec().encode(faces, link.outgoing);
    const MutableBytes message = link.outgoing.bytes();
    copy_bytes(bytes_of(Header{plan_->key.extents, message.size() - sizeof(Header)}),
               message.data());
    link.incoming.clear();
    receive(endpoint, link.rank, Tag::FaceHeader, link.incoming.extend(sizeof(Header)));
    send(endpoint, link.rank, Tag::FaceHeader, message.first(sizeof(Header)));
    send(endpoint, link.rank, Tag::FaceArchive, message.subspan(sizeof(Header)));
  }
  await_headers(endpoint);
  for (Link& link : std::span(links_).first(neighbours.size())) {
    link.packed = link.incoming.extend(header_from(link).archive_size);
    receive(endpoint, link.rank, Tag::FaceArchive, link.packed);
  }
  await(endpoint, others_);
  for (Link& link : std::span(links_).first(neighbours.size())) {
    link.values = channel.codec().decode_all(list, link.packed);
  }
}

HaloExchange::Header HaloExchange::header_from(const Link& link) {
  Header header;
  copy_bytes(link.incoming.bytes().first(sizeof header), mutable_bytes_of(header).data());
  return header;
}

void HaloExchange::await_headers(Endpoint& endpoint) {
  await(endpoint, first_messages_);
  const local::HaloBlock own{endpoint.rank(), plan_->coords, plan_->key.extents};
  for (std::size_t i = 0; i < plan_->neighbours.size(); ++i) {
    check_faces(plan_->key.grid, own,
                {links_[i].rank, plan_->neighbours[i].coords, header_from(links_[i]).extents});
  }
  if (!std::exchange(has_more_to_start_, false)) return;
  for (std::size_t i = 0; i < plan_->neighbours.size(); ++i)
    receive_rest(endpoint, plan_->neighbours[i], links_[i]);
}

/// A slab brings its sender's ghosts with it, so this comes before the other ghosts are filled.
void HaloExchange::settle_slabs() {
  for (const ParkedSlab& slab : parked_) copy_bytes(slab.bytes, slab_at(slab.start).data());
  parked_.clear();
  for (const WindowCopy& copy : plan_->kept.unpacks) {
    copy.run(kept_.bytes().data(), elements().data, element_->stride);
  }
}

void HaloExchange::unpack(const HaloPlan::Neighbour& from, Link& link) {
  for (const WindowCopy& copy : from.packing.unpacks) {
    if (element_->is_plain) {
      copy.run(link.packed.data(), elements().data, element_->stride);
    } else {
      copy.run(*link.values.buffer(), elements());
    }
  }
  link.values.reset();
}

void HaloExchange::receive(Endpoint& endpoint, Rank from, Tag tag, MutableBytes data) {
  std::vector<Pending>& requests = tag == Tag::FaceHeader ? first_messages_ : others_;
  endpoint.for_each_piece(data, [&](MutableBytes piece) {
    requests.push_back({from, endpoint.transport().start_receive(from, tag, piece)});
  });
}

/// Neighbours wait for each other, so no sender can run ahead, and none need be held back.
void HaloExchange::send(Endpoint& endpoint, Rank to, Tag tag, Bytes data) {
  const SendMode mode =
      endpoint.options().synchronous_sends ? SendMode::Synchronous : SendMode::Standard;
  endpoint.for_each_piece(data, [&](Bytes piece) {
    others_.push_back({to, endpoint.transport().start_send(to, tag, piece, mode)});
  });
}

void HaloExchange::await(Endpoint& endpoint, std::vector<Pending>& requests) {
  for (const Pending& pending : requests) {
    const Endpoint::Waiting waiting(endpoint, pending.peer);
    endpoint.transport().wait(pending.request);
  }
  requests.clear();
}

}  // namespace lqc::runtime
