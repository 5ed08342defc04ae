// The kernels of kernels.chor, written directly. Usage: kernel_twins KERNEL N ROUNDS

#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <numbers>
#include <string_view>
#include <utility>

namespace {

using Index = std::ptrdiff_t;

struct Size {
  Index n = 0;
  Index rounds = 0;
};

/// As lqc does, this asks for huge pages from 4 MiB on, and keeps two arrays out of the same sets
/// of the cache. The memory lasts until the process ends.
template <class T, class Element>
T* generate(Index count, Element element) {
  constexpr std::size_t kHugePage = std::size_t{2} << 20U;
  constexpr std::size_t kStagger = 17 * 64;
  static std::size_t made = 0;
  const std::size_t bytes = (count * sizeof(T) / kHugePage + 2) * kHugePage;
  auto* memory = static_cast<char*>(std::aligned_alloc(kHugePage, bytes));
  if (count * sizeof(T) >= 2 * kHugePage) madvise(memory, bytes, MADV_HUGEPAGE);
  auto* elements = reinterpret_cast<T*>(memory + kStagger * made++);
  for (Index i = 0; i < count; ++i) elements[i] = element(i);
  return elements;
}

double noise(Index i) {
  return static_cast<double>(i * 7919 % 1009) / 1009;
}
double* vector(Index count, Index seed) {
  return generate<double>(count, [&](Index i) { return noise(seed + i); });
}

template <class Round>
void timed(Size size, Round round) {
  for (int lap = 0; lap < 2; ++lap) {
    const auto start = std::chrono::steady_clock::now();
    for (Index r = 0; r < size.rounds; ++r) round();
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    if (lap == 1) std::printf("seconds = %.9f\n", taken.count());
  }
}

template <class Write>
const double* relax(Size size, Index count, Write write) {
  double* u = vector(count, 0);
  double* v = vector(count, 0);
  timed(size, [&] {
    write(v, u, size.n);
    std::swap(u, v);
  });
  return u;
}

void triad(double* __restrict a, const double* __restrict b, const double* __restrict c, Index n) {
  for (Index i = 0; i < n; ++i) a[i] = b[i] + 0.5 * c[i];
}

/// With enough sums at once to fill the vector units.
template <class Term>
double add_up(Size size, Term term) {
  constexpr Index kLanes = 32;
  double* a = vector(size.n, 0);
  double total = 0;
  timed(size, [&] {
    a[0] += 1;
    std::array<double, kLanes> sums{};
    Index i = 0;
    for (; i + kLanes <= size.n; i += kLanes) {
      for (Index lane = 0; lane < kLanes; ++lane) sums[lane] += term(a, i + lane);
    }
    for (; i < size.n; ++i) total += term(a, i);
    for (const double sum : sums) total += sum;
  });
  return total;
}

void five(double* __restrict v, const double* __restrict u, Index n) {
  for (Index y = 1; y < n - 1; ++y) {
    for (Index at = y * n + 1; at < (y + 1) * n - 1; ++at) {
      v[at] = 0.2 * (u[at] + u[at - n] + u[at + n] + u[at - 1] + u[at + 1]);
    }
  }
}

void box(double* __restrict v, const double* __restrict u, Index n) {
  for (Index z = 1; z < n - 1; ++z) {
    for (Index y = 1; y < n - 1; ++y) {
      for (Index x = 1; x < n - 1; ++x) {
        double total = 0;
#pragma GCC unroll 27
        for (Index k = 0; k < 27; ++k) {
          total += u[((z + k / 9 - 1) * n + y + k / 3 % 3 - 1) * n + x + k % 3 - 1];
        }
        v[(z * n + y) * n + x] = (1.0 / 27) * total;
      }
    }
  }
}

void turn(double* __restrict v, const double* __restrict u, Index n) {
  constexpr Index kTile = 32;
  for (Index top = 0; top < n; top += kTile) {
    for (Index left = 0; left < n; left += kTile) {
      for (Index y = top; y < std::min(top + kTile, n); ++y) {
        for (Index x = left; x < std::min(left + kTile, n); ++x) v[y * n + x] = u[x * n + y];
      }
    }
  }
}

/// std::complex would test each product for NaN.
struct Complex {
  double re, im;
};

void fft_pass(Complex* __restrict y, const Complex* __restrict x, const Complex* roots, Index n,
              Index stride) {
  for (Index p = 0; p < n / 2 / stride; ++p) {
    const Complex w = roots[p * stride];
    for (Index q = 0; q < stride; ++q) {
      const Complex a = x[stride * p + q], b = x[stride * p + q + n / 2];
      const Complex d{a.re - b.re, a.im - b.im};
      y[2 * stride * p + q] = {a.re + b.re, a.im + b.im};
      y[2 * stride * p + q + stride] = {d.re * w.re - d.im * w.im, d.re * w.im + d.im * w.re};
    }
  }
}

double fft(Size size) {
  const Index n = size.n;
  const auto* roots = generate<Complex>(n / 2, [&](Index k) {
    const double angle = -2 * std::numbers::pi * k / n;
    return Complex{std::cos(angle), std::sin(angle)};
  });
  const auto signal = [](Index i) { return Complex{noise(i), noise(i + 1)}; };
  auto* x = generate<Complex>(n, signal);
  auto* y = generate<Complex>(n, signal);
  timed(size, [&] {
    for (Index stride = 1; stride < n; stride *= 2) {
      fft_pass(y, x, roots, n, stride);
      std::swap(x, y);
    }
    const double scale = 1 / std::sqrt(n);
    for (Index i = 0; i < n; ++i) x[i] = {x[i].re * scale, x[i].im * scale};
  });
  return std::hypot(x[1].re, x[1].im);
}

struct Vec3 {
  double x, y, z;
};

double bodies(Size size) {
  auto* places = generate<Vec3>(
      size.n, [](Index i) { return Vec3{noise(3 * i), noise(3 * i + 1), noise(3 * i + 2)}; });
  timed(size, [&] {
    for (Index i = 0; i < std::min<Index>(size.n, 16); ++i) {
      const Vec3 mine = places[i];
      Vec3 force{};
      for (Index j = 0; j < size.n; ++j) {
        const Vec3 d{places[j].x - mine.x, places[j].y - mine.y, places[j].z - mine.z};
        const double squared = d.x * d.x + d.y * d.y + d.z * d.z + 0.01;
        const double pull = 1 / (squared * std::sqrt(squared));
        force = {force.x + pull * d.x, force.y + pull * d.y, force.z + pull * d.z};
      }
      places[i] = {mine.x + 1e-12 * force.x, mine.y + 1e-12 * force.y, mine.z + 1e-12 * force.z};
    }
  });
  return places[1].x;
}

double check(std::string_view kernel, Size size) {
  const Index n = size.n;
  if (kernel == "triad") {
    const double* c = vector(n, 1);
    return relax(size, n, [&](double* a, const double* b, Index) { triad(a, b, c, n); })[n / 2];
  }
  if (kernel == "dot") {
    const double* b = vector(n, 1);
    return add_up(size, [&](const double* a, Index i) { return a[i] * b[i]; });
  }
  if (kernel == "exact_sum") return add_up(size, [](const double* a, Index i) { return a[i]; });
  if (kernel.starts_with("five")) return relax(size, n * n, five)[n + 2];
  if (kernel.starts_with("box")) return relax(size, n * n * n, box)[(n + 2) * n + 3];
  if (kernel == "transpose") return relax(size, n * n, turn)[n + 2];
  return kernel == "fft" ? fft(size) : bodies(size);
}

}  // namespace

int main(int count, char** words) {
  if (count != 4) return EXIT_FAILURE;
  std::printf("check = %.17g\n", check(words[1], {std::atol(words[2]), std::atol(words[3])}));
}
