#include <array>
#include <queue>
#include <tuple>

#include "common.hpp"

namespace everyday {
namespace {

Ints hops_from(const std::vector<Ints>& neighbours, Int source) {
  Ints distance(neighbours.size(), -1);
  distance[source] = 0;
  for (Ints frontier{source}; !frontier.empty();) {
    Ints next;
    for (const Int u : frontier) {
      for (const Int v : neighbours[u]) {
        if (distance[v] >= 0) continue;
        distance[v] = distance[u] + 1;
        next.push_back(v);
      }
    }
    frontier = std::move(next);
  }
  return distance;
}

Int bfs(Int n) {
  Rng rng;
  std::vector<Ints> neighbours(n);
  for (Int i = 0; i < 4 * n; ++i) {
    const Int u = rng.below(n), v = rng.below(n);
    neighbours[u].push_back(v);
    neighbours[v].push_back(u);
  }
  Int total = 0;
  for (Int source = 0; source < 50; ++source) total += sum(hops_from(neighbours, source));
  return total;
}

Ints distances_from(const std::vector<std::vector<Pair>>& edges, Int source) {
  Ints best(edges.size(), INT64_MAX);
  best[source] = 0;
  std::priority_queue<Pair, std::vector<Pair>, std::greater<>> heap;
  heap.emplace(0, source);
  while (!heap.empty()) {
    const auto [distance, u] = heap.top();
    heap.pop();
    if (distance > best[u]) continue;
    for (const auto& [v, weight] : edges[u]) {
      if (distance + weight >= best[v]) continue;
      best[v] = distance + weight;
      heap.emplace(best[v], v);
    }
  }
  return best;
}

Int dijkstra(Int n) {
  Rng rng;
  std::vector<std::vector<Pair>> edges(n);
  for (Int u = 0; u < n; ++u) {
    edges[u].emplace_back((u + 1) % n, 100);
    for (int i = 0; i < 5; ++i) {
      const Int v = rng.below(n);
      edges[u].emplace_back(v, 1 + rng.below(100));
    }
  }
  Int total = 0;
  for (Int source = 0; source < 20; ++source) total += sum(distances_from(edges, source));
  return total;
}

Int root_of(Ints& parent, Int x) {
  if (parent[x] != x) parent[x] = root_of(parent, parent[x]);
  return parent[x];
}

Int kruskal(Int n) {
  Rng rng;
  std::vector<std::tuple<Int, Int, Int>> edges;
  for (Int i = 0; i < 5 * n; ++i) {
    const Int weight = rng.below(1000), u = rng.below(n), v = rng.below(n);
    edges.emplace_back(weight, u, v);
  }
  std::sort(edges.begin(), edges.end());
  Ints parent = range(n), members(n, 1);
  Int total = 0;
  for (const auto& [weight, u, v] : edges) {
    Int a = root_of(parent, u), b = root_of(parent, v);
    if (a == b) continue;
    if (members[a] < members[b]) std::swap(a, b);
    parent[b] = a;
    members[a] += members[b];
    total += weight;
  }
  return total;
}

Int floyd(Int n) {
  Rng rng;
  std::vector<Ints> distance(n);
  for (Ints& row : distance) row = rng.ints(n, 10'000);
  for (Int k = 0; k < n; ++k) {
    for (Int i = 0; i < n; ++i) {
      for (Int j = 0; j < n; ++j) {
        distance[i][j] = std::min(distance[i][j], distance[i][k] + distance[k][j]);
      }
    }
  }
  Int total = 0;
  for (const Ints& row : distance) total += sum(row);
  return total;
}

Int flood(std::vector<std::vector<char>>& land, Pair start) {
  constexpr std::array<Pair, 4> kSteps{{{0, 1}, {1, 0}, {0, -1}, {-1, 0}}};
  const Int n = std::ssize(land);
  Int area = 0;
  for (std::vector<Pair> stack{start}; !stack.empty();) {
    const auto [y, x] = stack.back();
    stack.pop_back();
    if (y < 0 || y >= n || x < 0 || x >= n || !land[y][x]) continue;
    land[y][x] = false;
    ++area;
    for (const auto& [dy, dx] : kSteps) stack.emplace_back(y + dy, x + dx);
  }
  return area;
}

Int islands(Int n) {
  Rng rng;
  std::vector<std::vector<char>> land(n, std::vector<char>(n));
  for (auto& row : land) std::ranges::generate(row, [&] { return rng.below(100) < 55; });
  Ints areas;
  for (Int y = 0; y < n; ++y) {
    for (Int x = 0; x < n; ++x) {
      if (land[y][x]) areas.push_back(flood(land, {y, x}));
    }
  }
  return checksum(areas);
}

}  // namespace

Twins graph_twins() {
  return {{"bfs", bfs},
          {"dijkstra", dijkstra},
          {"kruskal", kruskal},
          {"floyd", floyd},
          {"islands", islands}};
}

}  // namespace everyday
