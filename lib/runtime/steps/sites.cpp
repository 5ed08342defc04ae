#include "runtime/steps/sites.hpp"

#include <fmt/format.h>

#include <stdexcept>

namespace lqc::runtime {

using local::ShapeKind;
using local::Value;

namespace {

std::vector<network::Register> registers_of(const network::Type& type) {
  std::vector<network::Register> registers;
  registers.reserve(type.variables.size());
  for (const network::Type::Variable& variable : type.variables) registers.push_back(variable.reg);
  return registers;
}

}  // namespace

void throw_bad_program(const char* problem) {
  throw std::logic_error(fmt::format("internal error: the network program {}", problem));
}

Watch::Watch(const std::vector<network::Register>& registers) {
  for (const network::Register reg : registers) watched_.push_back({reg.index});
}

const Watch::Key& Watch::read(const Slot* frame) {
  key_.clear();
  for (Watched& watched : watched_) {
    watched.seen = frame[watched.reg].value;
    add_to_key(watched.seen, key_);
  }
  return key_;
}

void Watch::add_to_key(const Value& value, Key& key) {
  key.push_back(local::to_word(value.shape()));
  if (value.empty()) return;
  if (!value.shape()->is(ShapeKind::Locs)) return key.push_back(value.word());
  key.push_back(value.size());
  for (const core::RankRun& run : value.intervals().runs()) {
    for (const auto word : std::bit_cast<std::array<local::Word, 2>>(run)) key.push_back(word);
  }
}

core::RankSet evaluate(const network::Set& set, const Slot* frame, Rank ranks) {
  core::RankSet members = set.ranks.below(ranks);
  for (const network::Register reg : set.variables) {
    const Value& value = frame[reg.index].value;
    if (!names_ranks(value)) throw_bad_program("uses a location that this rank was not told");
    members = members | value.as_ranks();
  }
  return members;
}

network::Set join(const network::Set& a, const network::Set& b) {
  network::Set both{a.ranks | b.ranks, a.variables};
  both.variables.insert(both.variables.end(), b.variables.begin(), b.variables.end());
  return both;
}

RankSite::RankSite(const network::Set& set) {
  if (!set.ranks.empty()) {
    fixed_ = set.ranks.intervals().front().begin;
  } else if (!set.variables.empty()) {
    reg_ = set.variables.front().index;
  } else {
    throw_bad_program("names no location");
  }
}

Rank RankSite::only_member(const Value& locs) {
  if (!names_ranks(locs)) throw_bad_program("uses a location that this rank was not told");
  return locs.intervals().front().begin;
}

TypeSite::TypeSite(const network::Type& type, local::Shapes& shapes)
    : memo_(registers_of(type)), type_(type), shapes_(shapes) {}

const local::Shape* evaluate(const network::Type& type, const Slot* frame, local::Shapes& shapes) {
  if (!type.type) return nullptr;
  std::vector<local::TypeBinding> bindings;
  for (const network::Type::Variable& variable : type.variables) {
    const Value& value = frame[variable.reg.index].value;
    if (value.empty() || !value.shape()->is(ShapeKind::TypeRep)) return nullptr;
    bindings.push_back({variable.variable, value.as_type()});
  }
  return shapes.of(type.type, bindings);
}

}  // namespace lqc::runtime
