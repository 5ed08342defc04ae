#include "cli/command_line.hpp"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cstdio>
#include <cstring>

#include "driver/rejection.hpp"
#include "support/suggest.hpp"

namespace lqc::cli {
namespace {

using driver::kUsage;
using driver::Rejection;
using Words = std::vector<std::string>;

constexpr const char* kParamsFooter =
    "The program's params follow the job file, as --name=value. `JOB --help` lists them.";

constexpr const char* kChecksReplicas =
    "Holders compare a value before they branch, loop or pick on it, and fail if it differs";

/// CLI11's own conversion takes `010` as eight, and `-1` as a huge seed.
template <class Number>
void add_number(CLI::App& app, const std::string& name, std::optional<Number>& target, Number least,
                Number most, const std::string& description) {
  const auto read = [&target, name, least, most](const std::string& text) {
    Number number{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc() || end != text.data() + text.size() || number < least ||
        number > most) {
      throw Rejection(kUsage, fmt::format("`{}` takes a whole number from {} to {}, not `{}`",
                                          name.substr(0, name.find(',')), least, most, text));
    }
    target = number;
  };
  app.add_option_function<std::string>(name, read, description)->type_name("N");
}

void add_run_option(CLI::App& app, CommandLine& line, const std::string& name,
                    const std::string& values, const std::string& description) {
  const auto set = [&line, name](const std::string& text) { line.options.set(name, text); };
  app.add_option_function<std::string>("--" + name, set, description)->type_name(values);
}

void add_engine_options(CLI::App& app, CommandLine& line) {
  add_run_option(app, line, "jit", "on|off",
                 "Compile hot local code to machine code (default: on)");
  app.add_option("--plugin", line.options.plugins,
                 "A shared library that supplies extern functions (repeatable)")
      ->type_name("LIB")
      ->allow_extra_args(false);
  app.footer(kParamsFooter);
}

void add_sync_option(CLI::App& app, CommandLine& line) {
  add_run_option(app, line, "sync", "barrier|relaxed",
                 "Whether synchronized steps are barriers (default: barrier)");
}

void add_overlap_option(CLI::App& app, CommandLine& line) {
  add_run_option(app, line, "overlap", "on|off",
                 "Overlap messages with local code, and fuse reductions (default: on)");
}

/// A flag, so that it takes a value only after `=`.
void add_replicas_option(CLI::App& app, CommandLine& line, const std::string& description) {
  app.add_flag("--check-replicas")
      ->description(description)
      ->each([&line](const std::string& text) { line.options.set("check-replicas", text); });
}

void add_timeout_option(CLI::App& app, CommandLine& line) {
  const auto read = [&line](const std::string& text) {
    constexpr double kLongest = 1e9;
    double seconds = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), seconds);
    const bool is_in_range = seconds > 0 && seconds <= kLongest;
    if (error != std::errc() || end != text.data() + text.size() || !is_in_range) {
      throw Rejection(
          kUsage,
          fmt::format("`--timeout` takes a number of seconds, above 0 and up to {:.0f}, not `{}`",
                      kLongest, text));
    }
    line.timeout = seconds;
  };
  app.add_option_function<std::string>(
         "--timeout", read, "After this long, each rank says where it is and the job fails")
      ->type_name("SECONDS");
}

/// Two are flags, so that they take a value only after `=`. Without one, CLI11 gives `true`.
void add_observing_options(CLI::App& app, observe::Settings& settings) {
  app.add_flag("--stats")
      ->description("Show each line's messages and times. --stats=FILE writes them as JSON")
      ->each([&settings](const std::string& text) {
        if (text == "true" || text == "on") {
          settings.table = true;
        } else if (text != "false" && text != "off") {
          settings.stats_file = text;
        }
      });
  app.add_option_function<std::string>(
         "--trace", [&settings](const std::string& path) { settings.trace_file = path; },
         "Write a Chrome trace, which Perfetto opens")
      ->type_name("FILE");
  app.add_flag("--progress")
      ->description("Show a long farm's progress in a log too. --progress=off never shows it")
      ->each([&settings](const std::string& text) {
        settings.progress = driver::read_switch("progress", text);
      });
}

void add_journal_options(CLI::App& app, driver::JournalOptions& journal) {
  CLI::Option* file = app.add_option_function<std::string>(
      "--journal", [&journal](const std::string& path) { journal.path = path; },
      "Record each result of a farm or steer. The same command then resumes the job");
  app.add_flag("--journal-accept-edits", journal.accepts_edits,
               "Resume from a journal although the source has been edited")
      ->needs(file->type_name("FILE"));
}

void add_job(CLI::App& app, CommandLine& line) {
  app.add_option("JOB", line.job, "A .chor file")->type_name("")->required();
}

CLI::App& add_command(CLI::App& app, CommandLine& line, const std::string& name, Command command,
                      const std::string& description) {
  CLI::App& added = *app.add_subcommand(name, description);
  added.callback([&line, command] { line.command = command; });
  add_job(added, line);
  return added;
}

