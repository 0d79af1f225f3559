#include "inference/fit_journal.hpp"

#include <fmt/format.h>

#include <utility>

#include "core/bytes.hpp"
#include "core/error.hpp"

namespace cyclothem {
namespace {

// An entry begins with one of these, and goes on with the job's result or its state.
constexpr char finished_entry = 'f';
constexpr char unfinished_entry = 'u';

std::string entry_of(const FitJournal::Numbers& result) {
  std::string entry(1, finished_entry);
  append_vector(entry, result);
  return entry;
}

FitJournal::Numbers result_in(std::string_view entry) {
  entry.remove_prefix(1);
  return take_vector<double>(entry);
}

}  // namespace

FitJournal::Job::Job(FitJournal& journal, std::string name, std::string state)
    : journal_(journal), name_(std::move(name)), state_(std::move(state)) {}

FitJournal::Numbers FitJournal::Job::step(const std::function<Numbers()>& work) {
  if (replayed_ < state_.size()) {
    std::string_view rest = std::string_view(state_).substr(replayed_);
    Numbers result = take_vector<double>(rest);
    replayed_ = state_.size() - rest.size();
    return result;
  }
  Numbers result = work();
  append_vector(state_, result);
  replayed_ = state_.size();
  checkpoint([&] { return state_; });
  return result;
}

void FitJournal::Job::checkpoint(const std::function<std::string()>& state) {
  const bool stopping = journal_.checkpointer_.interrupted();
  if (!stopping && !journal_.save_is_due()) return;
  journal_.unsaved_[name_] = unfinished_entry + state();
  journal_.save();
  if (stopping) throw Interruption();
}

FitJournal::FitJournal(Checkpointer checkpointer) : checkpointer_(std::move(checkpointer)) {}

bool FitJournal::keep(const std::string& name, const Numbers& result) {
  unsaved_[name] = entry_of(result);
  if (save_is_due()) save();
  return checkpointer_.interrupted();
}

std::vector<FitJournal::Numbers> FitJournal::share_out(int count, const std::function<Numbers(int, Job&)>& work,
                                                       const Communicator& ranks) {
  const int call = calls_++;
  bool stopping = false;
  std::vector<Numbers> results = ranks.share_out(count, [&](int n) -> Numbers {
    if (stopping) return {};
    const std::string name = fmt::format("{}-{}", call, n);
    const std::string entry = checkpointer_.load(name).value_or(std::string(1, unfinished_entry));
    if (entry.front() == finished_entry) return result_in(entry);
    try {
      Job job(*this, name, entry.substr(1));
      Numbers result = work(n, job);
      stopping = keep(name, result);
      return result;
    } catch (const Interruption&) {
      stopping = true;
      return {};
    }
  });
  stop_if_any(stopping, ranks);
  return results;
}

FitJournal::Numbers FitJournal::collective_step(const std::function<Numbers()>& work, const Communicator& ranks) {
  const std::string name = std::to_string(calls_++);
  std::string entry;
  ranks.on_root([&] { entry = checkpointer_.load(name).value_or(""); });
  ranks.broadcast(entry);
  if (!entry.empty()) return result_in(entry);
  Numbers result = work();
  bool stopping = false;
  ranks.together([&] { stopping = ranks.is_root() ? keep(name, result) : checkpointer_.interrupted(); });
  stop_if_any(stopping, ranks);
  return result;
}

void FitJournal::finish(const Communicator& ranks) {
  if (ranks.any(has_saved_)) flush(ranks);
}

void FitJournal::flush(const Communicator& ranks) {
  ranks.together([&] { save(); });
}

void FitJournal::stop_if_any(bool stopping, const Communicator& ranks) {
  if (!ranks.any(stopping)) return;
  flush(ranks);
  throw StoppedEarly("the fit stopped and is saved; run the same command to go on");
}

void FitJournal::save() {
  for (const auto& [name, entry] : unsaved_) checkpointer_.save(name, entry);
  unsaved_.clear();
  has_saved_ = true;
  since_save_.restart();
}

}  // namespace cyclothem
