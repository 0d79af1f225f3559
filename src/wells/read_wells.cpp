#include "wells/read_wells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/text.hpp"
#include "wells/assemble.hpp"
#include "wells/labels.hpp"
#include "wells/sheet.hpp"
#include "wells/vertical_form.hpp"

namespace cyclothem {
namespace {

/// Gathers the rows of all files by well.
class WellsReader {
 public:
  WellsReader(const WellsSpec& spec, const Vocabulary& vocabulary, Log& log)
      : spec_(spec),
        vocabulary_(vocabulary),
        log_(log),
        facies_("facies", vocabulary.facies, spec),
        overprints_("diagenesis", vocabulary.overprints, spec),
        units_("unit", vocabulary.units, spec) {}

  void add_collars(const TextFile& file) {
    Sheet sheet = open(file);
    const Columns& columns = sheet.columns();
    columns.require(Role::well);
    const Role elevation = columns.has(Role::elevation) ? Role::elevation : Role::z;
    const std::array<Role, 3> roles = {Role::x, Role::y, elevation};
    sheet.use_numbers(roles, vertical_unit_, log_);
    for (int axis = 0; axis < 3; ++axis) collars_give_[axis] = columns.has(roles[axis]);
    for (const TableRow& row : sheet.table().rows) {
      const std::string_view name = sheet.text(row, Role::well);
      Point collar{};
      for (int axis = 0; axis < 3; ++axis) {
        if (collars_give_[axis]) collar[axis] = sheet.number(row, roles[axis], name, problems_);
      }
      if (const auto [known, is_new] = collars_.emplace(fold(name), collar); !is_new && known->second != collar) {
        problems_.add(sheet.table().at(row), fmt::format("well {} has an earlier, different collar", name));
      }
    }
    collars_file_ = file.name;
  }

  void add_logs(const TextFile& file) {
    Sheet sheet = open(file);
    const Columns& columns = sheet.columns();
    if (!collars_file_.empty()) columns.require(Role::well);
    if (!collars_give_[0]) columns.require(Role::x);
    if (!collars_give_[1]) columns.require(Role::y);
    VerticalForm form = form_by_headings(columns, spec_.columns);
    columns.require(Role::facies);
    if (sheet.table().rows.empty()) throw InputError(columns.where(), "no rows follow the header");
    sheet.use_numbers(std::array{Role::x, Role::y, form.top, form.base, form.depths ? Role::elevation : form.top},
                      vertical_unit_, log_);
    form = confirm_form(form, sheet, columns.has(Role::elevation) || collars_give_[2] || spec_.elevation, log_);
    files_.push_back(file.name);
    for (const TableRow& row : sheet.table().rows) add_row(sheet, form, row);
  }

  Wells finish() {
    for (const auto& [role, heading] : spec_.columns) {
      if (!choices_found_.contains(role)) {
        throw InputError(spec_.where, fmt::format("wells.columns.{}: no file has a column {}", role, quote(heading)));
      }
    }
    facies_.report(problems_);
    overprints_.report(problems_);
    units_.report(problems_);
    Wells result{files_, {}};
    std::vector<std::string> overlapping;
    std::vector<std::string> wandering;
    std::vector<std::string> marked;
    for (auto& [key, rows] : wells_) {
      if (rows.wanders) wandering.push_back(rows.name);
      if (rows.name.starts_with('#')) marked.push_back(rows.name);
      std::vector<Overlap> overlaps;
      result.wells.push_back(assemble_well(rows.name, std::move(rows.intervals), std::move(rows.samples), overlaps));
      if (!overlaps.empty()) overlapping.push_back(rows.name);
      if (!spec_.skip_overlaps) report_overlaps(result, overlaps);
    }
    if (!overlapping.empty() && !spec_.skip_overlaps) {
      problems_.advise(
          fmt::format("Rows overlap and disagree in {} of {}. Mend them, or set wells.overlaps: skip to "
                      "leave those stretches unlogged.",
                      overlapping.size(), counted(std::ssize(wells_), "well")));
    }
    problems_.raise();
    warn_of(overlapping, "rows that overlap and disagree, which are left unlogged");
    warn_of(wandering,
            "x and y that change between rows; each row stands at its own, and depths are taken as vertical");
    warn_of(marked, "a name that begins with #; to make a row a comment, put a space after the #");
    if (hostless_ > 0) log_.warn("diagenesis without a facies is not used, in " + counted(hostless_, "row"));
    return result;
  }

