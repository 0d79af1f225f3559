#include "wells/vertical_form.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "core/text.hpp"

namespace cyclothem {
namespace {

using Shape = VerticalForm::Shape;
using Measure = VerticalForm::Measure;

/// In the order of preference: what says more comes first, and a vertical measure before one along the hole.
constexpr std::array<VerticalForm, 15> vertical_forms = {{
    {Shape::intervals, Measure::elevation, Role::z_top, Role::z_base},
    {Shape::intervals, Measure::vertical_depth, Role::tvd_top, Role::tvd_base},
    {Shape::intervals, Measure::measured_depth, Role::top, Role::base},
    {Shape::intervals, Measure::measured_depth, Role::depth, Role::base},
    {Shape::thicknesses, Measure::elevation, Role::z_top, Role::thickness},
    {Shape::thicknesses, Measure::measured_depth, Role::top, Role::thickness},
    {Shape::tops, Measure::elevation, Role::z_top, Role::z_top},
    {Shape::tops, Measure::vertical_depth, Role::tvd_top, Role::tvd_top},
    {Shape::tops, Measure::measured_depth, Role::top, Role::top},
    {Shape::bases, Measure::measured_depth, Role::base, Role::base},
    {Shape::samples, Measure::elevation, Role::z, Role::z},
    {Shape::samples, Measure::below_sea_level, Role::tvdss, Role::tvdss},
    {Shape::samples, Measure::vertical_depth, Role::tvd, Role::tvd},
    {Shape::samples, Measure::measured_depth, Role::depth, Role::depth},
    {Shape::samples, Measure::elevation, Role::elevation, Role::elevation},
}};

/// As templates and LAS files leave the columns that they do not use.
bool is_left_empty(Role role, const Sheet& sheet) {
  const std::vector<TableRow>& rows = sheet.table().rows;
  return sheet.columns().has_just_one(role) && !rows.empty() &&
         std::ranges::all_of(rows, [&](const TableRow& row) { return sheet.text(row, role).empty(); });
}

/// An elevation that stays the same while the facies changes places no row.
bool is_the_collars(Role role, const Sheet& sheet) {
  return sheet.is_constant_within_wells(role) && !sheet.is_constant_within_wells(Role::facies);
}

bool form_fits(const VerticalForm& form, const Sheet& sheet) {
  const Columns& columns = sheet.columns();
  if (!columns.has(form.top) || !columns.has(form.base) || is_left_empty(form.top, sheet)) return false;
  if (form.top == Role::elevation) return !columns.is_loose(form.top) && !is_the_collars(form.top, sheet);
  if (form.top == Role::depth && form.has_two_levels() && columns.is_loose(form.base)) return false;
  if (columns.is_chosen(form.top) && columns.is_chosen(form.base)) return true;
  if (sheet.source().sampled && form.shape != Shape::samples)
    return columns.is_chosen(form.top) || columns.is_chosen(form.base);
  return form.top != Role::z || !is_the_collars(Role::z, sheet);
}

/// A row's numbers, for judging the table as a whole.
struct Levels {
  const TableRow* row = nullptr;
  double top = 0;
  double base = 0;
};

/// The rows with a level, well by well, each well's in the order of their tops.
std::vector<std::vector<Levels>> levels_by_well(const VerticalForm& form, const Sheet& sheet) {
  std::map<std::array<std::string_view, 2>, std::vector<Levels>> wells;
  const bool named = sheet.columns().has(Role::well);
  std::string ignored;
  for (const TableRow& row : sheet.table().rows) {
    const double top = sheet.number(row, form.top, ignored);
    if (std::isnan(top)) continue;
    wells[{sheet.text(row, named ? Role::well : Role::x), named ? "" : sheet.text(row, Role::y)}].push_back(
        {&row, top, form.has_two_levels() ? sheet.number(row, form.base, ignored) : top});
  }
  std::vector<std::vector<Levels>> sorted;
  sorted.reserve(wells.size());
  for (auto& entry : wells) std::ranges::sort(sorted.emplace_back(std::move(entry.second)), {}, &Levels::top);
  return sorted;
}

class FormJudge {
 public:
  FormJudge(const VerticalForm& form, const Sheet& sheet, Reading& reading)
      : form_(form),
        sheet_(sheet),
        columns_(sheet.columns()),
        reading_(reading),
        wells_(levels_by_well(form, sheet)),
        top_(quote(columns_.heading(form.top))),
        base_(quote(columns_.heading(form.base))) {
    for (const std::vector<Levels>& well : wells_) {
      for (const Levels& levels : well) {
        rising_ += levels.base > levels.top ? 1 : 0;
        falling_ += levels.base < levels.top ? 1 : 0;
        negative_ += levels.top < 0 ? 1 : 0;
        highest_ = std::max(highest_, levels.top);
        ++rows_;
      }
    }
  }

