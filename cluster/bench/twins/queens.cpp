#include "job.hpp"

namespace twin {
namespace {

struct Board {
  std::uint32_t columns, rising, falling;
};

Board place(Board b, std::uint32_t square) {
  return {b.columns | square, (b.rising | square) << 1, (b.falling | square) >> 1};
}

std::int64_t completions(Board b, std::uint32_t row) {
  if (b.columns == row) return 1;
  std::int64_t total = 0;
  for (std::uint32_t safe = row & ~(b.columns | b.rising | b.falling); safe; safe &= safe - 1) {
    total += completions(place(b, safe & -safe), row);
  }
  return total;
}

void add_openings(Board b, std::uint32_t row, int rows, std::vector<Board>& boards) {
  if (rows == 0) return boards.push_back(b);
  for (std::uint32_t safe = row & ~(b.columns | b.rising | b.falling); safe; safe &= safe - 1) {
    add_openings(place(b, safe & -safe), row, rows - 1, boards);
  }
}

}  // namespace

// Dealing thousands of openings round the ranks balances them, and needs no manager.
void queens(const Job& job) {
  const int n = job.number("n");
  const std::uint32_t row = (1U << n) - 1;
  std::vector<Board> boards;
  add_openings({}, row, std::min(n, 3), boards);
  std::int64_t mine = 0, total = 0;
  for (std::size_t i = job.rank; i < boards.size(); i += job.size)
    mine += completions(boards[i], row);
  MPI_Reduce(&mine, &total, 1, MPI_INT64_T, MPI_SUM, 0, MPI_COMM_WORLD);
  if (job.rank == 0) std::printf("solutions = %lld\n", static_cast<long long>(total));
}

}  // namespace twin
