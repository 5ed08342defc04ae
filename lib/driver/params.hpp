#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "driver/compile.hpp"

namespace lqc::driver {

/// A param or an option as the user spelt it.
struct Setting {
  std::string name;
  std::string text;
};

struct ParamValue {
  core::GlobalId param;
  std::variant<std::int64_t, double, bool, std::string> value;
};

/// Whether the words after the job file ask for its `--help`.
bool asks_for_help(std::span<const std::string> words);

/// The job's docs, and its params with their docs and defaults. `command` starts the usage line.
std::string job_help(const Compilation& compilation, std::string_view command);

/// Reads the words after the job file. `tool_options`, such as `--sync`, get a hint if they are
/// among them. Throws `bad-param`.
std::vector<Setting> read_param_words(const Compilation& compilation,
                                      std::span<const std::string> words,
                                      std::span<const std::string> tool_options);

/// How the user spells a param: `--max-steps` on the command line, `max_steps` in a host.
enum class ParamStyle : std::uint8_t { CommandLine, Host };

/// The values of the params that are set, in the order of their declarations. Throws `bad-param`
/// with every one that is unknown, repeated, wrong or missing.
std::vector<ParamValue> bind_params(const Compilation& compilation,
                                    std::span<const Setting> settings, ParamStyle style);

}  // namespace lqc::driver
