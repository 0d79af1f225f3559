#include <cyclothem/cyclothem.hpp>
#include <optional>
#include <stdexcept>

#include "commands/project/whole_realization.hpp"
#include "core/blas.hpp"

namespace cyclothem {
namespace {

/// Runs the library's code as the program does, and keeps its own types of error inside.
template <class Work>
void as_library(Work work) {
  const SingleThreadedBlas blas;
  try {
    work();
  } catch (const InputError& error) {
    throw StudyError(error.what());
  }
}

}  // namespace

struct Simulator::State {
  Communicator ranks;
  Log log;
  std::unique_ptr<Project> project;
  std::optional<Realizer> realizer;
};

Simulator::Simulator(const std::filesystem::path& study, MPI_Comm ranks, const std::vector<std::string>& settings)
    : state_(new State{Communicator(ranks).split(0)}) {
  std::vector<Override> overrides;
  overrides.reserve(settings.size());
  for (const std::string& setting : settings) overrides.push_back({setting, "settings"});
  as_library([&] {
    state_->project = load_project(study, overrides, state_->ranks, state_->log);
    sample_posteriors(*state_->project, {}, false, state_->ranks, state_->log);
    state_->ranks.together([&] { state_->realizer.emplace(*state_->project, Communicator(), state_->log); });
  });
}

Simulator::~Simulator() = default;

std::array<std::ptrdiff_t, 3> Simulator::cells() const { return state_->project->study.grid.cells; }
std::array<double, 3> Simulator::origin() const { return state_->project->study.grid.origin; }
std::array<double, 3> Simulator::spacing() const { return state_->project->study.grid.spacing; }
const std::vector<std::string>& Simulator::facies() const { return state_->project->study.facies; }
std::int64_t Simulator::realizations() const { return state_->project->study.realizations; }
const std::vector<std::string>& Simulator::warnings() const { return state_->log.warnings(); }

void Simulator::run(const std::function<void(const Realization&)>& receive) {
  const Project& project = *state_->project;
  TileValues whole(project.model->variables(), project.study.grid.nz());
  std::exception_ptr own_failure;
  try {
    state_->ranks.together([&] {
      try {
        for (std::int64_t number = state_->ranks.rank(); number < realizations(); number += state_->ranks.size()) {
          as_library([&] { realize_whole(state_->realizer.value(), number, project.study.grid, whole); });
          receive({number, whole.codes("facies"), whole.codes("diagenesis"), whole.numbers("latent")});
        }
      } catch (const std::exception&) {
        own_failure = std::current_exception();
        throw;
      } catch (...) {
        own_failure = std::current_exception();
        throw std::runtime_error("the callback threw on another rank");
      }
    });
  } catch (const std::exception&) {
    // The rank whose callback threw gets that very exception back; the others get its message.
    std::rethrow_exception(own_failure ? own_failure : std::current_exception());
  }
}

}  // namespace cyclothem
