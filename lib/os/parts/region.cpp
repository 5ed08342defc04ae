#include "os/parts/region.hpp"

#include <algorithm>

namespace lqc::os {
namespace {

void visit_runs(std::uint64_t offset, std::span<const Region::Repeat> repeats,
                const std::function<void(std::uint64_t)>& visit) {
  if (repeats.empty()) return visit(offset);
  for (std::uint64_t i = 0; i < repeats[0].count; ++i) {
    visit_runs(offset + (i * repeats[0].stride), repeats.subspan(1), visit);
  }
}

void add_pieces(const Region& region, std::uint64_t most_bytes, std::uint64_t most_runs,
                std::vector<Region>& pieces) {
  if (region.repeats.empty()) {
    for (std::uint64_t at = 0; at < region.run; at += most_bytes) {
      pieces.push_back({region.offset + at, std::min(most_bytes, region.run - at), {}});
    }
    return;
  }
  const auto [count, stride] = region.repeats.front();
  Region layer{region.offset, region.run, {region.repeats.begin() + 1, region.repeats.end()}};
  const std::uint64_t layers = std::min(most_bytes / layer.size(), most_runs / layer.runs());
  for (std::uint64_t i = 0; i < count; i += std::max<std::uint64_t>(layers, 1)) {
    layer.offset = region.offset + (i * stride);
    if (layers == 0) {
      add_pieces(layer, most_bytes, most_runs, pieces);
    } else {
      Region& piece = pieces.emplace_back(layer);
      piece.repeats.insert(piece.repeats.begin(), {std::min(layers, count - i), stride});
    }
  }
}

}  // namespace

Region Region::of_box(std::span<const std::uint64_t> shape, std::span<const Block> box,
                      std::uint64_t element_size) {
  if (std::ranges::any_of(box, [](Block range) { return range.size() == 0; })) return {};
  Region region{0, element_size, {}};
  std::uint64_t stride = element_size;
  for (std::size_t axis = shape.size(); axis-- > 0; stride *= shape[axis]) {
    region.offset += box[axis].begin * stride;
    if (region.run == stride) {
      region.run *= box[axis].size();
    } else if (box[axis].size() > 1) {
      region.repeats.insert(region.repeats.begin(), {box[axis].size(), stride});
    }
  }
  return region;
}

std::uint64_t Region::runs() const {
  std::uint64_t count = 1;
  for (const Repeat& repeat : repeats) count *= repeat.count;
  return count;
}

std::uint64_t Region::end() const {
  std::uint64_t last = offset;
  for (const Repeat& repeat : repeats) last += (repeat.count - 1) * repeat.stride;
  return last + run;
}

void Region::for_each_run(const std::function<void(std::uint64_t)>& visit) const {
  if (run > 0) visit_runs(offset, repeats, visit);
}

std::vector<Region> Region::split(std::uint64_t most_bytes, std::uint64_t most_runs) const {
  std::vector<Region> pieces;
  add_pieces(*this, most_bytes, most_runs, pieces);
  return pieces;
}

}  // namespace lqc::os
