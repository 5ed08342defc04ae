#include "journal/file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <cerrno>
#include <thread>

namespace lqc::journal {
namespace {

using namespace std::chrono_literals;

// Far past any data, since some file systems keep readers off a locked byte.
constexpr off_t kJobByte = off_t{1} << 62U;
constexpr off_t kAppendByte = kJobByte + 2;

struct flock lock_on(off_t byte, short type) {
  struct flock lock{};
  lock.l_type = type;
  lock.l_whence = SEEK_SET;
  lock.l_start = byte;
  lock.l_len = 1;
  return lock;
}

bool set_lock(int descriptor, int command, off_t byte, short type) {
  struct flock lock = lock_on(byte, type);
  while (fcntl(descriptor, command, &lock) != 0) {
    if (errno != EINTR) return false;
  }
  return true;
}

/// Where there are no locks it does nothing. The job has been warned.
class AppendLock {
 public:
  explicit AppendLock(int descriptor) : descriptor_(descriptor) {
    set_lock(descriptor_, F_OFD_SETLKW, kAppendByte, F_WRLCK);
  }
  AppendLock(const AppendLock&) = delete;
  AppendLock& operator=(const AppendLock&) = delete;
  ~AppendLock() { set_lock(descriptor_, F_OFD_SETLK, kAppendByte, F_UNLCK); }

 private:
  int descriptor_;
};

int open_flags(File::Use use) {
  // Without O_NONBLOCK, a pipe would hang before it could be refused.
  const int always = O_CLOEXEC | O_NONBLOCK | O_NOCTTY;
  if (use == File::Use::Read) return always | O_RDONLY;
  return always | O_RDWR | O_APPEND | (use == File::Use::CreateAndAppend ? O_CREAT : 0);
}

}  // namespace

File::File(std::string path, Use use) : path_(std::move(path)) {
  constexpr mode_t kAllMayWrite = 0666;
  descriptor_ = os::Descriptor(open(os::system_path(path_).c_str(), open_flags(use), kAllMayWrite));
  struct stat status{};
  if (!descriptor_.is_open() || fstat(descriptor_.get(), &status) != 0) {
    throw os::system_failure("open the journal", path_);
  }
  if (!S_ISREG(status.st_mode)) {
    throw os::Error(fmt::format("{} is not a journal: it is not an ordinary file", path_));
  }
}

File::~File() {
  if (is_written_) fdatasync(descriptor_.get());
  if (!mapped_.empty()) munmap(const_cast<char*>(mapped_.data()), mapped_.size());
}

std::size_t File::size() const {
  const off_t end = lseek(descriptor_.get(), 0, SEEK_END);
  if (end < 0) throw os::system_failure("read the journal", path_);
  return static_cast<std::size_t>(end);
}

std::string_view File::text() {
  if (!mapped_.empty()) return mapped_;
  // It waits for an append that is under way, and makes NFS forget a stale size.
  set_lock(descriptor_.get(), F_OFD_SETLKW, kAppendByte, F_RDLCK);
  const std::size_t length = size();
  set_lock(descriptor_.get(), F_OFD_SETLK, kAppendByte, F_UNLCK);
  if (length == 0) return {};
  const void* memory = mmap(nullptr, length, PROT_READ, MAP_PRIVATE, descriptor_.get(), 0);
  if (memory == MAP_FAILED) throw os::system_failure("read the journal", path_);
  return mapped_ = {static_cast<const char*>(memory), length};
}

File::Claim File::claim_for_job() {
  // The ranks of a job whose launcher was killed take a second or so to notice.
  const auto deadline = std::chrono::steady_clock::now() + 2s;
  while (!set_lock(descriptor_.get(), F_OFD_SETLK, kJobByte, F_WRLCK)) {
    if (errno != EAGAIN && errno != EACCES) return Claim::Unsupported;
    if (std::chrono::steady_clock::now() > deadline) return Claim::Refused;
    std::this_thread::sleep_for(20ms);
  }
  return Claim::Granted;
}

bool File::is_claimed() const {
  struct flock lock = lock_on(kJobByte, F_RDLCK);
  return fcntl(descriptor_.get(), F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

void File::truncate(std::size_t size) {
  if (ftruncate(descriptor_.get(), static_cast<off_t>(size)) != 0) {
    throw os::system_failure("write the journal", path_);
  }
}

bool File::ends_mid_line(std::size_t size) const {
  char last = '\n';
  return size > 0 && size != end_of_last_append_ &&
         pread(descriptor_.get(), &last, 1, static_cast<off_t>(size - 1)) == 1 && last != '\n';
}

void File::append(std::string_view lines) {
  const int descriptor = descriptor_.get();
  const AppendLock lock(descriptor);
  const std::size_t before = size();
  // Another rank may have died in the middle of its line.
  const std::string_view repair = ends_mid_line(before) ? "\n" : "";
  is_written_ = true;
  bool is_kept = os::write_fully(descriptor, repair) && os::write_fully(descriptor, lines);
  if (const auto now = std::chrono::steady_clock::now(); is_kept && now - last_sync_ > 5s) {
    is_kept = fdatasync(descriptor) == 0 || errno == EINVAL;
    last_sync_ = std::chrono::steady_clock::now();
  }
  if (!is_kept) {
    throw os::Error(fmt::format("{}. Its earlier records are intact",
                                os::system_failure("write the journal", path_).what()));
  }
  end_of_last_append_ = before + repair.size() + lines.size();
}

}  // namespace lqc::journal