void add_ranks_option(CLI::App& app, CommandLine& line) {
  add_number(app, "-n,--ranks", line.ranks, 1, kMostSimulatedRanks,
             "The number of ranks (default: the fewest that the program needs)");
}

void add_simulation_options(CLI::App& app, CommandLine& line, const std::string& what_is_seeded) {
  add_ranks_option(app, line);
  add_number<std::uint64_t>(app, "--seed", line.seed, 0, UINT64_MAX, what_is_seeded);
  add_engine_options(app, line);
}

Words option_names_of(const CLI::App& app) {
  Words names;
  for (const CLI::Option* option : app.get_options()) {
    for (const std::string& name : option->get_lnames()) names.push_back("--" + name);
    for (const std::string& name : option->get_snames()) names.push_back("-" + name);
  }
  return names;
}

[[noreturn]] void refuse_unknown(std::string_view noun, const std::string& word, const Words& known,
                                 const std::string& advice) {
  const std::optional<std::string> close = closest_name(word, known);
  throw Rejection(
      kUsage, fmt::format("there is no {} `{}`; {}{}", noun, word,
                          close ? fmt::format("did you mean `{}`? If not, ", *close) : "", advice));
}

/// Moves all that follows the job file into `line.words`, because CLI11 would take a param such as
/// `--seed` for the option of that name.
void split_at_job(const CLI::App& app, Words& words, std::size_t first, CommandLine& line) {
  line.option_names = option_names_of(app);
  for (std::size_t index = first; index < words.size(); ++index) {
    const std::string& word = words[index];
    if (!word.starts_with('-') || word == "--") {
      const std::size_t end = std::min(index + (word == "--" ? 2 : 1), words.size());
      line.words.assign(words.begin() + static_cast<std::ptrdiff_t>(end), words.end());
      words.resize(end);
      return;
    }
    const std::string name = word.substr(0, word.starts_with("--") ? word.find('=') : 2);
    const CLI::Option* option = app.get_option_no_throw(name);
    if (option == nullptr) {
      refuse_unknown("option", name, line.option_names,
                     "a program's params come after the job file");
    }
    if (option->get_items_expected_max() > 0 && name == word) ++index;
  }
}

void parse_words(CLI::App& app, Words words, CommandLine& line) {
  std::reverse(words.begin(), words.end());
  try {
    app.parse(words);
  } catch (const CLI::CallForHelp&) {
    line.command = Command::Help;
    line.help = app.help();
  } catch (const CLI::CallForVersion&) {
    line.command = Command::Version;
  } catch (const CLI::ParseError& error) {
    const std::vector<CLI::App*> commands = app.get_subcommands();
    throw Rejection(kUsage, fmt::format("{}; see `{}{} --help`", error.what(), app.get_name(),
                                        commands.empty() ? "" : ' ' + commands[0]->get_name()));
  }
}

void add_editor_commands(CLI::App& app, CommandLine& line) {
  CLI::App& format = *app.add_subcommand("fmt", "Lay files out in the standard style");
  format.callback([&line] { line.command = Command::Fmt; });
  format.add_flag("--check", line.only_check,
                  "Change nothing. List the files that would change, and fail if there are any");
  format.add_option("FILE", line.words, ".chor files, or - for standard input")
      ->type_name("")
      ->required();
  app.add_subcommand("explain", "Explain a diagnostic, or list them all")
      ->callback([&line] { line.command = Command::Explain; })
      ->add_option("CODE", line.code, "The word in error[...]")
      ->type_name("");
  app.add_subcommand("lsp", "Serve an editor, by the Language Server Protocol")
      ->callback([&line] { line.command = Command::Lsp; })
      ->add_flag("--stdio")
      ->description("Talk on standard input and output, which is the only way");
}

void add_table_command(CLI::App& app, CommandLine& line) {
  CLI::App& table = *app.add_subcommand("table", "Show how read_csv will read a file");
  table.callback([&line] { line.command = Command::Table; });
  table.add_option("FILE", line.job, "A table in any form that read_csv takes")
      ->type_name("")
      ->required();
  table
      .add_option("SETTING,--format", line.words, "Settings of read_csv's format, such as header=3")
      ->type_name("");
}

void add_text_option(CLI::App& app, const std::string& name, std::optional<std::string>& target,
                     const std::string& type, const std::string& description) {
  const auto set = [&target](const std::string& text) { target = text; };
  app.add_option_function<std::string>(name, set, description)->type_name(type);
}

void add_at_option(CLI::App& app, CommandLine& line) {
  add_text_option(app, "--at", line.at, "WHO",
                  "A location, a set or a rank (default: every class of ranks)");
}

