#include "models/hierarchy/hierarchy.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <memory>

#include "core/random_sequence.hpp"
#include "core/text.hpp"
#include "models/hierarchy/bounding_surfaces.hpp"
#include "models/hierarchy/unit_logs.hpp"
#include "models/parameter_sets.hpp"

namespace cyclothem {
namespace {

/// One set of values about a top's fitted ones.
TopSpec drawn_top(TopSpec top, const RandomStream& stream) {
  RandomSequence random(stream);
  const Point spread = top.uncertainty.value_or(Point{});
  top.mean += spread[0] * random.normal();
  const double deviation = std::exp(spread[1] * random.normal());
  const double stretch = std::exp(spread[2] * random.normal());
  for (StructureSpec& one : top.covariance) {
    one.variance *= square(deviation);
    for (double& length : one.lengths) length *= stretch;
  }
  return top;
}

class Hierarchy : public Model {
 public:
  Hierarchy(HierarchySpec spec, const Setting& setting) : spec_(std::move(spec)), setting_(setting) {
    const UnitLogs logs(spec_, setting);
    for (std::size_t n = 0; n < spec_.units.size(); ++n) {
      const UnitSpec& unit = spec_.units[n];
      if (n + 1 < spec_.units.size()) bounds_.push_back(logs.bounds_on_top(n));
      if (unit.top.uncertainty) sets_ = setting.parameter_sets;
      const Setting& own = settings_.emplace_back(logs.setting_of(n));
      logs.within(n, [&] { models_.push_back(spec_.units[n].model->build(own)); });
    }
    tops_ = best_tops_ = surfaces_of(spec_.tops());
  }

  [[nodiscard]] std::vector<Variable> variables() const override {
    std::vector<Variable> all = {setting_.facies_variable(), {"unit", "stratigraphic unit", spec_.unit_names()}};
    if (!setting_.names.overprints.empty())
      all.push_back({"diagenesis", "diagenetic overprint", setting_.names.overprints});
    return all;
  }

  [[nodiscard]] std::map<std::string, std::uint64_t> data_fingerprints() const override {
    std::map<std::string, std::uint64_t> all;
    for (std::size_t n = 0; n < models_.size(); ++n) {
      for (const auto& [key, hash] : models_[n]->data_fingerprints()) all[key + " in " + spec_.units[n].name] = hash;
    }
    if (sets_ > 1) all["fit.draws"] = sets_;
    return all;
  }

  [[nodiscard]] double memory(int ranks) const override {
    double bytes = best_tops_->memory() * static_cast<double>(sets_ > 1 ? 2 + kept_sets() : 1);
    for (const auto& model : models_) bytes += model->memory(ranks);
    return bytes;
  }

  bool review(const RandomStream& stream, Log& log) override {
    warn_of_soft_rows(log);
    bool suits = best_tops_->prepare(stream.child("tops"), spec_.where, log);
    for (std::size_t n = 0; n < models_.size(); ++n) suits &= models_[n]->review(stream.child(n), log);
    return suits;
  }

  void prepare(const Communicator& group, const RandomStream& stream, Log& log) override {
    warn_of_soft_rows(log);
    group_ = group;
    setup_ = stream;
    group.together([&] { best_tops_->prepare(stream.child("tops"), spec_.where, log); });
    for (std::size_t n = 0; n < models_.size(); ++n)
      group.together([&] { models_[n]->prepare(group, stream.child(n), log); });
  }

  void choose(std::int64_t number) override {
    for (const auto& model : models_) model->choose(number);
    chosen_set_ = number % sets_;
  }

  void draw(const RandomStream& stream) override {
    for (std::size_t n = 0; n < models_.size(); ++n) group_.together([&] { models_[n]->draw(stream.child(n)); });
    if (sets_ > 1) group_.together([&] { tops_ = chosen_tops(); });
    tops_->draw(stream.child("tops"));
  }

