// Formulas and sets of ranks, against truth tables and bit masks.

#include "project/logic.hpp"

#include <gtest/gtest.h>

#include <random>

#include "core/rank_set.hpp"

namespace lqc::project {
namespace {

constexpr std::uint32_t kAtoms = 6;
constexpr std::uint32_t kRows = 1U << kAtoms;

/// Bit r says whether the formula holds when the atoms have the bits of r.
std::uint64_t truth_table(Formula formula) {
  std::uint64_t table = 0;
  for (std::uint32_t row = 0; row < kRows; ++row) {
    Formula rest = formula;
    while (!rest.is_constant()) rest = rest.when(((row >> rest.atom().index) & 1U) != 0);
    if (rest.is_true()) table |= std::uint64_t{1} << row;
  }
  return table;
}

/// The table of a formula whose atom is given the values in `value`.
std::uint64_t with_atom(std::uint64_t table, std::uint32_t atom, std::uint64_t value) {
  std::uint64_t result = 0;
  for (std::uint32_t row = 0; row < kRows; ++row) {
    const std::uint64_t source = (row & ~(1U << atom)) | (((value >> row) & 1U) << atom);
    result |= ((table >> source) & 1U) << row;
  }
  return result;
}

TEST(Logic, AgreesWithTruthTables) {
  std::mt19937 random(1);
  Logic logic;
  std::vector<Formula> pool{Formula(), Formula::always()};
  for (std::uint32_t i = 0; i < kAtoms; ++i) {
    logic.add_atom({i}, i * 5 % 3);
    pool.push_back(logic.atom({i}));
  }
  const auto any = [&] { return pool[random() % pool.size()]; };
  for (int round = 0; round < 3000; ++round) {
    const Formula a = any();
    const Formula b = any();
    const std::uint64_t x = truth_table(a);
    const std::uint64_t y = truth_table(b);
    ASSERT_EQ(a == b, x == y);
    ASSERT_EQ(truth_table(a & b), x & y);
    ASSERT_EQ(truth_table(a | b), x | y);
    ASSERT_EQ(truth_table(a - b), x & ~y);
    ASSERT_EQ(truth_table(a.given(b)) & y, x & y);

    const Slot atom{static_cast<std::uint32_t>(random() % kAtoms)};
    ASSERT_EQ(truth_table(a.for_some([&](Slot s) { return s == atom; })),
              with_atom(x, atom.index, 0) | with_atom(x, atom.index, ~std::uint64_t{0}));
    const auto by_b = [&](Slot s) { return s == atom ? std::optional(b) : std::nullopt; };
    ASSERT_EQ(truth_table(a.replace(by_b, logic.position(atom))), with_atom(x, atom.index, y));
    pool.push_back(Formula::choose(any(), a, !b));
  }
}

TEST(RankSet, AgreesWithBitMasks) {
  // The last bit stands for an open end.
  constexpr core::Rank kBits = 6;
  const auto from_mask = [&](unsigned mask) {
    core::RankSet set;
    for (core::Rank rank = 0; rank < kBits; ++rank) {
      if (((mask >> static_cast<unsigned>(rank)) & 1U) == 0) continue;
      set = set | (rank == kBits - 1 ? core::RankSet::range(rank) : core::RankSet::of(rank));
    }
    return set;
  };
  for (unsigned x = 0; x < 64; ++x) {
    ASSERT_EQ(from_mask(x).contains(2), (x & 4U) != 0);
    ASSERT_EQ(from_mask(x).contains(1000), (x & 32U) != 0);
    for (unsigned y = 0; y < 64; ++y) {
      ASSERT_EQ(from_mask(x) | from_mask(y), from_mask(x | y));
      ASSERT_EQ(from_mask(x) & from_mask(y), from_mask(x & y));
      ASSERT_EQ(from_mask(x) - from_mask(y), from_mask(x & ~y));
    }
  }
}

}  // namespace
}  // namespace lqc::project
