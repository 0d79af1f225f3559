#include "commands/hooks.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "core/fingerprint.hpp"
#include "core/text.hpp"
#include "parallel/process.hpp"
#include "store/hook_table.hpp"
#include "store/lease.hpp"
#include "study/write_study.hpp"

namespace cyclothem {
namespace {

Exporter exporter_of_hook(const Project& project, const HookSpec& hook, Log& log) {
  std::optional<OntoSpec> onto = hook.onto;
  if (onto) onto->file = project.study.file.parent_path() / onto->file;
  if (std::error_code error; onto && !std::filesystem::exists(onto->file, error) && !error) {
    throw InputError({project.study.file.string()},
                     fmt::format("the hook {} goes onto {}, which is not there. An output folder keeps no copy of a "
                                 "hook's files; --set hooks= does without them",
                                 quote(hook.name), onto->file.string()));
  }
  return make_exporter(project, hook.format, onto, log);
}

std::string hook_fingerprint(const StoredEnsemble& ensemble, const HookSpec& hook, const Exporter& exporter) {
  Fingerprint hash;
  hash.add(ensemble.layout().identity).add(hook.name).add(static_cast<int>(hook.format));
  for (const std::string& word : hook.command) hash.add(word).add(0);
  if (std::optional<FlowSpec> flow = ensemble.project().study.flow) {
    flow->upscale.reset();  // Only the properties are in the hook's file.
    flow->transport.reset();
    hash.add(flow_to_yaml(*flow, ensemble.project().study.grid));
  }
  if (const std::optional<std::uint64_t> grid = exporter.fingerprint()) hash.add(static_cast<std::int64_t>(*grid));
  return hash.text();
}

/// In one pass, so that braces in the file's path stay as they are.
std::string with_placeholders(std::string_view word, const std::map<std::string, std::string>& values) {
  std::string result;
  while (!word.empty()) {
    const auto found = std::ranges::find_if(values, [&](const auto& value) { return word.starts_with(value.first); });
    result += found != values.end() ? found->second : word.substr(0, 1);
    word.remove_prefix(found != values.end() ? found->first.size() : 1);
  }
  return result;
}

/// A folder for one call's file and output. It lies in the output folder, which all nodes of an MPI hook can see.
class CallFolder {
 public:
  explicit CallFolder(const FolderPaths& paths) : path_(std::filesystem::absolute(paths.hook_scratch(unique_name()))) {
    std::filesystem::create_directories(path_);
  }
  ~CallFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  CallFolder(const CallFolder&) = delete;
  CallFolder& operator=(const CallFolder&) = delete;

  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

std::string output_tail(const ProcessRequest& request) {
  std::string text = last_bytes(request.errors, 2000);
  if (text.empty()) text = last_bytes(request.output, 2000);
  const std::vector<std::string_view> lines = split(text, '\n');
  return text.empty()
             ? ""
             : fmt::format(". Its last words:\n  {}",
                           fmt::join(lines.end() - std::min<Index>(std::ssize(lines), 8), lines.end(), "\n  "));
}

std::optional<std::string> call_hook(StoredEnsemble& ensemble, const HookSpec& hook, const Exporter& exporter,
                                     std::int64_t number, const RunControl& control) {
  const CallFolder folder(ensemble.paths());
  const std::filesystem::path file =
      exporter.write(ensemble.whole(number), folder / fmt::format("realization-{}", number));
  ProcessRequest request{{},
                         std::filesystem::absolute(ensemble.project().study.file).parent_path(),
                         folder / "output",
                         folder / "errors",
                         hook.timeout,
                         control.interrupted};
  for (const std::string& word : hook.command)
    request.words.push_back(
        with_placeholders(word, {{"{file}", file.string()}, {"{realization}", std::to_string(number)}}));
  const ProcessEnd end = run_process(request);
  if (end.interrupted) return std::nullopt;
  if (!end.failure.empty()) throw std::runtime_error("it " + end.failure + output_tail(request));
  return hook_result(last_bytes(request.output, Index{1} << 22));
}

/// Joins the checkpoints to the table. Collective.
void gather_table(const FolderPaths& paths, const std::string& name, const std::string& fingerprint,
                  const ResultCheckpoints& checkpoints, const Communicator& ranks) {
  const CollectiveLock lock(paths.write_lock(), ranks);
  const ResultIndex stored = index_hook_table(paths.hooks(), name, fingerprint, ranks);
  const ResultIndex fresh = checkpoints.scan(ranks);
  const std::vector<std::int64_t> numbers = union_of(stored.numbers(), fresh.numbers());
  const auto row_of = [&](std::int64_t number) {
    const std::optional<std::string> row = fresh.read(number);
    return row ? *row : stored.read(number).value();
  };
  // An empty table too replaces that of another command.
  if (!numbers.empty() || ranks.any(ranks.is_root() && !read_hook_table(paths.hooks(), name).rows.empty())) {
    lock.confirm();
    write_hook_table(paths.hooks(), name, fingerprint, numbers, row_of, ranks);
  }
  checkpoints.remove(fresh, ranks);
}

}  // namespace

void review_hooks(const Project& project, const Communicator& ranks, Log& log) {
  ranks.on_root([&] {
    for (const HookSpec& hook : project.study.hooks) exporter_of_hook(project, hook, log);
  });
}

StageResult run_hook(StoredEnsemble& ensemble, const HookSpec& hook, const RunOptions& options,
                     const Communicator& ranks, Log& log) {
  const FolderPaths& paths = ensemble.paths();
  std::unique_ptr<const Exporter> exporter;
  Log silent;  // The review has warned.
  ranks.together([&] { exporter = std::make_unique<Exporter>(exporter_of_hook(ensemble.project(), hook, silent)); });
  const std::string fingerprint = hook_fingerprint(ensemble, hook, *exporter);
  ResultCheckpoints checkpoints({paths.checkpoints(), "hook-" + fingerprint});
  std::vector<std::int64_t> missing;
  {
    const CollectiveLock lock(paths.write_lock(), ranks);
    const ResultIndex stored = index_hook_table(paths.hooks(), hook.name, fingerprint, ranks);
    missing = pending_realizations(ensemble.numbers(), union_of(stored.numbers(), checkpoints.scan(ranks).numbers()),
                                   options);
  }
  if (!missing.empty())
    log.note(fmt::format("running the hook {} on {}", hook.name, counted(std::ssize(missing), "realization")));
  StageResult result = run_stage(
      missing, [&](std::int64_t number) { return call_hook(ensemble, hook, *exporter, number, options.control); },
      checkpoints, Groups(ranks, 1), options.control, log);
  gather_table(paths, hook.name, fingerprint, checkpoints, ranks);
  return result;
}

}  // namespace cyclothem
