#pragma once

#include <cstdint>
#include <vector>

namespace lqc::project {

/// Decides, once for the whole choreography, which sends are broadcasts.
///
/// A rank that does not know the branch runs one receive for the sends of both, so they must travel
/// the same way. If one of them has to go point to point, so do all that it is tied to. Reductions
/// are tied in the same way, for fusion.hpp.
class Routes {
 public:
  struct Tie {
    std::uint32_t first = 0;
    std::uint32_t second = 0;
    bool same_parties = true;
  };

  std::uint32_t add(bool may_broadcast) {
    const auto id = static_cast<std::uint32_t>(routes_.size());
    routes_.push_back({id, may_broadcast});
    return id;
  }

  void tie(const Tie& tie) {
    const std::uint32_t first = leader(tie.first);
    Route& second = routes_[leader(tie.second)];
    routes_[first].broadcast = routes_[first].broadcast && second.broadcast && tie.same_parties;
    second.parent = first;
  }

  bool is_broadcast(std::uint32_t id) { return routes_[leader(id)].broadcast; }

  /// The same for all that are tied together.
  std::uint32_t leader(std::uint32_t id) {
    while (routes_[id].parent != id) id = routes_[id].parent = routes_[routes_[id].parent].parent;
    return id;
  }

 private:
  struct Route {
    std::uint32_t parent;
    bool broadcast;
  };

  std::vector<Route> routes_;
};

}  // namespace lqc::project
