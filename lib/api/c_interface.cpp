// The functions of lqc.h. They are all that the shared library exports.

#include <fmt/format.h>
#include <lqc/lqc.h>

#include <memory>
#include <string>
#include <vector>

#include "api/job.hpp"
#include "api/session.hpp"
#include "driver/files.hpp"
#include "os/float_state.hpp"
#include "os/foreign_output.hpp"

struct lqc_runtime {
  std::shared_ptr<lqc::api::Session> session;
};

struct lqc_program : lqc::api::Job {
  using Job::Job;
};

struct lqc_kept {
  std::shared_ptr<const void> memory;
  lqc::local::Value array;
};

namespace lqc::api {
namespace {

using driver::kUsage;
using driver::Rejection;

thread_local std::string last_code;
thread_local std::string last_message;

template <class Action>
int guarded(const Action& action) noexcept {
  const os::DefaultFloats floats;
  try {
    action();
    return LQC_OK;
  } catch (const Rejection& rejection) {
    last_code = rejection.code();
    last_message = rejection.what();
  } catch (const std::exception& error) {
    last_code = spelling(Code::Limit);
    last_message = Rejection(last_code, error.what()).what();
  }
  return LQC_FAILED;
}

/// Anything but a Rejection has happened on this rank alone, and the others are waiting for it.
template <class Action>
void in_turn(Session& session, const Action& action) {
  const Session::Turn turn(session);
  // This rank may never return, if another fails.
  os::release_foreign_output();
  try {
    action();
  } catch (const Rejection&) {
    throw;
  } catch (const std::exception& error) {
    session.fail(fmt::format("lqc: error: rank {}: {}", session.peers().rank(), error.what()));
  }
}

template <class Pointer>
Pointer non_null(Pointer pointer, std::string_view what) {
  if (pointer == nullptr) throw Rejection(kUsage, fmt::format("{} is a null pointer", what));
  return pointer;
}

Session& session_of(lqc_runtime* runtime) {
  return *non_null(runtime, "the runtime")->session;
}

/// As the command line would have it.
std::string text_of(const std::string& name, const lqc_value& value, std::string_view code) {
  switch (value.kind) {
    case LQC_BOOL:
      return value.as.integer != 0 ? "true" : "false";
    case LQC_INT:
      return std::to_string(value.as.integer);
    case LQC_U64:
      return std::to_string(value.as.u64);
    case LQC_FLOAT:
      return fmt::format("{}", value.as.real);
    case LQC_STRING:
      return value.size == 0 ? "" : std::string(non_null(value.as.text, name), value.size);
    case LQC_ERROR:
      throw Rejection(code, fmt::format("`{}`: {}", name, std::string(value.as.text, value.size)));
    default:
      throw Rejection(code, fmt::format("`{}` takes a number, a bool or a string", name));
  }
}

std::vector<driver::Setting> settings_of(const lqc_setting* settings, std::size_t count,
                                         std::string_view code) {
  std::vector<driver::Setting> result;
  for (std::size_t index = 0; index < count; ++index) {
    const lqc_setting& setting = non_null(settings, "the list of settings")[index];
    const std::string name = non_null(setting.name, "the name of a setting");
    result.push_back({name, text_of(name, setting.value, code)});
  }
  return result;
}

SessionOptions options_of(const lqc_setting* settings, std::size_t count) {
  SessionOptions options;
  for (const auto& [name, text] : settings_of(settings, count, kUsage)) {
    if (name == "check-calls") {
      options.check_calls = driver::read_switch(name, text);
    } else {
      options.set(name, text);
    }
  }
  return options;
}

int load(lqc_runtime* runtime, const std::function<Source()>& source, const lqc_setting* params,
         std::size_t count, lqc_program** program) {
  if (program != nullptr) *program = nullptr;
  const auto bind = [&](const driver::Compilation& compilation) {
    non_null(program, "the place for the program");
    return driver::bind_params(compilation, settings_of(params, count, spelling(Code::BadParam)),
                               driver::ParamStyle::Host);
  };
  return guarded([&] {
    Session& session = session_of(runtime);
    in_turn(session, [&] {
      auto loaded = std::make_unique<lqc_program>(runtime->session, session.compile(source), bind);
      *program = loaded.release();
    });
  });
}

void define(lqc_runtime* runtime, const char* name, HostFunction function) {
  if (function.callback == nullptr) non_null(function.function, "the function");
  session_of(runtime).definitions.functions[non_null(name, "the name")] = std::move(function);
}

}  // namespace
}  // namespace lqc::api

using namespace lqc::api;

const char* lqc_error_message() {
  return last_message.c_str();
}

const char* lqc_error_code() {
  return last_code.c_str();
}

const char* lqc_version() {
  return version().c_str();
}

int lqc_runtime_create(MPI_Comm communicator, const lqc_setting* options, size_t count,
                       lqc_runtime** runtime) {
  if (runtime != nullptr) *runtime = nullptr;
  return guarded([&] {
    auto session = std::make_shared<Session>(communicator, [&] {
      non_null(runtime, "the place for the runtime");
      return options_of(options, count);
    });
    *runtime = new lqc_runtime{std::move(session)};
  });
}

int lqc_runtime_create_fortran(MPI_Fint communicator, const lqc_setting* options, size_t count,
                               lqc_runtime** runtime) {
  if (runtime != nullptr) *runtime = nullptr;
  MPI_Comm converted = MPI_COMM_NULL;
  const int status = guarded([&] {
    require_running_mpi();
    converted = MPI_Comm_f2c(communicator);
    // Open MPI's answer to a handle that names nothing.
    if (converted == MPI_Comm()) throw Rejection(kUsage, "the handle is not a communicator's");
  });
  return status == LQC_OK ? lqc_runtime_create(converted, options, count, runtime) : status;
}

