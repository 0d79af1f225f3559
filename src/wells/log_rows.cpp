#include "wells/log_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <unordered_map>

#include "core/text.hpp"

namespace cyclothem {
namespace {

bool has_level(const LogRow& row) { return !std::isnan(row.top + row.base); }

/// Gives rows without a value the one that the well's other rows agree on, as where a sheet's cells are merged.
void fill_from_other_rows(std::vector<LogRow>& rows, std::initializer_list<double LogRow::*> members) {
  const auto known = [&](const LogRow& row) { return !std::isnan(row.**members.begin()); };
  const auto first = std::ranges::find_if(rows, known);
  if (first == rows.end()) return;
  for (double LogRow::*member : members) {
    if (std::ranges::any_of(rows, [&](const LogRow& row) { return known(row) && row.*member != (*first).*member; }))
      return;
  }
  for (double LogRow::*member : members) {
    for (LogRow& row : rows) row.*member = (*first).*member;
  }
}

class LogTableReader {
 public:
  LogTableReader(Sheet& sheet, const std::vector<const Collars*>& collars, LabelReaders& labels, Reading& reading)
      : sheet_(sheet), columns_(sheet.columns()), collars_(collars), labels_(labels), reading_(reading) {
    choose_columns();
  }

  std::vector<LogRows> read(int table) {
    for (const TableRow& row : sheet_.table().rows) add_row(row, table);
    project_positions();
    read_directions();
    for (LogRows& well : wells_) complete(well);
    std::erase_if(wells_, [](const LogRows& well) { return well.rows.empty(); });
    return std::move(wells_);
  }

 private:
  void choose_columns() {
    const bool placed_by_collars = std::ranges::any_of(collars_, &Collars::give_positions);
    const bool levelled_by_collars = std::ranges::any_of(collars_, &Collars::give_elevations);
    const bool has_collars = std::ranges::any_of(collars_, [](const Collars* one) { return !one->file().empty(); });
    std::vector<Role> needed = {Role::facies};
    if (has_collars || !reading_.spec.surveys.empty()) {
      needed.push_back(Role::well);
    } else if (columns_.is_loose(Role::well)) {
      columns_.forget(Role::well);  // An "id" may count the rows, and their positions tell the wells apart.
    }
    if (!placed_by_collars) needed.insert(needed.end(), {Role::x, Role::y});
    if (!columns_.has_position() && placed_by_collars) {
      columns_.forget(Role::x);
      columns_.forget(Role::y);
    }
    form_ = form_by_headings(sheet_, needed);
    if (sheet_.table().rows.empty()) throw InputError(columns_.where(), "no rows follow the header");

    const bool levelled_elsewhere = levelled_by_collars || reading_.spec.elevation.has_value();
    if (form_.top != Role::elevation && columns_.is_loose(Role::elevation) && levelled_elsewhere)
      columns_.forget(Role::elevation);
    if (form_.from_collar() && !columns_.has(Role::elevation) && !levelled_elsewhere)
      columns_.recast(Role::z, Role::elevation);
    if (!form_.from_collar() && form_.top != Role::elevation && !columns_.has_just_one(Role::elevation))
      columns_.forget(Role::elevation);
    if (form_.shape != VerticalForm::Shape::tops) columns_.forget(Role::total_depth);
    if (!columns_.has_just_one(Role::depth) && form_.top != Role::depth) columns_.forget(Role::depth);
    std::vector<Role> numbers = {Role::x, form_.top, form_.base, Role::total_depth};
    if (form_.from_collar()) numbers.push_back(Role::elevation);
    sheet_.use_numbers(numbers);
    form_ = confirm_form(form_, sheet_, columns_.has(Role::elevation) || levelled_elsewhere, reading_);
    describe_form();
  }

  void describe_form() {
    constexpr std::array<const char*, 5> shapes = {"intervals", "tops and thicknesses", "tops of beds", "bases of beds",
                                                   "point samples"};
    constexpr std::array<const char*, 4> measures = {"elevation", "depth along the hole", "vertical depth",
                                                     "depth below sea level"};
    std::string headings = quote(columns_.heading(form_.top));
    if (form_.has_two_levels()) headings += ", " + quote(columns_.heading(form_.base));
    if (columns_.has(Role::confidence))
      reading_.notes.add(sheet_.table().file,
                         quote(columns_.heading(Role::confidence)) + " is the chance that a row's facies is right");
    reading_.notes.add(
        sheet_.table().file,
        fmt::format("{} by {} ({}), with the facies in {}", shapes[static_cast<int>(form_.shape)],
                    measures[static_cast<int>(form_.measure)], headings, quote(columns_.heading(Role::facies))));
  }