  void fill(TileValues& values) override {
    const Tile& tile = values.tile();
    const Grid& grid = setting_.grid();
    const Matrix<double> tops = tops_->levels(tile);
    const std::span<std::uint8_t> units = values.codes("unit");
    for (Index c = 0; c < tile.columns(); ++c) {
      for (Index k = 0, unit = 0; k < grid.nz(); ++k) {
        while (unit < tops.rows() && tops(unit, c) <= grid.centre(2, k)) ++unit;
        units[k * tile.columns() + c] = static_cast<std::uint8_t>(unit);
      }
    }
    for (std::size_t n = 0; n < models_.size(); ++n) fill_unit(n, values);
  }

 private:
  void warn_of_soft_rows(Log& log) const {
    std::vector<std::string> unable;
    for (const UnitSpec& unit : spec_.units) {
      if (!unit.model->takes_soft_logs()) unable.push_back(unit.name);
    }
    if (setting_.soft.empty() || unable.empty()) return;
    log.warn("soft rows place the tops, but are not logged within units whose models cannot take them (" +
             first_few(unable) + ")");
  }

  [[nodiscard]] std::shared_ptr<BoundingSurfaces> surfaces_of(std::vector<TopSpec> tops) const {
    return std::make_shared<BoundingSurfaces>(std::move(tops), spec_.unit_names(), bounds_, setting_.frame);
  }

  /// So many sets of tops stay ready.
  [[nodiscard]] Index kept_sets() const {
    return static_cast<Index>(std::min(static_cast<double>(sets_), most_kept_set_bytes / (1 + best_tops_->memory())));
  }

  std::shared_ptr<BoundingSurfaces> chosen_tops() {
    if (kept_tops_.contains(chosen_set_)) return kept_tops_[chosen_set_];
    const RandomStream stream = setup_.child("sets of tops").child(chosen_set_);
    std::vector<TopSpec> tops = spec_.tops();
    for (std::size_t n = 0; n < tops.size(); ++n) tops[n] = drawn_top(tops[n], stream.child(n));
    std::shared_ptr<BoundingSurfaces> surfaces = surfaces_of(std::move(tops));
    Log silent;
    surfaces->prepare(stream.child("set-up"), spec_.where, silent);
    if (std::ssize(kept_tops_) < kept_sets()) kept_tops_[chosen_set_] = surfaces;
    return surfaces;
  }

  void fill_unit(std::size_t unit, TileValues& values) {
    TileValues own(models_[unit]->variables(), setting_.grid().nz());
    own.move_to(values.tile());
    models_[unit]->fill(own);
    std::vector<std::uint8_t> overprint_codes;
    for (const std::string& name : settings_[unit].names.overprints)
      overprint_codes.push_back(find_name(setting_.names.overprints, name).value());
    const std::span<const std::uint8_t> units = values.codes("unit");
    const std::span<const std::uint8_t> own_facies = own.codes("facies");
    const std::span<const std::uint8_t> own_overprints = own.codes("diagenesis");
    const std::span<std::uint8_t> facies = values.codes("facies");
    const std::span<std::uint8_t> overprints = values.codes("diagenesis");
    for (std::size_t cell = 0; cell < units.size(); ++cell) {
      if (units[cell] != unit) continue;
      facies[cell] = own_facies[cell];
      if (!overprints.empty()) overprints[cell] = own_overprints.empty() ? 0 : overprint_codes[own_overprints[cell]];
    }
  }

  HierarchySpec spec_;
  const Setting& setting_;
  Communicator group_;
  std::deque<Setting> settings_;  ///< The models refer to them, and a deque does not move them.
  std::vector<std::unique_ptr<Model>> models_;
  std::vector<std::vector<BoundedValue>> bounds_;  ///< On each top.
  std::shared_ptr<BoundingSurfaces> best_tops_;
  std::map<Index, std::shared_ptr<BoundingSurfaces>> kept_tops_;  ///< By set.
  std::shared_ptr<BoundingSurfaces> tops_;                        ///< Those of the realization.
  RandomStream setup_;
  Index sets_ = 1;  ///< Of the tops' values. Each unit's model has its own.
  Index chosen_set_ = 0;
};

}  // namespace

std::unique_ptr<Model> build_model(const HierarchySpec& spec, const Setting& setting) {
  return std::make_unique<Hierarchy>(spec, setting);
}

}  // namespace cyclothem
