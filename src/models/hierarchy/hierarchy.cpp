#include "models/hierarchy/hierarchy.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "core/random_sequence.hpp"
#include "core/text.hpp"
#include "field/gaussian_field.hpp"
#include "models/hierarchy/unit_logs.hpp"

namespace cyclothem {
namespace {

/// The top of a unit before it meets the others: one latent field on a grid of one level, within the logs' bounds.
class BoundingSurface {
 public:
  BoundingSurface(TopSpec spec, std::string unit, std::vector<BoundedValue> bounds, const Frame& frame)
      : spec_(std::move(spec)), unit_(std::move(unit)), frame_(frame), bounds_(std::move(bounds)) {
    Covariance covariance = make_covariance(spec_.covariance);
    deviation_ = std::sqrt(covariance_at(covariance, {}));
    for (Structure& one : covariance) one.variance /= square(deviation_);
    for (BoundedValue& value : bounds_) {
      const double ground = ground_level(frame, value.column);
      value.bounds = {spec_.departure(value.bounds.lower, ground) / deviation_,
                      spec_.departure(value.bounds.upper, ground) / deviation_};
    }
    LatentModel model;
    model.add_field(covariance);
    Grid grid = frame.grid();
    grid.cells[2] = 1;
    field_ = std::make_unique<GaussianField>(model, grid);
  }

  [[nodiscard]] double memory() const { return field_->memory(std::ssize(bounds_)); }

  /// Returns whether the logs suit the surface.
  bool prepare(const RandomStream& stream, const Location& where, Log& log) {
    wells_ = field_->condition({.bounded = bounds_}, stream, log);
    const SamplerDiagnostics& diagnostics = wells_.diagnostics();
    const std::string fault = "the top of " + quote(unit_) +
                              " strains to meet the wells; move its mean, raise its variance or shorten its range";
    if (!diagnostics.settled) throw InputError(where, fault);
    const bool suits = bounds_.empty() || diagnostics.energy < 4 + 20 / static_cast<double>(bounds_.size());
    if (!suits) log.warn(fault);
    field_->prepare(log);
    return suits;
  }

  void draw(const RandomStream& stream) { state_ = field_->draw(wells_, stream); }

  /// Sets this top among the older ones, [top, column of the tile].
  void lay(const Tile& tile, Index row, Matrix<double>& tops) const {
    std::vector<float> standard(tile.columns());
    field_->evaluate(state_, tile, standard);
    for (Index c = 0; c < tile.columns(); ++c) {
      const double level = spec_.level(deviation_ * standard[c], ground_level(frame_, tile.column(c)));
      tops(row, c) = spec_.erodes || row == 0 ? level : std::max(level, tops(row - 1, c));
      for (Index older = 0; older < row; ++older) tops(older, c) = std::min(tops(older, c), tops(row, c));
    }
  }

 private:
  TopSpec spec_;
  std::string unit_;
  const Frame& frame_;
  std::vector<BoundedValue> bounds_;
  double deviation_ = 1;
  std::unique_ptr<GaussianField> field_;
  Conditioning wells_;
  FieldState state_;
};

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
      if (n + 1 < spec_.units.size())
        tops_.emplace_back(unit.top, unit.name, bounds_.emplace_back(logs.bounds_on_top(n)), setting.frame);
      if (unit.top.uncertainty) sets_ = setting.parameter_sets;
      const Setting& own = settings_.emplace_back(logs.setting_of(n));
      logs.within(n, [&] { models_.push_back(spec_.units[n].model->build(own)); });
    }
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
    double bytes = 0;
    for (const BoundingSurface& top : tops_) bytes += top.memory();
    for (const auto& model : models_) bytes += model->memory(ranks);
    return bytes;
  }

  bool review(const RandomStream& stream, Log& log) override {
    warn_of_soft_rows(log);
    bool suits = true;
    for (std::size_t n = 0; n < tops_.size(); ++n)
      suits &= tops_[n].prepare(stream.child("tops").child(n), spec_.where, log);
    for (std::size_t n = 0; n < models_.size(); ++n) suits &= models_[n]->review(stream.child(n), log);
    return suits;
  }

  void prepare(const Communicator& group, const RandomStream& stream, Log& log) override {
    warn_of_soft_rows(log);
    group_ = group;
    setup_ = stream;
    group.together([&] {
      for (std::size_t n = 0; n < tops_.size(); ++n) tops_[n].prepare(stream.child("tops").child(n), spec_.where, log);
    });
    for (std::size_t n = 0; n < models_.size(); ++n)
      group.together([&] { models_[n]->prepare(group, stream.child(n), log); });
  }

  void choose(std::int64_t number) override {
    for (const auto& model : models_) model->choose(number);
    chosen_set_ = number % sets_;
  }

  void draw(const RandomStream& stream) override {
    for (std::size_t n = 0; n < models_.size(); ++n) group_.together([&] { models_[n]->draw(stream.child(n)); });
    if (sets_ > 1 && ready_set_ != chosen_set_) group_.together([&] { take_chosen_set(); });
    for (std::size_t n = 0; n < tops_.size(); ++n) tops_[n].draw(stream.child("tops").child(n));
  }

  void fill(TileValues& values) override {
    const Tile& tile = values.tile();
    const Grid& grid = setting_.grid();
    Matrix<double> tops(std::ssize(tops_), tile.columns());
    for (Index n = 0; n < tops.rows(); ++n) tops_[n].lay(tile, n, tops);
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

  void take_chosen_set() {
    Log silent;
    tops_.clear();
    for (std::size_t n = 0; n < bounds_.size(); ++n) {
      const RandomStream stream = setup_.child("sets of tops").child(chosen_set_).child(n);
      tops_.emplace_back(drawn_top(spec_.units[n].top, stream), spec_.units[n].name, bounds_[n], setting_.frame);
      tops_.back().prepare(stream.child("set-up"), spec_.where, silent);
    }
    ready_set_ = chosen_set_;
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
  std::vector<BoundingSurface> tops_;
  RandomStream setup_;
  Index sets_ = 1;  ///< Of the tops' values. Each unit's model has its own.
  Index chosen_set_ = 0;
  Index ready_set_ = -1;
};

}  // namespace

std::unique_ptr<Model> build_model(const HierarchySpec& spec, const Setting& setting) {
  return std::make_unique<Hierarchy>(spec, setting);
}

}  // namespace cyclothem
