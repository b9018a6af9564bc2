// All that touches CLI11.

#include "client/cli/flags/flags.h"

#include "CLI/App.hpp"
#include "CLI/Config.hpp"
#include "CLI/Formatter.hpp"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/cli/command.h"
#include "core/base/text.h"

namespace schurvec::cli {
namespace {

constexpr char kAbout[] = "Turns a graph into vectors, for searches, recommendations and models.";
constexpr char kFooter[] = R"(Examples:
  schurvec embed edges.txt --method pooled --terminals names.txt --output vectors.npy
  schurvec embed --help

Words:
  A terminal is a vertex that you want a vector for. A frame is the axes of a set of vectors;
  only vectors in one frame can be compared. Drift is how far they have moved within it.

Exit status:
  0 on success, 2 for a mistake in the input or options, and 1 otherwise.)";

// CLI11's layout, less its notes on types and counts.
class HelpFormatter : public CLI::Formatter {
 public:
  HelpFormatter() {
    column_width(30);
    label("Positionals", "Arguments");
    label("SUBCOMMAND", "COMMAND");
  }

  std::string make_option_opts(const CLI::Option* option) const override {
    const bool takes_value = option->nonpositional() && option->get_type_size() != 0;
    return takes_value ? " " + option->get_type_name() : "";
  }

  std::string make_option_desc(const CLI::Option* option) const override {
    const bool required = option->nonpositional() && option->get_required();
    return option->get_description() + (required ? " (required)" : "");
  }
};

// Takes each value as plain text, since CLI11's conversions would read 010 as 8 and [a,b] as a
// list.
CLI::Option* AddOption(CLI::App& command, const std::string& usage, const std::string& help,
                       std::function<absl::Status(absl::string_view)> take) {
  const std::pair<std::string, std::string> words = absl::StrSplit(usage, ' ');
  const auto on_values = [name = words.first, take = std::move(take)](const CLI::results_t& texts) {
    for (const std::string& text : texts) {
      const absl::Status status =
          text.empty() ? InvalidOptionError("the value is empty") : take(text);
      if (!status.ok()) throw CLI::ValidationError(name, std::string(status.message()));
    }
    return true;
  };
  return command.add_option(words.first, CLI::callback_t(on_values), help)->type_name(words.second);
}

auto StoreIn(std::string& target) {
  return [&target](absl::string_view text) {
    target = std::string(text);
    return absl::OkStatus();
  };
}

auto AppendTo(std::vector<std::string>& target) {
  return [&target](absl::string_view text) {
    target.emplace_back(text);
    return absl::OkStatus();
  };
}

// "schurvec evaluate links", as far as the arguments were understood.
std::pair<CLI::App*, std::string> ChosenCommand(CLI::App& program) {
  CLI::App* app = &program;
  std::string path = program.get_name();
  while (!app->get_subcommands().empty()) {
    app = app->get_subcommands().front();
    absl::StrAppend(&path, " ", app->get_name());
  }
  return {app, path};
}

absl::Status UsageError(CLI::App& program, const CLI::ParseError& error) {
  const auto [app, path] = ChosenCommand(program);
  const std::vector<std::string> unknown = program.remaining(/*recurse=*/true);
  std::string message = error.what();
  if (app->get_require_subcommand_min() > 0) {
    message = unknown.empty() ? "a command is needed" : Quoted(unknown[0]) + " is not a command";
  } else if (!unknown.empty()) {
    message = Quoted(unknown[0]) + " was not expected";
  }
  return InvalidOptionError(absl::StrCat(message, "; see `", path, " --help`"));
}

}  // namespace

void Flags::Examples(const std::vector<std::string>& commands) const {
  command_->footer("Examples:\n  " + absl::StrJoin(commands, "\n  "));
}

void Flags::Argument(const std::string& name, std::string& target, const std::string& help) const {
  AddOption(*command_, name, help, StoreIn(target))->required();
}

void Flags::OptionalArgument(const std::string& name, std::string& target,
                             const std::string& help) const {
  AddOption(*command_, name, help, StoreIn(target));
}

void Flags::Arguments(const std::string& name, std::vector<std::string>& target,
                      const std::string& help) const {
  AddOption(*command_, name, help, AppendTo(target))->expected(1, -1)->take_all();
}

void Flags::Switch(const std::string& flag, bool& target, const std::string& help) const {
  command_->add_flag(flag, target, help)->group(section_);
}

void Flags::Text(const std::string& usage, std::string& target, const std::string& help) const {
  Custom(usage, help, StoreIn(target));
}

void Flags::RequiredText(const std::string& usage, std::string& target,
                         const std::string& help) const {
  AddOption(*command_, usage, help, StoreIn(target))->group(section_)->take_last()->required();
}

void Flags::RepeatedText(const std::string& usage, std::vector<std::string>& target,
                         const std::string& help) const {
  AddOption(*command_, usage, help, AppendTo(target))->group(section_)->take_all();
}

void Flags::Custom(const std::string& usage, const std::string& help,
                   std::function<absl::Status(absl::string_view)> take) const {
  AddOption(*command_, usage, help, std::move(take))->group(section_)->take_last();
}

absl::StatusOr<std::unique_ptr<Command>> ParseCommandLine(int argc, char** argv,
                                                          CommonFlags& common) {
  CLI::App program(kAbout, "schurvec");
  program.formatter(std::make_shared<HelpFormatter>());
  program.set_help_flag("-h,--help", "Print this help");
  program.set_version_flag("--version", "schurvec " SCHURVEC_VERSION, "Print the version");

  std::map<const CLI::App*, std::unique_ptr<Command>> commands;
  for (const auto& [name, entry] : Commands()) {
    const std::vector<std::string> words = absl::StrSplit(name, ' ');
    CLI::App* group = words.size() == 1 ? &program : program.get_subcommand(words.front());
    CLI::App* app = group->add_subcommand(words.back(), entry.summary)->group("Commands");
    group->require_subcommand(1);
    if (!entry.make) continue;
    commands[app] = entry.make();
    commands[app]->Declare(Flags(*app));
    common.Declare(Flags(*app));
  }
  program.footer(kFooter);  // Last, or the commands would inherit it.

  try {
    program.parse(argc, argv);
  } catch (const CLI::Success& request) {
    program.exit(request);
    return nullptr;
  } catch (const CLI::ParseError& error) {
    return UsageError(program, error);
  }
  return std::move(commands.at(ChosenCommand(program).first));
}

}  // namespace schurvec::cli
