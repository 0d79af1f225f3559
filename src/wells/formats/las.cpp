#include "wells/formats/las.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "core/text.hpp"
#include "wells/formats/las_header.hpp"
#include "wells/heading.hpp"

namespace cyclothem {
namespace {

/// A section of data, with the curves that define its columns.
struct LasDataSet {
  std::string name;  ///< "log", "core" and so on, without the number of a run.
  TableRow curves;
  std::size_t first = 0;  ///< Its lines.
  std::size_t end = 0;
};

/// Cuts a file into its header and its sets of data, whose values are not read yet.
class LasSections {
 public:
  explicit LasSections(const Lines& lines) {
    for (std::size_t n = 0; n < lines.size(); ++n) {
      const std::string_view line = trim(lines[n]);
      if (line.starts_with('~')) {
        begin_section(fold(line.substr(1)), n);
      } else if (kind_ == Kind::data) {
        sets.back().end = n + 1;
      } else if (kind_ != Kind::other && !line.empty() && !line.starts_with('#')) {
        const LasEntry entry(line, kind_ == Kind::well && version() < 2);
        if (kind_ == Kind::curves) {
          curves_->cells.push_back(with_unit(entry.mnemonic, entry.unit));
        } else {
          header.add(entry);
        }
      }
    }
  }

  [[nodiscard]] double version() const { return parse_number(header.text("vers")).value_or(2); }

  LasHeader header;
  std::vector<LasDataSet> sets;

 private:
  enum class Kind { well, parameters, curves, data, other };

  /// Before version 3.0 the first letter tells the section. Then come "~Core_Definition" and
  /// "~Core_Data[2] | Core_Definition", while "~Curve" and "~ASCII" are those of the log.
  void begin_section(const std::string& title, std::size_t line) {
    const std::string name = title.substr(0, title.find_first_of(" |"));
    const std::size_t gap = version() < 3 ? std::string::npos : name.rfind('_');
    const std::string set = gap == std::string::npos ? "log" : name.substr(0, gap);
    const std::string part = gap == std::string::npos ? name : name.substr(gap + 1);
    const bool plain = gap == std::string::npos;
    kind_ = Kind::other;
    if (plain ? part.starts_with(version() < 3 ? "c" : "curve") : part.starts_with("definition")) {
      kind_ = Kind::curves;
      curves_ = &(definitions_[name] = {static_cast<int>(line + 1), {}});
      latest_[set] = name;
    } else if (part.starts_with(plain ? "a" : "data")) {
      kind_ = Kind::data;
      std::string definition(trim(std::string_view(title).substr(std::min(title.find('|'), title.size() - 1) + 1)));
      if (!definitions_.contains(definition)) definition = latest_[set];
      if (sets.size() < most_sets) sets.push_back({set, definitions_[definition], line + 1, line + 1});
    } else if (plain && part.starts_with('w')) {
      kind_ = Kind::well;
    } else if (set == "log" && !part.starts_with('o')) {
      kind_ = Kind::parameters;
    }
  }

  static constexpr std::size_t most_sets = 1000;  ///< Lines past these fall to the last, and are refused there.

  Kind kind_ = Kind::other;
  std::map<std::string, TableRow> definitions_;
  std::map<std::string, std::string> latest_;  ///< From a set to its last definition.
  TableRow* curves_ = nullptr;
};

/// The standard's mnemonics for the limits of cores and tops, and a log's first curve if it is a depth.
Columns::Choices las_columns(const LasDataSet& set) {
  if (set.name == "core") return {{"top", "CORT"}, {"base", "CORB"}, {"facies", "CDES"}};
  if (set.name == "tops") return {{"top", "TOPT"}, {"base", "TOPB"}};
  if (set.curves.cells.empty() || !is_among(split_heading(set.curves.cells[0]).name, "dept depth md")) return {};
  return {{"depth", set.curves.cells[0]}};
}

/// The name of the set that has the facies. A core's descriptions count only where nothing else has any.
std::string choose_las_set(const std::string& file, const std::vector<LasDataSet>& sets, const WellsSpec& spec) {
  std::set<std::string> all;
  std::set<std::string> with_facies;
  for (const LasDataSet& set : sets) {
    all.insert(set.name);
    const Columns curves({file, set.curves, {}}, spec.columns);
    if (spec.columns.contains("facies") ? curves.is_chosen(Role::facies) : curves.has(Role::facies))
      with_facies.insert(set.name);
  }
  if (all.contains(fold(spec.sheet))) return fold(spec.sheet);
  if (with_facies.size() > 1) {
    throw InputError({file}, fmt::format("several sections have facies ({}); choose one with wells.sheet",
                                         fmt::join(with_facies, ", ")));
  }
  if (!with_facies.empty()) return *with_facies.begin();
  if (all.contains("core") && !spec.columns.contains("facies")) return "core";
  return all.contains("log") ? "log" : sets.front().name;
}

LineLayout las_layout(const LasHeader& header) {
  LineLayout layout{.null = parse_number(header.text("null")), .wrapped = fold(header.text("wrap")) == "yes"};
  if (fold(header.text("dlm")) == "comma") layout.separator = ',';
  if (fold(header.text("dlm")) == "tab") layout.separator = '\t';
  return layout;
}

}  // namespace

bool is_las(const Lines& lines) {
  const auto first = std::ranges::find_if(lines, [](auto line) { return !trim(line).empty() && trim(line)[0] != '#'; });
  return first != lines.end() && fold(*first).starts_with("~v");
}

std::vector<WellTable> parse_las(const std::string& file, const Lines& lines, Content wanted, const WellsSpec& spec) {
  const LasSections sections(lines);
  if (sections.sets.empty()) throw InputError({file}, "this LAS file has no ~A section of data");
  const std::string chosen = choose_las_set(file, sections.sets, spec);
  std::vector<WellTable> tables;
  for (const LasDataSet& set : sections.sets) {
    const bool survey = set.name == "inclinometry";
    if (set.name != chosen && !survey) continue;
    WellTable result{.table = {file, set.curves, {}},
                     .content = survey ? Content::surveys : wanted,
                     .columns = las_columns(set),
                     .sampled = set.name == "log"};
    if (set.curves.cells.empty()) throw InputError({file, static_cast<int>(set.first)}, "no curves define these data");
    read_data_lines(result.table, lines, set.first, set.end, las_layout(sections.header));
    const Columns curves(result.table, spec.columns, result.columns);
    if (survey && !(curves.has(Role::azimuth) && curves.has(Role::inclination) && curves.has(Role::depth))) {
      result.warnings.emplace_back("the inclinometry lacks MD, DEVI or AZIM, and is not used");
      result.table = {file, {set.curves.line, {"depth", "azimuth", "inclination"}}, {}};
    }
    sections.header.add_well(result, curves);
    if (!survey && (!curves.has(Role::elevation) || curves.is_loose(Role::elevation)))
      sections.header.add_datum(result);
    tables.push_back(std::move(result));
  }
  if (std::ranges::count(tables, wanted, &WellTable::content) == 0 && wanted == Content::logs)
    throw InputError({file}, "this LAS file has a survey, but no log");
  return tables;
}

}  // namespace cyclothem