 private:
  struct Rows {
    std::string name;
    std::vector<Segment> intervals;
    std::vector<Segment> samples;
    bool wanders = false;
  };

  Sheet open(const TextFile& file) {
    Sheet sheet(file, spec_);
    for (const auto& [role, choice] : spec_.columns) {
      for (const std::string& heading : sheet.table().header.cells) {
        if (Columns::matches(heading, choice)) choices_found_.insert(role);
      }
    }
    return sheet;
  }

  /// The collar's x, y or elevation: from the row itself, or else from the collars.
  double collar_value(const Sheet& sheet, const TableRow& row, int axis, const std::string& well) {
    const Role role = std::array{Role::x, Role::y, Role::elevation}[axis];
    if (sheet.columns().has(role)) return sheet.number(row, role, well, problems_);
    if (!collars_give_[axis]) return spec_.elevation.value();
    const auto [collar, is_missing] = collars_.emplace(fold(well), Point{not_a_number, not_a_number, not_a_number});
    if (is_missing) problems_.add(sheet.table().at(row), fmt::format("well {} is not in {}", well, collars_file_));
    return collar->second[axis];
  }

  void add_row(const Sheet& sheet, const VerticalForm& form, const TableRow& row) {
    const Location where = sheet.table().at(row);
    std::string name(sheet.text(row, Role::well));
    if (sheet.text(row, Role::facies).empty() && sheet.text(row, form.top).empty()) return;
    if (sheet.columns().has(Role::well) && name.empty()) return problems_.add(where, "the well's name is empty");

    const double x = collar_value(sheet, row, 0, name);
    const double y = collar_value(sheet, row, 1, name);
    double top = sheet.number(row, form.top, name, problems_);
    double base = form.samples() ? top : sheet.number(row, form.base, name, problems_);
    if (form.depths) {
      const double collar = collar_value(sheet, row, 2, name);
      top = collar - top;
      base = collar - base;
    }
    if (name.empty()) name = fmt::format("({}, {})", x, y);
    Label label{facies_.read(sheet.text(row, Role::facies), name, where)};
    if (!vocabulary_.overprints.empty()) {
      label.overprint = overprints_.read(sheet.text(row, Role::diagenesis), name, where);
      hostless_ += !label.logged() && label.overprint > 0 ? 1 : 0;
    }
    if (!vocabulary_.units.empty()) label.unit = units_.read(sheet.text(row, Role::unit), name, where);
    if (std::isnan(x + y + top + base)) return;
    if (top < base) {
      return problems_.add(where, fmt::format("well {}: {} {} lies below {} {}", name,
                                              sheet.columns().heading(form.top), sheet.text(row, form.top),
                                              sheet.columns().heading(form.base), sheet.text(row, form.base)));
    }

    Rows& rows = wells_[fold(name)];
    if (rows.name.empty() || name < rows.name) rows.name = name;
    std::vector<Segment>& kept = form.samples() ? rows.samples : rows.intervals;
    const bool moved = !kept.empty() && (kept.back().top[0] != x || kept.back().top[1] != y);
    rows.wanders |= moved && (form.depths || !form.samples());
    kept.push_back({{x, y, top}, {x, y, base}, label, {static_cast<int>(files_.size()) - 1, row.line}});
  }

