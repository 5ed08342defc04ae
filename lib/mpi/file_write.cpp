#include "mpi/file_write.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "os/error.hpp"

namespace lqc::mpi {
namespace {

/// ROMIO takes what comes before a colon for a kind of file system, and Open MPI 4.1 copies the
/// name into a buffer of 256 bytes, with a suffix.
bool suits_mpi(const std::string& name) {
  constexpr std::size_t kLongest = 200;
  return name.size() <= kLongest && name.find(':') == std::string::npos;
}

/// After an error it still makes every collective call, since the others do.
class PartWriter {
 public:
  PartWriter(MPI_Comm members, const os::FilePart& part) : members_(members), part_(part) {}

  /// False on all members if MPI cannot open the file on one of them.
  bool open() {
    const int code =
        MPI_File_open(members_, part_.draft.c_str(), MPI_MODE_WRONLY, MPI_INFO_NULL, &file_);
    // Closing is collective, so a handle that only some members have is never closed.
    if (greatest(code != MPI_SUCCESS ? 1 : 0) != 0) return false;
    note(MPI_File_set_errhandler(file_, MPI_ERRORS_RETURN));
    return true;
  }

  /// A part in one run gains nothing by passing through other members.
  void write() {
    const std::vector<os::Region> pieces = cut_into_pieces();
    if (greatest(part_.region.repeats.size()) == 0) {
      for (const os::Region& piece : pieces) write_alone(piece);
      return;
    }
    const std::size_t rounds = greatest(pieces.size());
    for (std::size_t i = 0; i < rounds; ++i)
      write_together(i < pieces.size() ? pieces[i] : os::Region());
  }

  void finish() {
    note(MPI_File_sync(file_));
    note(MPI_File_close(&file_));
    if (!problem_.empty())
      throw os::Error(fmt::format("cannot write {}: {}", part_.path, problem_));
  }

 private:
  /// Counts are `int`s, and in a collective write Open MPI lists the runs of all members on each.
  std::vector<os::Region> cut_into_pieces() {
    constexpr std::uint64_t kMostBytes = 1U << 30U;
    constexpr int kMostRunsOfAll = 1 << 18;
    constexpr int kFewestRuns = 256;
    int size = 1;
    note(MPI_Comm_size(members_, &size));
    return part_.region.split(kMostBytes, std::max(kMostRunsOfAll / size, kFewestRuns));
  }

  void write_alone(const os::Region& piece) {
    MPI_Status status{};
    const int code = MPI_File_write_at(file_, static_cast<MPI_Offset>(piece.offset), next_bytes(),
                                       static_cast<int>(piece.size()), MPI_BYTE, &status);
    count_written(code, status, piece);
  }

  void write_together(const os::Region& piece) {
    MPI_Datatype type = type_of(piece);
    note(MPI_File_set_view(file_, static_cast<MPI_Offset>(piece.offset), MPI_BYTE, type, "native",
                           MPI_INFO_NULL));
    MPI_Status status{};
    const int code =
        MPI_File_write_all(file_, next_bytes(), static_cast<int>(piece.size()), MPI_BYTE, &status);
    count_written(code, status, piece);
    note(MPI_Type_free(&type));
  }

  /// A view cannot be empty, so an empty piece has one byte that it does not write.
  MPI_Datatype type_of(const os::Region& piece) {
    MPI_Datatype type = MPI_DATATYPE_NULL;
    note(MPI_Type_contiguous(std::max(static_cast<int>(piece.run), 1), MPI_BYTE, &type));
    for (std::size_t i = piece.repeats.size(); i-- > 0;) {
      MPI_Datatype inner = type;
      note(MPI_Type_create_hvector(static_cast<int>(piece.repeats[i].count), 1,
                                   static_cast<MPI_Aint>(piece.repeats[i].stride), inner, &type));
      note(MPI_Type_free(&inner));
    }
    note(MPI_Type_commit(&type));
    return type;
  }

  const char* next_bytes() const { return part_.bytes.data() + done_; }

  /// Open MPI reports a full disk as a short write, with no error.
  void count_written(int code, const MPI_Status& status, const os::Region& piece) {
    done_ += piece.size();
    note(code);
    if (!problem_.empty() || piece.size() == 0) return;
    int count = 0;
    note(MPI_Get_count(&status, MPI_BYTE, &count));
    if (count != static_cast<int>(piece.size())) {
      problem_ = "only a part was written; the disk may be full";
    }
  }

  std::uint64_t greatest(std::uint64_t mine) {
    note(MPI_Allreduce(MPI_IN_PLACE, &mine, 1, MPI_UINT64_T, MPI_MAX, members_));
    return mine;
  }

  void note(int code) {
    if (code == MPI_SUCCESS || !problem_.empty()) return;
    std::array<char, MPI_MAX_ERROR_STRING> text{};
    int length = 0;
    MPI_Error_string(code, text.data(), &length);
    problem_ = fmt::format("MPI failed: {}", text.data());
  }

  MPI_Comm members_;
  const os::FilePart& part_;
  MPI_File file_ = MPI_FILE_NULL;
  std::uint64_t done_ = 0;
  std::string problem_;
};

}  // namespace

void write_file_part(MPI_Comm members, const os::FilePart& part) {
  PartWriter writer(members, part);
  if (!suits_mpi(part.draft) || !writer.open()) return os::write_part(part);
  writer.write();
  writer.finish();
}

}  // namespace lqc::mpi
