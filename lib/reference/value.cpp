#include "reference/value.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace lqc::reference {
namespace {

/// Not `==`, for which 0.0 is -0.0 and a NaN is not itself.
bool is_same_share(const local::Value& a, const local::Value& b) {
  if (a.shape() != b.shape()) return false;
  if (a.shape()->is(local::ShapeKind::String)) return a.as_string() == b.as_string();
  return std::equal(a.words(), a.words() + a.shape()->words, b.words());
}

}  // namespace

Value::~Value() {
  while (!parts.empty()) {
    const ValuePtr part = std::move(parts.back());
    parts.pop_back();
    if (part.use_count() != 1) continue;
    std::move(part->parts.begin(), part->parts.end(), std::back_inserter(parts));
    part->parts.clear();
  }
}

local::Value& Value::share(core::Rank rank) {
  if (!is_per_rank()) return shares.front();
  return shares[static_cast<std::size_t>(locations.below(rank).size())];
}

ValuePtr nothing() {
  return compound(core::simple_type(core::TypeTag::Nothing), 0, {});
}

ValuePtr located(core::TypeRef type, std::vector<local::Value> shares) {
  auto value = std::make_shared<Value>();
  value->locations = type->set.ranks;
  value->type = std::move(type);
  value->shares = std::move(shares);
  return value;
}

ValuePtr compound(core::TypeRef type, std::uint32_t variant, std::vector<ValuePtr> parts) {
  auto value = std::make_shared<Value>();
  for (const ValuePtr& part : parts) value->locations = value->locations | part->locations;
  value->type = std::move(type);
  value->variant = variant;
  value->parts = std::move(parts);
  return value;
}

bool is_same_value(const ValuePtr& a, const ValuePtr& b) {
  if (a == b) return true;
  if (!a->type->is_located() || a->type->tag != b->type->tag) return false;
  if (a->is_per_rank() && a->locations != b->locations) return false;
  return std::equal(a->shares.begin(), a->shares.end(), b->shares.begin(), b->shares.end(),
                    is_same_share);
}

std::vector<core::Rank> members_of(const core::RankSet& set, core::Rank count) {
  std::vector<core::Rank> members;
  for (const auto [begin, end] : set.intervals()) {
    for (core::Rank rank = begin; rank < std::min(end, count); ++rank) members.push_back(rank);
  }
  return members;
}

}  // namespace lqc::reference