  [[nodiscard]] std::string describe(const Segment& row) const {
    std::string text = row.label.logged() ? vocabulary_.facies[row.label.facies] : "no facies";
    if (row.label.overprint != not_logged) text += " with diagenesis " + vocabulary_.overprints[row.label.overprint];
    if (row.label.unit != not_logged) text += " in " + vocabulary_.units[row.label.unit];
    return row.top == row.base ? fmt::format("{} at z {:g}", text, row.top[2])
                               : fmt::format("{} from z {:g} to {:g}", text, row.top[2], row.base[2]);
  }

  void report_overlaps(const Wells& wells, const std::vector<Overlap>& overlaps) {
    std::set<std::array<int, 4>> listed;
    for (const auto& [first, second] : overlaps) {
      if (!listed.insert({first.source.file, first.source.line, second.source.file, second.source.line}).second)
        continue;
      const std::string other = first.source.file == second.source.file ? fmt::format("line {}", first.source.line)
                                                                        : wells.locate(first.source).text();
      problems_.add(wells.locate(second.source), fmt::format("well {}: {} overlaps {} ({})", wells.wells.back().name,
                                                             describe(second), describe(first), other));
    }
  }

  void warn_of(const std::vector<std::string>& names, std::string_view what) {
    if (names.empty()) return;
    log_.warn(fmt::format("{} ({}) {} {}", counted(std::ssize(names), "well"), first_few(names),
                          names.size() == 1 ? "has" : "have", what));
  }

  const WellsSpec& spec_;
  const Vocabulary& vocabulary_;
  Log& log_;
  LabelReader facies_;
  LabelReader overprints_;
  LabelReader units_;
  Problems problems_;
  std::vector<std::string> files_;
  std::string vertical_unit_;
  std::set<std::string> choices_found_;
  std::string collars_file_;
  std::array<bool, 3> collars_give_{};
  std::map<std::string, Point> collars_;
  std::map<std::string, Rows> wells_;
  int hostless_ = 0;
};

}  // namespace

Wells parse_wells(std::span<const TextFile> files, const std::optional<TextFile>& collars, const WellsSpec& spec,
                  const Vocabulary& vocabulary, Log& log) {
  WellsReader reader(spec, vocabulary, log);
  if (collars) reader.add_collars(*collars);
  for (const TextFile& file : files) reader.add_logs(file);
  return reader.finish();
}

std::vector<std::string> logged_names(const WellsSpec& spec, Role role) {
  std::map<std::string, std::string> renamed;
  for (const auto& [code, name] : spec.rename) renamed[code_key(code)] = name;
  std::map<std::string, std::pair<int, std::string>> found;  // By key: minus the rows, and a spelling.
  for (const std::filesystem::path& path : spec.files) {
    const Sheet sheet(read_text_file(path), spec);
    sheet.columns().require(role);
    for (const TableRow& row : sheet.table().rows) {
      std::string name(sheet.text(row, role));
      if (parse_number(code_key(name))) name = code_key(name);
      if (renamed.contains(code_key(name))) name = renamed[code_key(name)];
      if (!name.empty()) --found.try_emplace(code_key(name), 0, name).first->second.first;
    }
  }
  std::multimap<int, std::string> ordered;
  for (const auto& entry : found) ordered.insert(entry.second);
  std::vector<std::string> names(ordered.size());
  std::ranges::transform(ordered, names.begin(), [](const auto& entry) { return entry.second; });
  return names;
}

Wells read_wells(const WellsSpec& spec, const Vocabulary& vocabulary, Log& log) {
  std::vector<TextFile> files;
  files.reserve(spec.files.size());
  for (const std::filesystem::path& path : spec.files) files.push_back(read_text_file(path));
  std::optional<TextFile> collars;
  if (!spec.collars.empty()) collars = read_text_file(spec.collars);
  return parse_wells(files, collars, spec, vocabulary, log);
}

}  // namespace cyclothem
