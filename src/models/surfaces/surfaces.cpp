#include "models/surfaces/surfaces.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "core/shares.hpp"
#include "core/text.hpp"
#include "models/surfaces/attribution.hpp"
#include "models/surfaces/stack.hpp"

namespace cyclothem {
namespace {

class Surfaces : public Model {
 public:
  Surfaces(const SurfacesSpec& spec, const Setting& setting)
      : setting_(setting), builder_(spec, setting), rule_{spec.proportions, spec.alpha, spec.transitions} {
    scale_to_one(rule_.proportions);
    for (Index row = 0; row < rule_.transitions.rows(); ++row) scale_to_one(rule_.transitions.row(row));
    for (const LoggedCell& cell : setting.cells) {
      if (rule_.proportions[cell.label.facies] > 0) continue;
      throw InputError(
          setting.wells.locate(cell.source),
          fmt::format("well {}: {} is logged, but the model gives it a proportion of 0",
                      setting.wells.wells[cell.well].name, quote(setting.names.facies[cell.label.facies])));
    }
  }

  [[nodiscard]] std::vector<Variable> variables() const override {
    std::vector<Variable> all = {setting_.facies_variable()};
    if (setting_.saves("surfaces")) {
      all.push_back({.name = "surfaces",
                     .description = "levels of the surfaces after erosion, oldest first",
                     .axis = "surface",
                     .axis_length = most_surfaces(),
                     .has_levels = false});
    }
    if (setting_.saves("regions"))
      all.push_back({.name = "regions", .description = "the number of each cell's body", .whole_numbers = true});
    return all;
  }

  [[nodiscard]] std::map<std::string, std::uint64_t> data_fingerprints() const override {
    return {{"the surfaces' rasters", builder_.fingerprint()}};
  }

  [[nodiscard]] double memory(int ranks) const override {
    return builder_.memory(std::min(most_surfaces(), 8 * builder_.count()), ranks);
  }

  bool review(const RandomStream& /*stream*/, Log& log) override {
    warn_of_draws(log);
    return true;
  }

  void prepare(const Communicator& group, const RandomStream& stream, Log& log) override {
    warn_of_draws(log);
    group_ = group;
    group.together([&] { builder_.prepare(); });
    if (setting_.cells.empty()) return;
    const Index added = builder_.draw(stream, group).added;
    if (added > 0)
      log.note(fmt::format("the logs need about {} beside the model's {}, each within a few bodies",
                           counted(added, "surface"), builder_.count()));
  }

  void draw(const RandomStream& stream) override {
    stack_ = {};
    stack_ = builder_.draw(stream, group_);
    facies_ = logged_region_facies(builder_.wells(), stack_.at_wells, stack_.regions);
    attribute_facies(stack_.regions, rule_, stream.child("facies"), facies_);
  }

  void fill(TileValues& values) override {
    const Grid& grid = setting_.grid();
    const Tiling tiling(grid);
    const Index own =
        tiling.number_of(values.tile().column(0)) - share_of(tiling.count(), group_.rank(), group_.size()).first;
    const Matrix<float>& surfaces = stack_.on_tiles[own];
    const std::span<std::uint8_t> facies = values.codes("facies");
    const std::span<std::uint32_t> regions = values.whole_numbers("regions");
    for (Index c = 0; c < surfaces.columns(); ++c) {
      for (Index k = 0, layer = 0; k < grid.nz(); ++k) {
        while (layer < surfaces.rows() && surfaces(layer, c) <= static_cast<float>(grid.centre(2, k))) ++layer;
        const std::int32_t region = stack_.regions.on_tiles[own](layer, c);
        facies[k * surfaces.columns() + c] = static_cast<std::uint8_t>(facies_[region]);
        if (!regions.empty()) regions[k * surfaces.columns() + c] = region;
      }
    }
    if (const std::span<float> saved = values.numbers("surfaces"); !saved.empty()) {
      if (surfaces.values().size() > saved.size()) throw std::logic_error("more surfaces than were thought possible");
      std::fill(std::ranges::copy(surfaces.values(), saved.begin()).out, saved.end(),
                std::numeric_limits<float>::quiet_NaN());
    }
  }

 private:
  void warn_of_draws(Log& log) const {
    if (setting_.parameter_sets > 1)
      log.warn("fit.draws does not vary the values of a surfaces model: all its realizations have the same ones");
  }

  /// A layer may need a parting for each further logged facies, and each contact one more.
  [[nodiscard]] Index most_surfaces() const {
    const std::vector<LoggedCell>& cells = setting_.cells;
    if (cells.empty()) return builder_.count();
    Index contacts = 0;
    for (std::size_t n = 1; n < cells.size(); ++n)
      contacts += cells[n].column == cells[n - 1].column && cells[n].label.facies != cells[n - 1].label.facies ? 1 : 0;
    const Index facies =
        std::ranges::count_if(facies_shares(cells, rule_.proportions.size()), [](double share) { return share > 0; });
    return builder_.count() + (builder_.count() + 1) * (std::min(facies, std::ssize(builder_.wells())) - 1) + contacts;
  }

  const Setting& setting_;
  StackBuilder builder_;
  AttributionRule rule_;
  Communicator group_;
  Stack stack_;
  std::vector<int> facies_;
};

}  // namespace

std::unique_ptr<Model> build_model(const SurfacesSpec& spec, const Setting& setting) {
  return std::make_unique<Surfaces>(spec, setting);
}

}  // namespace cyclothem