  /// Depths or elevations?
  void confirm_measure(bool has_collar_elevation) {
    const bool intervals = form_.shape == Shape::intervals;
    if (intervals && form_.measure == Measure::elevation && rising_ > 1 && falling_ == 0) {
      fail(
          fmt::format("{} grow downward, as depths do, but stand for elevations. If they are depths, set "
                      "wells.columns: {{top: {}, base: {}}} and give the collars' elevation",
                      both(), top_, base_));
    }
    if (form_.measure == Measure::below_sea_level && 2 * negative_ > rows_ && !columns_.is_chosen(form_.top) &&
        falls_with_depth()) {
      warn(fmt::format("the values of {} are negative, so they are read as elevations; confirm it with {}", top_,
                       as_elevations()));
      form_.measure = Measure::elevation;
    }
    if (!form_.from_collar()) return;
    if (intervals ? falling_ > rising_ : highest_ <= 0 && negative_ > 0 && rows_ > 1) {
      if (has_collar_elevation && highest_ <= 0) {
        fail(
            fmt::format("the values of {} may be elevations or negative depths. Make depths positive, or for "
                        "elevations set {}",
                        both(), as_elevations()));
      }
      warn(fmt::format("the values of {} fall downward, so they are read as elevations, not depths; confirm it with {}",
                       both(), as_elevations()));
      form_.measure = Measure::elevation;
    } else if (!has_collar_elevation) {
      fail(fmt::format(
          "the values of {} are depths, but the collars' elevation is not given. {}Add an elevation column "
          "(or name one with wells.columns), a file wells.collars, or one wells.elevation for all{}",
          both(), sheet_.source().missing_datum, intervals ? "" : ". If they are elevations, set " + as_elevations()));
    }
  }

  /// Where rows have one level: is it what the headings say, and are the bases really missing?
  void confirm_shape() const {
    if (form_.has_two_levels() || sheet_.source().sampled) return;
    const bool elevations = form_.measure == Measure::elevation;
    const char* top_key = elevations ? "z_top" : "top";
    if (const int column = column_of_other_limit(); column >= 0) {
      const bool bases = form_.shape == Shape::bases;
      const std::string other = quote(sheet_.table().header.cells[column]);
      const std::string message =
          fmt::format("{} seems to hold the {} of the beds; to use it, set wells.columns: {{{}: {}, {}: {}}}", other,
                      bases ? "tops" : "bases", top_key, bases ? other : top_, elevations ? "z_base" : "base",
                      bases ? top_ : other);
      if (form_.shape != Shape::samples && !columns_.is_chosen(form_.top)) fail(message);
      return warn(message);
    }
    if (form_.shape == Shape::samples && !columns_.is_chosen(form_.top) && looks_like_tops()) {
      warn(
          fmt::format("{} is read as point samples, each of which reaches halfway to the next, but the rows look like "
                      "the tops of beds. Set wells.columns: {{{}: {}}} if they are, or {{{}: {}}} to confirm samples",
                      top_, top_key, top_, elevations ? "z" : name_of_role(form_.top), top_));
    }
    if (form_.shape == Shape::tops && elevations && !columns_.is_chosen(form_.top) && wells_.size() > 1 &&
        highest_ > 0 && std::ranges::all_of(wells_, [](const auto& well) { return well.front().top == 0; })) {
      fail(
          fmt::format("{} stands for elevations, but every well has it from 0 upward, as depths are. Set "
                      "wells.columns: {{top: {}}} for depths, or {{z_top: {}}} for elevations",
                      top_, top_, top_));
    }
  }

  [[nodiscard]] const VerticalForm& form() const { return form_; }

 private:
  [[noreturn]] void fail(const std::string& message) const { throw InputError(columns_.where(), message); }
  void warn(const std::string& message) const { reading_.file_warnings.add(columns_.where().text(), message); }

  [[nodiscard]] std::string both() const { return form_.shape == Shape::intervals ? top_ + " and " + base_ : top_; }
  [[nodiscard]] std::string as_elevations() const {
    if (form_.shape == Shape::intervals) return fmt::format("wells.columns: {{z_top: {}, z_base: {}}}", top_, base_);
    return fmt::format("wells.columns: {{{}: {}}}", form_.shape == Shape::samples ? "z" : "z_top", top_);
  }

  /// Programs disagree on the sign of TVDSS. The measured depth tells it, and else the order of the rows.
  [[nodiscard]] bool falls_with_depth() const {
    std::string ignored;
    const auto depth = [&](const Levels& levels) {
      return columns_.has_just_one(Role::depth) ? sheet_.number(*levels.row, Role::depth, ignored) : levels.row->line;
    };
    return 2 * std::ranges::count_if(wells_, [&](auto& well) { return depth(well.front()) > depth(well.back()); }) >
           std::ssize(wells_);
  }