  [[nodiscard]] Location at_line(int line) const { return {sheet_.table().file, line}; }

  /// Of a row that elevations or vertical depths place.
  [[nodiscard]] double measured_depth_of(const TableRow& row) const {
    std::string ignored;
    if (form_.measure == VerticalForm::Measure::measured_depth) return not_a_number;
    if (form_.shape == VerticalForm::Shape::samples) return sheet_.number(row, Role::depth, ignored);
    if (form_.top == Role::top || !columns_.has_just_one(Role::top)) return not_a_number;
    const double top = sheet_.number(row, Role::top, ignored);
    return columns_.has_just_one(Role::base) ? (top + sheet_.number(row, Role::base, ignored)) / 2 : top;
  }

  LogRow numbers_of(const TableRow& text, std::string& fault) const {
    const Point position = sheet_.position(text, fault);
    std::string ignored;
    LogRow row{.x = position[0], .y = position[1], .line = text.line};
    if (form_.top != Role::elevation)
      row.elevation = sheet_.number(text, Role::elevation, form_.from_collar() ? fault : ignored);
    row.top = sheet_.number(text, form_.top, fault);
    row.base = form_.has_two_levels() ? sheet_.number(text, form_.base, fault) : row.top;
    const double downward = form_.measure == VerticalForm::Measure::elevation ? -1 : 1;
    if (form_.shape == VerticalForm::Shape::thicknesses) row.base = row.top + downward * row.base;
    row.measured_depth = measured_depth_of(text);
    row.total_depth = sheet_.number(text, Role::total_depth, fault);
    if (fault.empty() && downward * (row.base - row.top) < 0) {
      const auto cell = [&](Role role) {
        return fmt::format("{} {}", columns_.heading(role), sheet_.text(text, role));
      };
      fault = form_.base == Role::thickness ? cell(form_.base) + " is negative"
                                            : cell(form_.top) + " lies below " + cell(form_.base);
    }
    return row;
  }

  /// The well of a row, or null. Sheets often name a well on its first row only, and its other rows go on from there.
  LogRows* well_of(const TableRow& text, const LogRow& row, int table) {
    std::string name(sheet_.text(text, Role::well));
    if (name.empty() && columns_.has(Role::well)) {
      if (!last_well_) return nullptr;
      const LogRow& before = wells_[*last_well_].rows.back();
      const bool moved = !std::isnan(row.x) && (row.x != before.x || row.y != before.y);
      if (!form_.has_two_levels() || row.top != before.base || moved) return nullptr;
      reading_.well_warnings.add(wells_[*last_well_].name,
                                 "rows without a name, which are taken to go on from the row above");
      return &wells_[*last_well_];
    }
    if (name.empty()) name = fmt::format("({}, {})", row.x, row.y);
    if (!last_well_ || wells_[*last_well_].name != name) {
      last_well_ = positions_.try_emplace(fold(name), wells_.size()).first->second;
      if (*last_well_ == wells_.size()) wells_.push_back({name, table, form_});
    }
    LogRows& well = wells_[*last_well_];
    well.name = std::min(well.name, name);
    return &well;
  }

  void soften(Label& label, std::vector<int> named, double confidence) {
    if (named.empty() && confidence == 1) return;
    if (named.empty()) named = {label.facies};
    const auto next = static_cast<int>(labels_.soft.size());
    label.soft = labels_.soft.try_emplace({std::move(named), confidence}, next).first->second;
  }

