#include <array>
#include <cmath>

#include "common.hpp"

namespace everyday {
namespace {

struct Body {
  std::array<double, 3> position;
  std::array<double, 3> velocity;
  double mass;
};

void advance_bodies(std::vector<Body>& bodies, double dt) {
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    for (std::size_t j = i + 1; j < bodies.size(); ++j) {
      std::array<double, 3> d{};
      for (int k = 0; k < 3; ++k) d[k] = bodies[i].position[k] - bodies[j].position[k];
      const double squared = d[0] * d[0] + d[1] * d[1] + d[2] * d[2] + 0.01;
      const double pull = dt / (squared * std::sqrt(squared));
      for (int k = 0; k < 3; ++k) {
        bodies[i].velocity[k] -= d[k] * bodies[j].mass * pull;
        bodies[j].velocity[k] += d[k] * bodies[i].mass * pull;
      }
    }
  }
  for (Body& body : bodies) {
    for (int k = 0; k < 3; ++k) body.position[k] += dt * body.velocity[k];
  }
}

double orbits(Int n) {
  Rng rng;
  std::vector<Body> bodies(100);
  for (Body& body : bodies) body = {{rng.real(), rng.real(), rng.real()}, {}, rng.real()};
  for (Int i = 0; i < n; ++i) advance_bodies(bodies, 0.0001);
  double total = 0;
  for (const Body& body : bodies) total += body.position[0];
  return total;
}

struct Particle {
  double x, y, vx, vy;

  Pair cell() const { return {static_cast<Int>(std::floor(x)), static_cast<Int>(std::floor(y))}; }
};

Int close_pairs(const std::vector<Particle>& particles) {
  PairMap<std::vector<Particle>> cells;
  for (const Particle& p : particles) cells[p.cell()].push_back(p);
  Int count = 0;
  for (const Particle& p : particles) {
    const auto [x, y] = p.cell();
    for (Int dx = -1; dx <= 1; ++dx) {
      for (Int dy = -1; dy <= 1; ++dy) {
        const auto found = cells.find({x + dx, y + dy});
        if (found == cells.end()) continue;
        for (const Particle& q : found->second) {
          if (std::pow(p.x - q.x, 2) + std::pow(p.y - q.y, 2) < 1) ++count;
        }
      }
    }
  }
  return count;
}

Int collisions(Int n) {
  Rng rng;
  std::vector<Particle> particles(10'000);
  for (Particle& p : particles)
    p = {60 * rng.real(), 60 * rng.real(), rng.real() - 0.5, rng.real() - 0.5};
  Int total = 0;
  for (Int i = 0; i < n; ++i) {
    for (Particle& p : particles) p = {p.x + 0.1 * p.vx, p.y + 0.1 * p.vy, p.vx, p.vy};
    total += close_pairs(particles);
  }
  return total;
}

Int best_value(const Ints& weights, const Ints& values, Int capacity) {
  std::vector<Ints> best(weights.size() + 1, Ints(capacity + 1));
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const Int weight = weights[i], value = values[i];
    for (Int room = 0; room <= capacity; ++room) {
      best[i + 1][room] = best[i][room];
      if (weight <= room)
        best[i + 1][room] = std::max(best[i + 1][room], best[i][room - weight] + value);
    }
  }
  return best.back().back();
}

Int knapsack(Int n) {
  Rng rng;
  Int total = 0;
  for (Int i = 0; i < n; ++i) {
    const Ints weights = rng.ints(100, 50), values = rng.ints(100, 1000);
    total += best_value(weights, values, 1000);
  }
  return total;
}

Ints digits_times(const Ints& digits, Int factor) {
  Ints result;
  Int carry = 0;
  for (const Int digit : digits) {
    carry += digit * factor;
    result.push_back(carry % 10);
    carry /= 10;
  }
  for (; carry > 0; carry /= 10) result.push_back(carry % 10);
  return result;
}

std::vector<bool> sieve(Int limit) {
  std::vector<bool> is_prime(limit, true);
  for (Int p = 2; p < limit; ++p) {
    if (!is_prime[p]) continue;
    for (Int multiple = p * p; multiple < limit; multiple += p) is_prime[multiple] = false;
  }
  return is_prime;
}

Int factorial(Int n) {
  Ints digits{1}, sums;
  for (Int k = 2; k <= n; ++k) {
    digits = digits_times(digits, k);
    sums.push_back(sum(digits) + k);
  }
  const std::vector<bool> is_prime = sieve(std::ranges::max(sums) + 1);
  std::erase_if(sums, [&](Int s) { return !is_prime[s]; });
  return checksum(sums);
}

}  // namespace

Twins numeric_twins() {
  return {{"orbits", orbits},
          {"collisions", collisions},
          {"knapsack", knapsack},
          {"factorial", factorial}};
}

}  // namespace everyday
