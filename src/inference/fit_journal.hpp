#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "core/stopwatch.hpp"
#include "inference/checkpointer.hpp"
#include "parallel/communicator.hpp"

namespace cyclothem {

/// Makes a deterministic fit stop on request and resume from its checkpoints, with the same result and on any number of
/// ranks. The fit is begun anew, makes the same calls in the same order, and gets from the journal what was done
/// before.
///
/// Results wait in memory until a checkpoint is due or the fit must stop, so a quick fit writes nothing. A stop is
/// heeded only after some new work, so every attempt advances.
class FitJournal {
 public:
  using Numbers = std::vector<double>;

  /// One rank's work on one job. A job uses either `step`, or `saved_state` with `checkpoint`, or neither. Both `step`
  /// and `checkpoint` leave the job by an exception if it must stop, which the job must let pass.
  class Job {
   public:
    /// For a job that spends its time in calls with small results: gives what this step gave before, or else does it.
    Numbers step(const std::function<Numbers()>& work);

    /// For a job with a state of its own. Empty at its first start.
    [[nodiscard]] std::string_view saved_state() const { return state_; }
    /// Call it after each small piece of work. It asks for the state only to save it.
    void checkpoint(const std::function<std::string()>& state);

   private:
    friend FitJournal;
    Job(FitJournal& journal, std::string name, std::string state);

    FitJournal& journal_;
    std::string name_;
    std::string state_;
    std::size_t replayed_ = 0;  ///< The bytes of the state that `step` has given out.
  };

  /// By default it neither stops nor saves.
  explicit FitJournal(Checkpointer checkpointer = {});

  /// As Communicator::share_out. Throws StoppedEarly on all ranks if any has to stop. Collective.
  std::vector<Numbers> share_out(int count, const std::function<Numbers(int, Job&)>& work, const Communicator& ranks);

  /// Work that is itself collective, and gives all ranks the same result. Throws StoppedEarly likewise. Collective.
  Numbers collective_step(const std::function<Numbers()>& work, const Communicator& ranks);

  /// Saves what is waiting, if the fit was long enough to save anything. Call it when the fit has ended. Collective.
  void finish(const Communicator& ranks);
  /// Saves what is waiting. Call it when another part of the fit has stopped. Collective.
  void flush(const Communicator& ranks);

 private:
  struct Interruption {};

  /// Returns whether the fit must stop.
  bool keep(const std::string& name, const Numbers& result);
  [[nodiscard]] bool save_is_due() const { return since_save_.seconds() > checkpointer_.interval; }
  void stop_if_any(bool stopping, const Communicator& ranks);
  void save();

  Checkpointer checkpointer_;
  std::map<std::string, std::string> unsaved_;
  Stopwatch since_save_;
  bool has_saved_ = false;
  int calls_ = 0;  ///< Of the collective methods. It names their checkpoints.
};

}  // namespace cyclothem
