#include <CLI/CLI.hpp>
#include <cstdio>
#include <nlohmann/json.hpp>
#include <string_view>

#include "command.hpp"
#include "commands/version.hpp"
#include "core/text.hpp"
#include "parallel/session.hpp"
#include "signals.hpp"
#include "store/start.hpp"

namespace cyclothem {
namespace {

void add_command(CLI::App& app, const Command& command, Arguments& arguments) {
  CLI::App* parser = app.add_subcommand(command.name, command.summary)->footer("Example:\n  " + command.example);
  for (const auto& [name, placeholder, help] : command.options) {
    std::vector<std::string>& values = arguments.values[name];
    const auto keep = [&values](const std::string& value) { values.push_back(value); };
    if (!name.starts_with('-') && placeholder == "...") {
      parser->add_option(name, values, help)->required()->type_name("");
    } else if (!name.starts_with('-')) {
      parser->add_option_function<std::string>(name, keep, help)->required()->type_name("");
    } else if (placeholder.empty()) {
      parser->add_flag_callback(
          name, [keep] { keep(""); }, help);
    } else {
      parser->add_option_function<std::string>(name, keep, help)->type_name(placeholder)->trigger_on_parse();
    }
  }
}

/// The parser would only say that something is missing or unexpected.
void refuse_unknown_words(std::span<char* const> words, const std::vector<Command>& commands) {
  if (words.empty() || std::string_view(words[0]).starts_with('-')) return;
  std::vector<std::string> known;
  known.reserve(commands.size());
  for (const Command& command : commands) known.push_back(command.name);
  const auto chosen = std::ranges::find(commands, words[0], &Command::name);
  if (chosen == commands.end())
    throw InputError("unknown command " + quote(words[0]) + "; " + suggestion(words[0], known));
  known = {"--help"};
  for (const Command::Option& option : chosen->options) {
    if (option.name.starts_with('-')) known.push_back(option.name);
  }
  for (const std::string_view word : words) {
    const std::string_view name = word.substr(0, word.find('='));
    if (name.starts_with("--") && name.size() > 2 && std::ranges::count(known, name) == 0) {
      throw InputError("unknown option " + quote(name) + "; " + suggestion(name, known));
    }
  }
}

ExitStatus dispatch(std::span<char*> words, const Communicator& ranks, Console& console) {
  std::vector<Command> commands = {init_command(),    check_command(),   fit_command(),      run_command(),
                                   analyze_command(), probe_command(),   validate_command(), flow_command(),
                                   export_command(),  realize_command(), report_command(),   info_command()};
  std::vector<Arguments> arguments(commands.size());
  CLI::App app("Equally likely 3-D models of sedimentary facies, from well logs and one YAML file.", "cyclothem");
  app.set_version_flag("--version", build_description())->group("Options");
  app.require_subcommand(1);
  app.footer(
      "Every command runs alone, under mpirun and under srun. Exit status: 0 done; 2 bad input or usage;\n"
      "75 stopped early, run again to go on; 1 anything else.");
  for (std::size_t n = 0; n < commands.size(); ++n) {
    commands[n].options.push_back({"--json", "", "Print one JSON document"});
    add_command(app, commands[n], arguments[n]);
  }
  refuse_unknown_words(words.subspan(1), commands);
  try {
    app.parse(static_cast<int>(words.size()), words.data());
  } catch (const CLI::CallForVersion& version) {
    console.print(std::string(version.what()) + "\n");
    return ExitStatus::done;
  } catch (const CLI::Success&) {
    console.print(app.help());
    return ExitStatus::done;
  } catch (const CLI::ParseError& error) {
    throw InputError(std::string(error.what()) + "\n\n" + app.help());
  }
  const auto chosen = std::ranges::find_if(commands, [&](const Command& one) { return app.got_subcommand(one.name); });
  const Arguments& given = arguments[chosen - commands.begin()];
  try {
    return chosen->run(given, ranks, console);
  } catch (const StoppedEarly& stop) {
    console.answer(given.has("--json"), {{"stopped", true}, {"warnings", console.warnings()}}, "");
    console.note(stop.what());
    return ExitStatus::stopped;
  }
}

}  // namespace
}  // namespace cyclothem

// The workflows throw an error on all ranks or on none, so the root can speak for them and all can end in order.
int main(int argc, char** argv) {
  using namespace cyclothem;
  const std::string_view command = argc > 1 ? argv[1] : "";
  if (command == "run" || command == "flow" || command == "fit") catch_stop_signals();  // Before MPI's slow start.
  start_store_without_clean_up();
  const Session session(argc, argv);
  const Communicator ranks(MPI_COMM_WORLD);
  Console console(ranks.is_root());
  try {
    const ExitStatus status = dispatch({argv, static_cast<std::size_t>(argc)}, ranks, console);
    if (std::ferror(stdout) != 0) throw std::runtime_error("cannot write to standard output");
    return static_cast<int>(status);
  } catch (const InputError& error) {
    console.error(error.what());
    return static_cast<int>(ExitStatus::bad_input);
  } catch (const std::exception& error) {
    console.error(error.what());
    return static_cast<int>(ExitStatus::failed);
  }
}
