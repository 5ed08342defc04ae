#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <random>
#include <string>
#include <vector>

namespace lqc::property {

/// A choice had no candidates. Whoever made the choice before it tries another.
struct DeadEnd {};

inline void require(bool condition) {
  if (!condition) throw DeadEnd{};
}

class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  std::size_t below(std::size_t count) {
    require(count > 0);
    return engine_() % count;
  }
  bool one_in(std::size_t count) { return below(count) == 0; }

  template <class T>
  T among(const std::vector<T>& all) {
    return all[below(all.size())];
  }
  std::string among(std::initializer_list<const char*> all) {
    return *(all.begin() + below(all.size()));
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace lqc::property