  void add_row(const TableRow& text, int table) {
    std::string fault;
    LogRow row = numbers_of(text, fault);
    const double confidence = sheet_.confidence(text, fault);
    // Such a row is a footnote, or a collar alone.
    const bool blank = sheet_.text(text, Role::facies).empty() && sheet_.text(text, form_.top).empty();
    if (sheet_.text(text, Role::facies).empty() &&
        is_among(letters_of(sheet_.text(text, Role::well)), "total totals sum grandtotal"))
      return;
    if (blank && (std::isnan(row.x) || !columns_.has(Role::well))) return;
    LogRows* well = well_of(text, row, table);
    if (well == nullptr) return blank ? void() : reading_.problems.add(at_line(text.line), "the well's name is empty");
    const std::string& file = sheet_.table().file;
    if (!fault.empty() && !blank) {
      reading_.problems.add(at_line(text.line),
                            columns_.has(Role::well) ? fmt::format("well {}: {}", well->name, fault) : fault);
      row.top = not_a_number;
    }
    row.label.facies = labels_.facies.read(sheet_.text(text, Role::facies), well->name, file, text.line);
    if (row.label.logged()) soften(row.label, labels_.facies.several_in(sheet_.text(text, Role::facies)), confidence);
    if (labels_.overprints)
      row.label.overprint = labels_.overprints->read(sheet_.text(text, Role::diagenesis), well->name, file, text.line);
    if (labels_.units) row.label.unit = labels_.units->read(sheet_.text(text, Role::unit), well->name, file, text.line);
    if (!has_level(row) && row.label.logged())
      reading_.file_warnings.add(fmt::format("{} (well {})", at_line(text.line).text(), well->name),
                                 "a row with a facies but no level is left out");
    well->rows.push_back(row);
  }

  void project_positions() {
    if (sheet_.crs().empty()) return;
    std::vector<Point> positions;
    for (const LogRows& well : wells_) {
      for (const LogRow& row : well.rows) positions.push_back({row.x, row.y, 0});
    }
    sheet_.project(positions);
    auto next = positions.begin();
    for (LogRows& well : wells_) {
      for (LogRow& row : well.rows) {
        row.x = (*next)[0];
        row.y = (*next++)[1];
      }
    }
  }

  /// Among the logs, a dip that changes down a well is the bedding's, but an inclination is always the hole's.
  void read_directions() {
    const std::vector<Role> roles = Surveys::direction_roles(columns_);
    if (roles.empty() || form_.measure != VerticalForm::Measure::measured_depth || !columns_.has(Role::well)) return;
    const std::string& file = sheet_.table().file;
    const std::string headings = quote(columns_.heading(roles[1])) + " and " + quote(columns_.heading(roles[0]));
    if (sheet_.is_constant_within_wells(roles[0]) && sheet_.is_constant_within_wells(roles[1])) {
      own_directions_.add_directions(sheet_, std::nullopt);
    } else if (roles[1] == Role::inclination || columns_.is_chosen(Role::dip)) {
      own_directions_.add_directions(sheet_, form_.top);
    } else {
      return reading_.file_warnings.add(file, headings +
                                                  " change within wells, as those of bedding do, and are not used. If "
                                                  "they are the holes', name the dip in wells.columns");
    }
    reading_.notes.add(file, headings + " give the holes' directions");
  }

  /// Fills one of a row's values from the first collar that has it. Returns false after a fault.
  bool fill_from_collars(LogRows& well, std::initializer_list<double LogRow::*> members, int axis, bool needed) {
    const auto lacks = [&](const LogRow& row) { return std::isnan(row.**members.begin()); };
    if (!std::ranges::all_of(well.rows, lacks)) return true;
    const Collars* lacking = nullptr;
    bool listed = false;
    for (const Collars* source : collars_) {
      if (!(axis == 0 ? source->give_positions() : source->give_elevations())) continue;
      const Collar* collar = source->find(well.name);
      listed |= collar != nullptr;
      if (collar == nullptr) {
        lacking = source;
        continue;
      }
      if (const std::string& fault = axis == 0 ? collar->position_fault : collar->elevation_fault; !fault.empty()) {
        if (needed) reading_.problems.add(collar->where, fmt::format("well {}: {}", well.name, fault));
        return !needed;
      }
      if (std::isnan(collar->place[axis])) continue;
      for (double LogRow::*member : members) {
        for (LogRow& row : well.rows) row.*member = collar->place[axis];
        ++axis;
      }
      return true;
    }
    const bool has_column =
        axis == 0 ? columns_.has_position() : columns_.has(Role::elevation) || reading_.spec.elevation;
    if (!needed || listed || lacking == nullptr || has_column) return true;
    reading_.problems.add(at_line(well.rows.front().line),
                          fmt::format("well {} is not in {}", well.name, lacking->file()));
    return false;
  }

