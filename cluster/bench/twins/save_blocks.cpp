// As durable as `save_blocks`: a temporary file, which is flushed and renamed, and then its folder
// is flushed. It writes the bare elements.
#include <fcntl.h>
#include <unistd.h>

#include <array>

#include "job.hpp"

namespace twin {
namespace {

void write_columns(MPI_File file, int n, Block rows, Block columns, const double* mine) {
  const std::array whole{n, n};
  const std::array counts{rows.count, columns.count};
  const std::array starts{rows.start, columns.start};
  MPI_Datatype view{};
  MPI_Type_create_subarray(2, whole.data(), counts.data(), starts.data(), MPI_ORDER_C, MPI_DOUBLE,
                           &view);
  MPI_Type_commit(&view);
  MPI_File_set_view(file, 0, MPI_DOUBLE, view, "native", MPI_INFO_NULL);
  MPI_File_write_all(file, mine, rows.count * columns.count, MPI_DOUBLE, MPI_STATUS_IGNORE);
  MPI_Type_free(&view);
}

void replace_durably(const char* draft, const char* path) {
  const int folder = open(".", O_RDONLY);
  if (std::rename(draft, path) != 0 || fsync(folder) != 0) throw std::runtime_error(path);
  close(folder);
}

}  // namespace

void save_blocks(const Job& job) {
  const int n = job.number("n");
  const int across = job.number("across");
  const Block rows = block(n, job.rank / across, job.size / across);
  const Block columns = block(n, job.rank % across, across);
  std::vector<double> mine;
  mine.reserve(static_cast<std::size_t>(rows.count) * columns.count);
  for (long long y = rows.start; y < rows.start + rows.count; ++y) {
    for (int x = columns.start; x < columns.start + columns.count; ++x) mine.push_back((y * n) + x);
  }
  MPI_File_set_errhandler(MPI_FILE_NULL, MPI_ERRORS_ARE_FATAL);
  job.time([&] {
    MPI_File file{};
    MPI_File_open(MPI_COMM_WORLD, "twin.tmp", MPI_MODE_CREATE | MPI_MODE_WRONLY, MPI_INFO_NULL,
                  &file);
    if (across == 1) {
      // Whole rows are one run, which need not pass through other ranks.
      MPI_File_write_at(file, MPI_Offset{rows.start} * n * MPI_Offset{sizeof(double)}, mine.data(),
                        rows.count * n, MPI_DOUBLE, MPI_STATUS_IGNORE);
    } else {
      write_columns(file, n, rows, columns, mine.data());
    }
    MPI_File_sync(file);
    MPI_File_close(&file);
    if (job.rank == 0) replace_durably("twin.tmp", "twin.raw");
    MPI_Barrier(MPI_COMM_WORLD);
    return static_cast<long long>(n) * n;
  });
}

}  // namespace twin
