// The C++ interface of lqc. It is written over lqc.h, so a host may use any C++20 compiler and
// standard library, whichever built the shared library.
//
// What is marked "collective" is called by every rank of the runtime's communicator, in the same
// order. If it throws an Error, it does so on every rank, and everything stays usable.
#pragma once

#include <lqc/detail/callbacks.hpp>
#include <lqc/detail/values.hpp>
#include <stdexcept>

namespace lqc {

class Error : public std::runtime_error {
 public:
  Error(std::string code, const std::string& message)
      : std::runtime_error(message), code_(std::move(code)) {}

  /// A diagnostic code, such as "missing-extern".
  const std::string& code() const noexcept { return code_; }

 private:
  std::string code_;
};

/// The library's version, with those of MPI and LLVM.
inline std::string version() {
  return lqc_version();
}

/// Stands for an argument on a rank that does not hold it.
inline constexpr std::nullopt_t none = std::nullopt;  // NOLINT(readability-identifier-naming)

enum class Sync { Barrier, Relaxed };

struct Options {
  Sync sync = Sync::Barrier;
  bool jit = true;
  /// Shared libraries that supply `extern` functions.
  std::vector<std::string> plugins = {};
  /// Whether each call starts with one small MPI_Allreduce, to see that the ranks agree on it.
  bool check_calls = true;
  /// Whether holders compare a value before they branch, loop or pick on it.
  bool check_replicas = false;
  /// Whether messages overlap local code, and reductions in a row are fused.
  bool overlap = true;
};

/// The value of a `param`: a number, a bool, or text as on the command line.
class Param {
 public:
  Param(std::string name, std::string text) : name_(std::move(name)), text_(std::move(text)) {}

  template <class T>
    requires std::is_arithmetic_v<T>
  Param(std::string name, T value)
      : name_(std::move(name)), scalar_(detail::Viewer().view(value)) {}

 private:
  friend class Runtime;

  lqc_setting setting() const {
    return {name_.c_str(), scalar_.value_or(lqc_bytes(text_.data(), text_.size()))};
  }

  std::string name_;
  std::string text_;
  std::optional<lqc_value> scalar_;
};

namespace detail {

inline void check(int status) {
  if (status != LQC_OK) throw Error(lqc_error_code(), lqc_error_message());
}

struct Free {
  void operator()(lqc_runtime* runtime) const { lqc_runtime_free(runtime); }
  void operator()(lqc_program* program) const { lqc_program_free(program); }
};

}  // namespace detail

/// A checked and projected program. It may outlive its Runtime, and MPI_Finalize.
class Program {
 public:
  /// Collective. Calls a top-level `chor` and drops its result. A failure while it runs aborts the
  /// job.
  template <class Result = void, class... Arguments>
    requires std::is_void_v<Result>
  void call(const std::string& name, const Arguments&... arguments) {
    call_with(name, nullptr, nullptr, arguments...);
  }

  /// The same, with a result on the ranks that hold it. An ArrayView, std::span or std::string_view
  /// in it is good until the program's next call returns.
  template <class Result, class... Arguments>
    requires(!std::is_void_v<Result>)
  std::optional<Result> call(const std::string& name, const Arguments&... arguments) {
    // Never freed, so that a host's static destructors may make calls.
    static const std::string* const kType = new std::string(detail::spell<Result>());
    lqc_value result;
    call_with(name, kType->c_str(), &result, arguments...);
    return detail::read<std::optional<Result>>(result);
  }

  /// Collective. The program's pools record their results in this file from now on, and skip the
  /// tasks that it has.
  void open_journal(const std::string& path, bool accept_edits = false) {
    detail::check(lqc_open_journal(program_.get(), path.c_str(), accept_edits ? 1 : 0));
  }

 private:
  friend class Runtime;

  explicit Program(lqc_program* program) : program_(program) {}

