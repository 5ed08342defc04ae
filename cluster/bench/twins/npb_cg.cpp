#include <bit>
#include <cmath>
#include <numeric>

#include "job.hpp"
#include "nas_random.hpp"

namespace twin {
namespace {

constexpr int kCgSteps = 25;
constexpr double kCondition = 0.1;

struct Problem {
  int n, nonzeros;
  double lambda;
};

struct Term {
  int place;
  double value;
};

struct Matrix {
  std::vector<int> starts{0}, columns;
  std::vector<double> values;
};

void draw_sparse_vector(const Problem& problem, int i, NasRandom& random, std::vector<Term>& x) {
  x.clear();
  while (std::ssize(x) < problem.nonzeros) {
    const double value = random.draw();
    const int place = static_cast<int>(random.draw() * std::bit_ceil<unsigned>(problem.n));
    const auto is_there = [&](const Term& term) { return term.place == place; };
    if (place < problem.n && std::none_of(x.begin(), x.end(), is_there))
      x.push_back({place, value});
  }
  std::erase_if(x, [&](const Term& term) { return term.place == i; });
  x.push_back({i, 0.5});
}

Matrix generate(const Problem& problem, Block rows) {
  std::vector<std::vector<Term>> terms(rows.count);
  for (int i = 0; i < rows.count; ++i)
    terms[i].push_back({rows.start + i, kCondition - problem.lambda});
  NasRandom random{314159265};
  random.draw();
  const double ratio = std::pow(kCondition, 1.0 / problem.n);
  double weight = 1;
  std::vector<Term> x;
  for (int i = 0; i < problem.n; ++i, weight *= ratio) {
    draw_sparse_vector(problem, i, random, x);
    for (const auto [row, scale] : x) {
      if (row < rows.start || row >= rows.start + rows.count) continue;
      for (const auto [column, value] : x)
        terms[row - rows.start].push_back({column, weight * scale * value});
    }
  }
  Matrix a;
  for (std::vector<Term>& row : terms) {
    std::sort(row.begin(), row.end(),
              [](const Term& s, const Term& t) { return s.place < t.place; });
    for (int previous = -1; const auto [column, value] : row) {
      if (column != previous) {
        a.columns.push_back(previous = column);
        a.values.push_back(0);
      }
      a.values.back() += value;
    }
    a.starts.push_back(static_cast<int>(a.values.size()));
  }
  return a;
}

void multiply(const Matrix& a, const double* __restrict x, double* __restrict y) {
  for (std::size_t i = 0; i + 1 < a.starts.size(); ++i) {
    double total = 0;
    for (int at = a.starts[i]; at < a.starts[i + 1]; ++at) total += a.values[at] * x[a.columns[at]];
    y[i] = total;
  }
}

double global_dot(const double* x, const double* y, int count) {
  double total = std::inner_product(x, x + count, y, 0.0);
  MPI_Allreduce(MPI_IN_PLACE, &total, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  return total;
}

}  // namespace

void npb_cg(const Job& job) {
  const std::map<std::string, Problem> classes{
      {"S", {1400, 7, 10}}, {"W", {7000, 8, 12}}, {"A", {14000, 11, 20}}, {"B", {75000, 13, 60}}};
  const Problem problem = classes.at(job.text("class"));
  const Block rows = block(problem.n, job.rank, job.size);
  const Layout layout(problem.n, job.size, 1);
  const Matrix a = generate(problem, rows);
  const int count = rows.count;
  std::vector<double> x(count, 1), z(count), r(count), q(count), whole(problem.n);
  double* p = &whole[rows.start];
  double zeta = 0;
  for (int left = job.number("iterations"); left > 0; --left) {
    std::fill(z.begin(), z.end(), 0.0);
    std::copy(x.begin(), x.end(), p);
    r = x;
    double rho = global_dot(r.data(), r.data(), count);
    for (int step = 0; step < kCgSteps; ++step) {
      MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DOUBLE, whole.data(), layout.counts.data(),
                     layout.starts.data(), MPI_DOUBLE, MPI_COMM_WORLD);
      multiply(a, whole.data(), q.data());
      const double alpha = rho / global_dot(p, q.data(), count);
      for (int i = 0; i < count; ++i) {
        z[i] += alpha * p[i];
        r[i] -= alpha * q[i];
      }
      const double next_rho = global_dot(r.data(), r.data(), count), beta = next_rho / rho;
      for (int i = 0; i < count; ++i) p[i] = r[i] + beta * p[i];
      rho = next_rho;
    }
    zeta = problem.lambda + 1 / global_dot(x.data(), z.data(), count);
    const double norm = std::sqrt(global_dot(z.data(), z.data(), count));
    for (int i = 0; i < count; ++i) x[i] = z[i] / norm;
  }
  if (job.rank == 0) std::printf("zeta = %.13f\n", zeta);
}

}  // namespace twin
