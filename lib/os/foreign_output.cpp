#include "os/foreign_output.hpp"

#include <stdio_ext.h>

#include <cstdio>
#include <cstdlib>
#include <iostream>

#include "os/fortran_units.hpp"

namespace lqc::os {
namespace {

constexpr const char* kUnbufferFortran = "GFORTRAN_UNBUFFERED_PRECONNECTED";
bool has_unbuffered_fortran = false;

/// Reaches the protected pointers of any stream's buffer.
template <class Char>
struct BufferPeek : std::basic_streambuf<Char> {
  static void flush_if_filled(std::basic_ostream<Char>& stream) {
    std::basic_streambuf<Char>* buffer = stream.rdbuf();
    if (buffer != nullptr && (buffer->*&BufferPeek::pptr)() != (buffer->*&BufferPeek::pbase)()) {
      buffer->pubsync();
    }
  }
};

}  // namespace

void unbuffer_foreign_output() {
  std::setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);
  if (std::getenv(kUnbufferFortran) != nullptr) return;
  has_unbuffered_fortran = setenv(kUnbufferFortran, "y", 0) == 0;
}

bool is_unbuffering_variable(std::string_view entry) {
  return has_unbuffered_fortran && entry.substr(0, entry.find('=')) == kUnbufferFortran;
}

void find_foreign_buffers() {
  if (!has_unbuffered_fortran) fortran::watch_standard_units();
}

void flush_cpp_streams() {
  BufferPeek<char>::flush_if_filled(std::cout);
  BufferPeek<char>::flush_if_filled(std::clog);
  BufferPeek<wchar_t>::flush_if_filled(std::wcout);
}

void release_foreign_output() {
  // Half a line may stay where whole lines go out by themselves, so that ranks do not mix theirs.
  if (__fpending(stdout) != 0 && __flbf(stdout) == 0) std::fflush(stdout);
  flush_cpp_streams();
  fortran::start_flush();
}

void flush_foreign_output() {
  std::fflush(stdout);
  flush_cpp_streams();
  fortran::finish_flush();
}

void flush_foreign_files() {
  flush_cpp_streams();
  std::fflush(nullptr);
  fortran::close_every_unit();
}

}  // namespace lqc::os