void add_dump_command(CLI::App& app, CommandLine& line) {
  CLI::App& dump = *app.add_subcommand("dump", "Print one of the compiler's forms of a program");
  dump.callback([&line] { line.command = Command::Dump; });
  dump.add_option("FORM", line.form, "core, network, bytecode, llvm or loops")
      ->type_name("")
      ->required();
  add_job(dump, line);
  add_at_option(dump, line);
  add_text_option(dump, "--before", line.before, "PASS", "Print what this pass is given");
  add_text_option(dump, "--after", line.after, "PASS",
                  "Print what this pass makes, or with `each` every pass (default: the last)");
  add_text_option(dump, "--function", line.function, "NAME", "Only this local function");
  add_text_option(dump, "--warm-up", line.warm_up, "NAME",
                  "First run this fn, so that the compiler can use what the interpreter saw");
  add_replicas_option(dump, line, "Show the comparisons that this option adds to a job");
  dump.footer("The forms and their passes are the compiler's own, and may change in any release.");
}

void add_journal_command(CLI::App& app, CommandLine& line) {
  CLI::App& journal = *app.add_subcommand("journal", "Show what a journal has recorded");
  journal.callback([&line] { line.command = Command::Journal; });
  journal.add_option("FILE", line.job, "A file that --journal wrote")->type_name("")->required();
  const auto read = [&line](const std::string& text) {
    if (text != "csv" && text != "json") {
      throw Rejection(kUsage, fmt::format("`--format` takes csv or json, not `{}`", text));
    }
    line.format = text;
  };
  journal.add_option_function<std::string>("--format", read, "Print every task and its result")
      ->type_name("csv|json");
}

void add_version(CLI::App& app) {
  app.set_version_flag("--version", "")->description("Print the versions of lqc, MPI and LLVM");
}

}  // namespace

CommandLine parse_lqc(int argc, const char* const* argv) {
  CommandLine line;
  CLI::App app("Checks, projects and simulates .chor programs. lqc-run runs them under MPI.",
               "lqc");
  add_version(app);
  app.require_subcommand(1);

  add_command(app, line, "check", Command::Check, "Check and project programs")
      .footer("More files may follow the first. So may params, which are then checked too.");

  add_at_option(add_command(app, line, "project", Command::Project, "Print network programs"),
                line);
  add_dump_command(app, line);

  CLI::App& sim = add_command(app, line, "sim", Command::Sim, "Run a job's ranks in one process");
  add_simulation_options(sim, line, "Picks the order in which ranks take turns");
  add_sync_option(sim, line);
  add_overlap_option(sim, line);
  add_replicas_option(sim, line, kChecksReplicas);
  add_observing_options(sim, line.observed);
  add_journal_options(sim, line.journal);

  CLI::App& eval =
      add_command(app, line, "eval", Command::Eval, "Run the choreographic semantics, unprojected");
  add_simulation_options(eval, line, "Picks at random among the rules that can apply");
  eval.add_flag("--steps", line.steps, "Print each rule that is applied on standard error");

  CLI::App& diagram =
      add_command(app, line, "diagram", Command::Diagram, "Print a Mermaid diagram of a run");
  add_ranks_option(diagram, line);
  add_sync_option(diagram, line);
  add_engine_options(diagram, line);

  add_table_command(app, line);
  add_journal_command(app, line);
  add_editor_commands(app, line);

  Words words(argv + 1, argv + argc);
  if (!words.empty() && !words[0].starts_with('-')) {
    Words commands;
    for (const CLI::App* command : app.get_subcommands({})) commands.push_back(command->get_name());
    if (std::find(commands.begin(), commands.end(), words[0]) == commands.end()) {
      refuse_unknown("command", words[0], commands,
                     "`lqc --help` lists them, and `lqc-run` runs a job");
    }
    // `project` and `dump` take no params, so their options may follow the file.
    const CLI::App& command = *app.get_subcommand(words[0]);
    if (words[0] != "project" && words[0] != "dump" &&
        command.get_option_no_throw("JOB") != nullptr) {
      split_at_job(command, words, 1, line);
    }
  }
  parse_words(app, std::move(words), line);
  return line;
}

CommandLine parse_lqc_run(int argc, const char* const* argv) {
  CommandLine line;
  CLI::App app("Runs a .chor program on the ranks of an MPI launch: mpirun -n 8 lqc-run job.chor",
               "lqc-run");
  add_version(app);
  add_job(app, line);
  add_sync_option(app, line);
  add_overlap_option(app, line);
  add_replicas_option(app, line, kChecksReplicas);
  add_timeout_option(app, line);
  add_observing_options(app, line.observed);
  add_journal_options(app, line.journal);
  add_engine_options(app, line);

  Words words(argv + 1, argv + argc);
  if (!words.empty() && (words[0] == "-n" || words[0] == "-np")) {
    throw Rejection(kUsage, "the launcher sets the number of ranks: `mpirun -n 8 lqc-run JOB`");
  }
  split_at_job(app, words, 0, line);
  parse_words(app, std::move(words), line);
  return line;
}

std::vector<driver::ParamValue> params_on(const CommandLine& line,
                                          const driver::Compilation& compilation) {
  return bind_params(compilation, read_param_words(compilation, line.words, line.option_names),
                     driver::ParamStyle::CommandLine);
}

int print_output(const std::string& text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) {
    return kSuccess;
  }
  fmt::print(stderr, "lqc: error: cannot write to standard output: {}\n", std::strerror(errno));
  return kFailure;
}

}  // namespace lqc::cli
