#include "python/runtime.hpp"

#include <cstdint>
#include <forward_list>
#include <utility>
#include <vector>

#include "python/callbacks.hpp"
#include "python/finalize.hpp"

namespace lqc::python {
namespace {

class Settings {
 public:
  explicit Settings(const py::list& pairs) {
    for (const py::handle item : pairs) {
      const auto pair = item.cast<py::tuple>();
      const std::string& name = texts_.emplace_front(without_nulls(pair[0].cast<std::string>()));
      lqc_value value = lqc_none();
      if (!pair[1].is_none()) {
        const std::string& text = texts_.emplace_front(pair[1].cast<std::string>());
        value = lqc_bytes(text.data(), text.size());
      }
      settings_.push_back({name.c_str(), value});
    }
  }

  const lqc_setting* data() const { return settings_.data(); }
  std::size_t size() const { return settings_.size(); }

 private:
  std::forward_list<std::string> texts_;
  std::vector<lqc_setting> settings_;
};

}  // namespace

Runtime::Runtime(MPI_Fint communicator, int rank, const py::list& options)
    : host_(std::make_shared<Host>(rank)) {
  const Settings settings(options);
  lqc_runtime* made = nullptr;
  host_->run(nullptr, [&] {
    return lqc_runtime_create_fortran(communicator, settings.data(), settings.size(), &made);
  });
  handle_.reset(made);
  meet_before_finalizing(MPI_Comm_f2c(communicator));
  check(lqc_define_serialized(made, make_key, host_.get(), nullptr));
  check(lqc_on_failure(made, handle_failure, host_.get(), nullptr));
}

void Runtime::define(const std::string& name, std::size_t fewest, int most) {
  const Host::Turn turn(*host_);
  check(lqc_define_untyped(open_handle(), without_nulls(name).c_str(), fewest,
                           most < 0 ? SIZE_MAX : static_cast<std::size_t>(most), call_extern,
                           host_.get(), nullptr));
}

void Runtime::on_failure(py::object handler) {
  host_->failure_handler = std::move(handler);
}

std::unique_ptr<Program> Runtime::load(const std::string& path, const py::list& params,
                                       py::dict classes) {
  const Host::Turn turn(*host_);
  lqc_runtime* runtime = open_handle();
  const Settings settings(params);
  const std::string file = without_nulls(path);
  lqc_program* program = nullptr;
  host_->run(nullptr, [&] {
    return lqc_load(runtime, file.c_str(), settings.data(), settings.size(), &program);
  });
  return std::make_unique<Program>(host_, program, std::move(classes));
}

std::unique_ptr<Program> Runtime::compile(const std::string& text, const py::list& params,
                                          py::dict classes) {
  const Host::Turn turn(*host_);
  lqc_runtime* runtime = open_handle();
  const Settings settings(params);
  lqc_program* program = nullptr;
  host_->run(nullptr, [&] {
    return lqc_compile(runtime, text.data(), text.size(), settings.data(), settings.size(),
                       &program);
  });
  return std::make_unique<Program>(host_, program, std::move(classes));
}

void Runtime::close() {
  const Host::Turn turn(*host_);
  handle_.reset();
}

lqc_runtime* Runtime::open_handle() const {
  if (!handle_) raise_usage("the runtime is closed");
  return handle_.get();
}

}  // namespace lqc::python
