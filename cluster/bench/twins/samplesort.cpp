#include <unistd.h>

#include <boost/sort/pdqsort/pdqsort.hpp>
#include <cstdio>
#include <fstream>
#include <memory>
#include <span>

#include "job.hpp"

namespace twin {
namespace {

constexpr int kSamples = 256;

/// Takes a .npy file of version 1 that holds one dimension of native doubles, and no NaN.
std::vector<double> read_block(const Job& job, std::string& header, int& n) {
  std::ifstream file(job.text("input"), std::ios::binary);
  file.exceptions(std::ios::failbit);
  file.seekg(8);
  const int low = file.get();
  header.resize(10 + low + 256 * file.get());
  file.seekg(0).read(header.data(), std::ssize(header));
  n = std::stoi(header.substr(header.find("'shape': (") + 10));
  const Block share = block(n, job.rank, job.size);
  std::vector<double> keys(share.count);
  file.seekg(8LL * share.start, std::ios::cur)
      .read(reinterpret_cast<char*>(keys.data()), 8LL * share.count);
  return keys;
}

std::vector<double> spaced(const std::vector<double>& keys, int count) {
  std::vector<double> picked(count);
  for (int i = 0; i < count; ++i) picked[i] = keys[(i + 1) * keys.size() / (count + 1)];
  return picked;
}

/// Saves a pass that would fill the buffer with zeros.
std::unique_ptr<double[]> uninitialised(int count) {
  return std::make_unique_for_overwrite<double[]>(count);
}

/// The file is on the disk when this returns, as one that lqc writes is.
void write_safely(const std::string& path, const std::string& header,
                  std::span<const double> keys) {
  std::FILE* file = std::fopen(path.c_str(), "wb");
  if (file == nullptr) throw std::runtime_error("cannot write " + path);
  const bool is_written =
      std::fwrite(header.data(), 1, header.size(), file) == header.size() &&
      std::fwrite(keys.data(), sizeof(double), keys.size(), file) == keys.size() &&
      std::fflush(file) == 0 && fsync(fileno(file)) == 0;
  if (std::fclose(file) != 0 || !is_written) throw std::runtime_error("cannot write " + path);
}

}  // namespace

void samplesort(const Job& job) {
  std::string header;
  int n = 0;
  const std::vector<double> keys = read_block(job, header, n);
  std::vector<double> samples(kSamples * job.size);
  MPI_Allgather(spaced(keys, kSamples).data(), kSamples, MPI_DOUBLE, samples.data(), kSamples,
                MPI_DOUBLE, MPI_COMM_WORLD);
  std::sort(samples.begin(), samples.end());
  const std::vector<double> splitters = spaced(samples, job.size - 1);
  const auto bucket = [&](double key) {
    return std::lower_bound(splitters.begin(), splitters.end(), key) - splitters.begin();
  };

  std::vector<int> counts(job.size), received(job.size);
  for (const double key : keys) ++counts[bucket(key)];
  MPI_Alltoall(counts.data(), 1, MPI_INT, received.data(), 1, MPI_INT, MPI_COMM_WORLD);
  const Layout out(counts), in(received);
  const int mine = in.total();
  const auto outgoing = uninitialised(out.total()), incoming = uninitialised(mine);
  for (std::vector<int> next = out.starts; const double key : keys)
    outgoing[next[bucket(key)]++] = key;
  MPI_Alltoallv(outgoing.get(), out.counts.data(), out.starts.data(), MPI_DOUBLE, incoming.get(),
                in.counts.data(), in.starts.data(), MPI_DOUBLE, MPI_COMM_WORLD);
  // The sort that lqc uses. With std::sort, the ratio would compare two algorithms.
  boost::sort::pdqsort_branchless(incoming.get(), incoming.get() + mine);

  MPI_Gather(&mine, 1, MPI_INT, counts.data(), 1, MPI_INT, 0, MPI_COMM_WORLD);
  const Layout parts(counts);
  const auto sorted = uninitialised(job.rank == 0 ? n : 0);
  MPI_Gatherv(incoming.get(), mine, MPI_DOUBLE, sorted.get(), parts.counts.data(),
              parts.starts.data(), MPI_DOUBLE, 0, MPI_COMM_WORLD);
  if (job.rank != 0) return;
  write_safely(job.text("output"), header, {sorted.get(), static_cast<std::size_t>(n)});
  std::printf("count = %d\n", n);
}

}  // namespace twin