  /// Calls `visit(upper, lower)` for the first few thousand pairs of neighbours, and returns their number.
  template <class Visit>
  [[nodiscard]] Index for_neighbours(Visit visit) const {
    constexpr Index enough = 2000;  // They tell a file's form as well as a million would.
    Index pairs = 0;
    for (const std::vector<Levels>& well : wells_) {
      for (std::size_t n = 1; n < well.size() && pairs < enough; ++n) {
        if (well[n - 1].top == well[n].top) continue;
        ++pairs;
        form_.measure == Measure::elevation ? visit(well[n], well[n - 1]) : visit(well[n - 1], well[n]);
      }
    }
    return pairs;
  }

  /// A column that repeats each neighbour's level, or -1. A count of rows does that for samples a metre apart.
  [[nodiscard]] int column_of_other_limit() const {
    for (int column = 0; column < std::ssize(sheet_.table().header.cells); ++column) {
      Index repeats = 0;
      bool counts = true;
      const Index pairs = for_neighbours([&](const Levels& upper, const Levels& lower) {
        const bool bases = form_.shape == Shape::bases;
        const std::string_view cell = (bases ? lower : upper).row->cell(column);
        const std::string_view level = sheet_.text(*(bases ? upper : lower).row, form_.top);
        repeats += cell == level || (parse_number(cell) && parse_number(cell) == parse_number(level)) ? 1 : 0;
        counts &= std::abs(upper.top - lower.top) == 1;
      });
      if (pairs > 1 && 2 * repeats > pairs && !counts) return column;
    }
    return -1;
  }

  /// Samples come at even steps, or several to a bed.
  [[nodiscard]] bool looks_like_tops() const {
    Index changes = 0;
    std::map<long long, Index> steps;
    const Index pairs = for_neighbours([&](const Levels& upper, const Levels& lower) {
      changes += sheet_.text(*upper.row, Role::facies) != sheet_.text(*lower.row, Role::facies) ? 1 : 0;
      ++steps[std::llround(std::min(std::abs(upper.top - lower.top), 1e9) * 100)];
    });
    const bool from_zero =
        form_.from_collar() && std::ranges::all_of(wells_, [](auto& well) { return well.front().top == 0; });
    const bool uneven = std::ranges::all_of(steps, [&](const auto& step) { return 10 * step.second < 9 * pairs; });
    return pairs >= 3 && (uneven ? 10 * changes >= 7 * pairs : changes == pairs && from_zero);
  }

  VerticalForm form_;
  const Sheet& sheet_;
  const Columns& columns_;
  Reading& reading_;
  std::vector<std::vector<Levels>> wells_;
  std::string top_;
  std::string base_;
  Index rows_ = 0;
  Index rising_ = 0;
  Index falling_ = 0;
  Index negative_ = 0;
  double highest_ = -infinity;
};

}  // namespace

VerticalForm form_by_headings(const Sheet& sheet, std::vector<Role> needed) {
  const Columns& columns = sheet.columns();
  const auto chosen = [&](Role role) { return role != Role::elevation && columns.is_chosen(role); };
  std::array forms = vertical_forms;
  // A form whose headings are all loose comes after the others, but before elevations alone.
  std::stable_partition(forms.begin(), forms.end() - 1, [&](const VerticalForm& form) {
    return !columns.is_loose(form.top) || !columns.is_loose(form.base);
  });
  std::stable_partition(forms.begin(), forms.end(),
                        [&](const VerticalForm& form) { return chosen(form.top) || chosen(form.base); });
  const auto* form = std::ranges::find_if(forms, [&](const VerticalForm& one) { return form_fits(one, sheet); });
  if (form == forms.end()) {
    needed.insert(needed.end(), {columns.has(Role::z_base) ? Role::z_top : Role::top,
                                 columns.has(Role::z_base) ? Role::z_base : Role::base});
  } else if (!form->has_two_levels() && !sheet.source().sampled && !chosen(form->top)) {
    // A base that the form leaves unused belongs to a top that was not found.
    if (columns.has(Role::z_base) && !columns.is_loose(Role::z_base)) needed.push_back(Role::z_top);
    if (columns.has(Role::base) && form->top == Role::z_top) needed.push_back(Role::z_base);
  }
  columns.require(needed);
  if (form == forms.end()) throw InputError(columns.where(), "the columns of depths or elevations are empty");
  return *form;
}

VerticalForm confirm_form(VerticalForm form, const Sheet& sheet, bool has_collar_elevation, Reading& reading) {
  FormJudge judge(form, sheet, reading);
  judge.confirm_measure(has_collar_elevation);
  judge.confirm_shape();
  return judge.form();
}

}  // namespace cyclothem