void lqc_runtime_free(lqc_runtime* runtime) {
  delete runtime;
}

int lqc_on_failure(lqc_runtime* runtime, lqc_failure_handler handler, void* context,
                   lqc_release release) {
  return guarded([&] {
    const HostContext owned = own_context(context, release);
    session_of(runtime).failure_handler = [handler, owned](const std::string& message) {
      const lqc::os::HostFloats floats;
      if (handler != nullptr) handler(owned.get(), message.c_str());
    };
  });
}

int lqc_define(lqc_runtime* runtime, const char* name, const char* type, lqc_function function) {
  return guarded(
      [&] { define(runtime, name, {.type = non_null(type, "the type"), .function = function}); });
}

int lqc_define_callback(lqc_runtime* runtime, const char* name, const char* type,
                        lqc_callback callback, void* context, lqc_release release) {
  return guarded([&] {
    const HostContext owned = own_context(context, release);
    define(runtime, name,
           {.type = non_null(type, "the type"), .callback = callback, .context = owned});
  });
}

int lqc_define_untyped(lqc_runtime* runtime, const char* name, size_t fewest_parameters,
                       size_t most_parameters, lqc_callback callback, void* context,
                       lqc_release release) {
  return guarded([&] {
    define(runtime, name,
           {.fewest_parameters = fewest_parameters,
            .most_parameters = most_parameters,
            .callback = callback,
            .context = own_context(context, release)});
  });
}

const lqc_type* lqc_callback_type(const lqc_reply* reply) {
  return reply->type;
}

void lqc_return(lqc_reply* reply, lqc_value result) {
  reply->give(std::nullopt, result);
}

void lqc_update(lqc_reply* reply, size_t index, lqc_value value) {
  reply->give(index, value);
}

int lqc_define_type(lqc_runtime* runtime, const char* name, const char* id, lqc_callback save,
                    lqc_callback load, lqc_callback copy, lqc_release destroy) {
  return guarded([&] {
    const ObjectClass::Methods methods = {non_null(save, "`save`"), non_null(load, "`load`"), copy,
                                          non_null(destroy, "`destroy`")};
    auto host_class =
        std::make_shared<ObjectClass>(non_null(name, "the name"), non_null(id, "the id"), methods);
    session_of(runtime).definitions.classes[name] = std::move(host_class);
  });
}

int lqc_define_serialized(lqc_runtime* runtime, lqc_callback key, void* context,
                          lqc_release release) {
  return guarded([&] {
    const HostContext owned = own_context(context, release);
    session_of(runtime).definitions.serialized = {key, owned};
  });
}

int lqc_load(lqc_runtime* runtime, const char* path, const lqc_setting* params, size_t count,
             lqc_program** program) {
  const auto source = [&] { return Source{.path = non_null(path, "the path")}; };
  return load(runtime, source, params, count, program);
}

int lqc_compile(lqc_runtime* runtime, const char* text, size_t size, const lqc_setting* params,
                size_t count, lqc_program** program) {
  const auto source = [&] {
    return Source{std::string(lqc::driver::kTextName),
                  size == 0 ? "" : std::string(non_null(text, "the text"), size)};
  };
  return load(runtime, source, params, count, program);
}

void lqc_program_free(lqc_program* program) {
  delete program;
}

int lqc_call(lqc_program* program, const char* name, const lqc_value* arguments, size_t count,
             const char* result_type, lqc_value* result) {
  const int status = guarded([&] {
    in_turn(non_null(program, "the program")->session(),
            [&] { program->call({name, {arguments, count}, result_type}, result); });
  });
  if (status != LQC_OK && result != nullptr) *result = lqc_none();
  return status;
}

int lqc_open_journal(lqc_program* program, const char* path, int accept_edits) {
  const auto options = [&] {
    return lqc::driver::JournalOptions{non_null(path, "the path"), accept_edits != 0};
  };
  return guarded([&] {
    in_turn(non_null(program, "the program")->session(), [&] { program->open_journal(options); });
  });
}

int lqc_chor_type(lqc_program* program, const char* name, const lqc_type** type) {
  return guarded([&] {
    *non_null(type, "the place for the type") = nullptr;
    const Session::Turn turn(non_null(program, "the program")->session());
    *type = &program->type_of_chor(non_null(name, "the name"));
  });
}

int lqc_keep(lqc_program* program, const lqc_value* array, lqc_kept** kept, int* is_writable) {
  return guarded([&] {
    *non_null(kept, "the place for the array") = nullptr;
    if (non_null(array, "the array")->kind != LQC_NUMBERS && array->kind != LQC_ARRAY) {
      throw Rejection(kUsage, "only an LQC_NUMBERS or an LQC_ARRAY can be kept");
    }
    Views::Origin origin = Views::origin_of(*array);
    *kept = new lqc_kept{non_null(program, "the program")->memory(), std::move(origin.array)};
    if (is_writable != nullptr) *is_writable = origin.is_writable ? 1 : 0;
  });
}

void lqc_kept_free(lqc_kept* kept) {
  delete kept;
}

void lqc_whereabouts(const lqc_program* program, char* text, size_t size) {
  if (size == 0) return;
  if (const auto span = program == nullptr ? std::nullopt : program->activity().span) {
    const lqc::Sources& sources = program->compilation().sources;
    const lqc::Position at = sources.position(*span);
    text =
        fmt::format_to_n(text, size - 1, "{}:{}:{}", sources[span->file].name, at.line, at.column)
            .out;
  }
  *text = '\0';
}