  template <class... Arguments>
  void call_with(const std::string& name, const char* type, lqc_value* result,
                 const Arguments&... arguments) {
    [[maybe_unused]] detail::Viewer viewer;
    const std::array<lqc_value, sizeof...(Arguments)> values = {viewer.view(arguments)...};
    detail::check(
        lqc_call(program_.get(), name.c_str(), values.data(), values.size(), type, result));
  }

  std::unique_ptr<lqc_program, detail::Free> program_;
};

/// Runs programs on a private duplicate of a communicator. It may outlive MPI_Finalize.
class Runtime {
 public:
  /// Collective. It also takes a boost::mpi::communicator.
  explicit Runtime(MPI_Comm communicator, const Options& options = {}) {
    std::vector<lqc_setting> settings = {
        {"sync", lqc_string(options.sync == Sync::Barrier ? "barrier" : "relaxed")},
        {"jit", lqc_bool(options.jit)},
        {"check-calls", lqc_bool(options.check_calls)}};
    if (options.check_replicas) settings.push_back({"check-replicas", lqc_bool(true)});
    if (!options.overlap) settings.push_back({"overlap", lqc_bool(false)});
    for (const std::string& plugin : options.plugins) {
      settings.push_back({"plugin", lqc_string(plugin.c_str())});
    }
    lqc_runtime* runtime = nullptr;
    detail::check(lqc_runtime_create(communicator, settings.data(), settings.size(), &runtime));
    runtime_.reset(runtime);
  }

  /// Supplies an `extern fn` to the programs that are loaded afterwards. The function has one
  /// signature. A non-const reference, or a span or ArrayView of non-const numbers, is an `inout`
  /// parameter.
  template <class Function>
  void define(const std::string& name, Function function) {
    using Callback = detail::Callback<Function>;
    const std::string type = Callback::spelling();
    detail::check(lqc_define_callback(runtime_.get(), name.c_str(), type.c_str(), Callback::call,
                                      new Function(std::move(function)),
                                      detail::destroy<Function>));
  }

  /// Supplies an `extern type`. Include <lqc/serialization.hpp> to use it.
  template <class T>
    requires detail::Object<T> || detail::Complex<T>
  void define_type(const std::string& name) {
    using Class = detail::ClassCallbacks<T>;
    lqc_callback copy = nullptr;
    if constexpr (std::is_copy_constructible_v<T>) copy = Class::copy;
    detail::check(lqc_define_type(runtime_.get(), name.c_str(), detail::spell<T>().c_str(),
                                  Class::save, Class::load, copy, detail::destroy<T>));
  }

  /// The handler gets the message on a rank that fails during a call, before the job is aborted.
  void on_failure(std::function<void(const std::string& message)> handler) {
    using Handler = decltype(handler);
    const auto run = [](void* context, const char* message) noexcept {
      try {
        (*static_cast<Handler*>(context))(message);
      } catch (...) {
        // The first failure is the one to report, and the job ends either way.
      }
    };
    detail::check(lqc_on_failure(runtime_.get(), run, new Handler(std::move(handler)),
                                 detail::destroy<Handler>));
  }

  /// Collective. Rank 0 alone reads the file and its imports.
  Program load(const std::string& path, const std::vector<Param>& params = {}) {
    const std::vector<lqc_setting> settings = settings_of(params);
    lqc_program* program = nullptr;
    detail::check(
        lqc_load(runtime_.get(), path.c_str(), settings.data(), settings.size(), &program));
    return Program(program);
  }

  /// Collective. Every rank gives the same text.
  Program compile(std::string_view text, const std::vector<Param>& params = {}) {
    const std::vector<lqc_setting> settings = settings_of(params);
    lqc_program* program = nullptr;
    detail::check(lqc_compile(runtime_.get(), text.data(), text.size(), settings.data(),
                              settings.size(), &program));
    return Program(program);
  }

 private:
  static std::vector<lqc_setting> settings_of(const std::vector<Param>& params) {
    std::vector<lqc_setting> settings;
    settings.reserve(params.size());
    for (const Param& param : params) settings.push_back(param.setting());
    return settings;
  }

  std::unique_ptr<lqc_runtime, detail::Free> runtime_;
};

}  // namespace lqc
