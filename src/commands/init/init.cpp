#include "commands/init/init.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <vector>

#include "commands/init/draft_grid.hpp"
#include "commands/init/draft_wells.hpp"
#include "commands/project/bounding_surfaces.hpp"
#include "commands/project/ground.hpp"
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

std::string top_in_draft(SurfaceSpec top) {
  if (top.kind != SurfaceSpec::Kind::wells) return "  " + surface_key("top", top).write().yaml();
  return "  top: wells          # or a raster of the ground's elevation, without the next line\n"
         "  ground: true        # through all collars, but for those that lie far off their neighbours\n";
}

/// The wells on a grid that reaches from the deepest log up to the highest ground.
Setting drafted_site(const DraftedWells& data, const SurfaceSpec& top, Log& log) {
  Log silent;
  Study study;
  study.crs = data.spec.grid_crs;
  study.top = top;
  study.grid = grid_around(data.wells, std::ranges::max(ground_points(data.wells, silent), {},
                                                        [](const Point& point) { return point[2]; })[2]);
  if (top.kind != SurfaceSpec::Kind::wells) {
    const Frame first = make_frame(study, data.wells, infinity, silent);
    double highest = -infinity;
    for (const double level : first.top().values()) highest = std::fmax(highest, level);
    study.grid = grid_around(data.wells, highest);
  }
  Setting site{make_frame(study, data.wells, infinity, log), data.names, data.wells};
  WellCells cells = find_well_cells(site.wells, site.frame, silent);
  site.cells = std::move(cells.logged);
  site.soft = std::move(cells.soft);
  return site;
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
  SurfaceSpec ground = top;
  if (top.kind == SurfaceSpec::Kind::absent) ground = {SurfaceSpec::Kind::wells, 0, {}, {spec.files.front().string()}};
  ground.is_ground = ground.kind == SurfaceSpec::Kind::wells;
  const Setting site = drafted_site(data, ground, log);
  const Grid& grid = site.grid();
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
                     plain_numbers(grid.spacing), top_in_draft(ground), data_to_yaml(data.names.facies, data.spec),
                     model.yaml);
}

}  // namespace cyclothem
