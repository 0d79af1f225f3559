#include "commands/init/init.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <vector>

#include "commands/init/draft_grid.hpp"
#include "commands/init/draft_wells.hpp"
#include "core/text.hpp"
#include "study/study_yaml.hpp"
#include "study/write_study.hpp"

namespace cyclothem {
namespace {

/// Without an exponent, and without the noise of multiplication.
std::string plain_numbers(const Point& values) {
  std::vector<std::string> words;
  for (const double value : values) {
    std::string& word = words.emplace_back(fmt::format("{:.8f}", value + 0.0));
    word.erase(word.find_last_not_of('0') + 1);
    if (word.ends_with('.')) word.pop_back();
  }
  return fmt::format("[{}]", fmt::join(words, ", "));
}

/// A line of the grid, or nothing.
std::string top_in_draft(SurfaceSpec top) {
  return top.kind == SurfaceSpec::Kind::absent ? "" : "  " + surface_key("top", top).write().yaml();
}

/// Null for an empty name.
const ModelType* asked_type(const std::string& name) {
  if (name.empty()) return nullptr;
  std::vector<std::string> names;
  for (const ModelType& type : model_types()) {
    if (type.draft && fold(type.name) == fold(name)) return &type;
    if (type.draft) names.push_back(type.name);
  }
  throw InputError({"--model"}, "unknown type of model " + quote(name) + "; " + suggestion(name, names));
}

ModelDraft best_draft(const Setting& site) {
  ModelDraft best;
  for (const ModelType& type : model_types()) {
    ModelDraft draft = type.draft ? type.draft(site, false) : ModelDraft();
    if (draft.merit > best.merit) best = std::move(draft);
  }
  return best;
}

}  // namespace

std::string draft_study(const WellsSpec& spec, const std::string& model_type, Log& log, const SurfaceSpec& top) {
  const ModelType* asked = asked_type(model_type);
  const DraftedWells data = draft_wells(spec, log);
  const Grid grid = grid_around(data.wells);
  const Setting site{Frame(grid), data.names, data.wells};
  const ModelDraft model = asked != nullptr ? asked->draft(site, true) : best_draft(site);
  return fmt::format(R"(# A first study of {}. Save it in the folder that init ran in, since its paths start there.
# `cyclothem run` fits what is auto, and `cyclothem fit` writes those values out. Replace any that you know.
seed: 0
realizations: 100

grid:
  cells: [{}]   # x (east), y (north), z (up)
  origin: {}
  spacing: {}
{}
{}
{})",
                     counted(data.wells.count_logs(), "well"), fmt::join(grid.cells, ", "), plain_numbers(grid.origin),
                     plain_numbers(grid.spacing), top_in_draft(top), data_to_yaml(data.names.facies, data.spec),
                     model.yaml);
}

}  // namespace cyclothem