  /// The first survey that has the well, with the collar's direction before it if it begins lower down.
  [[nodiscard]] std::vector<Station> stations_of(const std::string& name) const {
    std::vector<Station> survey;
    std::vector<Station> at_collar;
    for (const Collars* source : collars_) {
      if (survey.empty()) survey = source->surveys().stations_of(name, reading_);
    }
    if (!survey.empty() && survey.front().depth == 0) return survey;
    for (const Collars* source : collars_) {
      if (at_collar.empty()) at_collar = source->headings().stations_of(name, reading_);
    }
    if (survey.empty() && at_collar.empty()) return own_directions_.stations_of(name, reading_);
    if (!at_collar.empty() && (survey.empty() || dogleg(at_collar[0].direction, survey[0].direction) < pi / 2))
      survey.insert(survey.begin(), at_collar.front());
    return survey;
  }

  void complete(LogRows& well) {
    std::vector<LogRow>& rows = well.rows;
    const bool logged = std::ranges::any_of(rows, has_level);
    fill_from_other_rows(rows, {&LogRow::x, &LogRow::y});
    fill_from_other_rows(rows, {&LogRow::total_depth});
    fill_from_other_rows(rows, {&LogRow::elevation});
    well.own_elevations = std::ranges::any_of(rows, [](const LogRow& row) { return !std::isnan(row.elevation); });
    if (!fill_from_collars(well, {&LogRow::x, &LogRow::y}, 0, logged) ||
        !fill_from_collars(well, {&LogRow::elevation}, 2, logged && form_.from_collar()))
      return rows.clear();
    double total_depth = not_a_number;
    for (const Collars* source : collars_) {
      if (const Collar* collar = source->find(well.name); collar != nullptr && std::isnan(total_depth))
        total_depth = collar->total_depth;
    }
    for (LogRow& row : rows) {
      if (std::isnan(row.total_depth)) row.total_depth = total_depth;
      if (std::isnan(row.elevation) && !well.own_elevations && form_.from_collar())
        row.elevation = reading_.spec.elevation.value_or(not_a_number);
    }
    if (!logged) return rows.resize(std::isnan(rows.front().x) ? 0 : 1);
    std::erase_if(rows, [](const LogRow& row) { return !has_level(row); });
    leave_out_unplaced(well);
    well.stations = stations_of(well.name);
    well.datum_above_ground = well.own_elevations && sheet_.source().datum_above_ground;
    well.ground = sheet_.source().ground.value_or(not_a_number) * reading_.spec.z_factor.value_or(1);
  }

  void leave_out_unplaced(LogRows& well) {
    std::vector<LogRow>& rows = well.rows;
    const auto unplaced = [](const LogRow& row) { return std::isnan(row.x); };
    const auto unlevelled = [&](const LogRow& row) { return form_.from_collar() && std::isnan(row.elevation); };
    if (std::ranges::all_of(rows, unplaced) || std::ranges::all_of(rows, unlevelled)) {
      reading_.well_warnings.add(well.name,
                                 fmt::format("a collar whose {} is missing or marks no data; such wells are left out",
                                             std::ranges::all_of(rows, unplaced) ? "position" : "elevation"));
      return rows.clear();
    }
    // A row's missing elevation is that of the collar, which the other rows settle.
    if (std::ranges::any_of(rows, [&](const LogRow& row) { return unplaced(row) && row.label.logged(); }))
      reading_.well_warnings.add(well.name, "rows without a position, which are left out");
    std::erase_if(rows, unplaced);
  }

  Sheet& sheet_;
  Columns& columns_;
  const std::vector<const Collars*>& collars_;
  LabelReaders& labels_;
  Reading& reading_;
  VerticalForm form_;
  Surveys own_directions_;
  std::vector<LogRows> wells_;
  std::unordered_map<std::string, std::size_t> positions_;  ///< In `wells_`, by folded name.
  std::optional<std::size_t> last_well_;
};

}  // namespace

std::vector<LogRows> read_log_rows(Sheet& sheet, int table, const std::vector<const Collars*>& collars,
                                   LabelReaders& labels, Reading& reading) {
  return LogTableReader(sheet, collars, labels, reading).read(table);
}

}  // namespace cyclothem
