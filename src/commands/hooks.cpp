#include "commands/hooks.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "core/fingerprint.hpp"
#include "core/text.hpp"
#include "parallel/process.hpp"
#include "store/file_lock.hpp"
#include "store/hook_table.hpp"
#include "study/write_study.hpp"

namespace cyclothem {
namespace {

std::string hook_fingerprint(const StoredEnsemble& ensemble, const HookSpec& hook) {
  Fingerprint hash;
  hash.add(ensemble.layout().identity).add(hook.name).add(static_cast<int>(hook.format));
  for (const std::string& word : hook.command) hash.add(word).add(0);
  if (std::optional<FlowSpec> flow = ensemble.project().study.flow) {
    flow->upscale.reset();  // Only the properties are in the hook's file.
    flow->transport.reset();
    hash.add(flow_to_yaml(*flow));
  }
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

std::optional<std::string> call_hook(StoredEnsemble& ensemble, const HookSpec& hook, std::int64_t number,
                                     const RunControl& control) {
  const CallFolder folder(ensemble.paths());
  const std::filesystem::path file =
      export_grid(ensemble.whole(number), hook.format, folder / fmt::format("realization-{}", number));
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

}  // namespace

StageResult run_hook(StoredEnsemble& ensemble, const HookSpec& hook, const RunOptions& options,
                     const Communicator& ranks, Log& log) {
  const FolderPaths& paths = ensemble.paths();
  const std::string fingerprint = hook_fingerprint(ensemble, hook);
  ResultCheckpoints checkpoints({paths.checkpoints(), "hook-" + fingerprint});
  const auto gather = [&] {
    HookTable table = read_hook_table(paths.hooks(), hook.name);
    if (table.fingerprint != fingerprint) table = {fingerprint};
    for (const std::int64_t number : checkpoints.scan()) table.rows[number] = checkpoints.read(number).value_or("{}");
    return table;
  };
  const std::vector<std::int64_t> missing = pending_realizations(ensemble.numbers(), options, ranks, [&] {
    const FileLock turn(paths.turn_lock(), FileLock::alone);
    std::set<std::int64_t> done;
    for (const auto& row : gather().rows) done.insert(row.first);
    return done;
  });
  if (!missing.empty())
    log.note(fmt::format("running the hook {} on {}", hook.name, counted(std::ssize(missing), "realization")));
  StageResult result = run_stage(
      missing, [&](std::int64_t number) { return call_hook(ensemble, hook, number, options.control); }, checkpoints,
      Groups(ranks, 1), options.control, log);
  ranks.on_root([&] {
    const FileLock turn(paths.turn_lock(), FileLock::alone);
    // An empty table too replaces that of another command.
    if (const HookTable table = gather();
        !table.rows.empty() || !read_hook_table(paths.hooks(), hook.name).rows.empty())
      write_hook_table(paths.hooks(), hook.name, table);
    checkpoints.remove_scanned();
  });
  return result;
}

}  // namespace cyclothem
