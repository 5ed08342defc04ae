#include "core/program.hpp"

#include <utility>

namespace lqc::core {

std::optional<ChorId> Program::find_chor(std::string_view name) const {
  for (ChorId id; id.index < chors.size(); ++id.index) {
    if (chors[id].name == name) return id;
  }
  return std::nullopt;
}

std::vector<TypeRef> Program::field_types(const Type& type, std::uint32_t variant) const {
  const DataType& data = data_types[type.data()];
  const Substitution arguments = bind_all(data.parameters, type.parts);
  std::vector<TypeRef> types;
  for (const DataType::Field& field : data.variants[variant].fields) {
    types.push_back(substitute(field.type, arguments));
  }
  return types;
}

const NamedRanks* Program::most_demanding() const {
  const NamedRanks* most = nullptr;
  for (const NamedRanks& named : declared) {
    if (most == nullptr || ranks_needed(named.ranks) > ranks_needed(most->ranks)) most = &named;
  }
  return most;
}

const NamedRanks* Program::declaration_of(Rank rank) const {
  const auto width = [](const NamedRanks& named) {
    return std::pair(named.ranks.size(), !named.is_location);
  };
  const NamedRanks* best = nullptr;
  for (const NamedRanks& named : declared) {
    if (named.ranks.contains(rank) && (best == nullptr || width(named) < width(*best))) {
      best = &named;
    }
  }
  return best;
}

Rank ranks_needed(const RankSet& ranks) {
  if (ranks.empty()) return 0;
  const RankSet::Interval last = ranks.intervals().back();
  return ranks.is_open() ? last.begin + 1 : last.end;
}

}  // namespace lqc::core
