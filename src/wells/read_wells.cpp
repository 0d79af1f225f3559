#include "wells/read_wells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "core/text.hpp"
#include "wells/formats/formats.hpp"
#include "wells/place_rows.hpp"
#include "wells/row_elevations.hpp"

namespace cyclothem {
namespace {

/// Gathers the rows of all files by well. Only one file's text is held at a time.
class WellsReader {
 public:
  WellsReader(const WellsSpec& spec, const Vocabulary& vocabulary)
      : spec_(spec), vocabulary_(vocabulary), reading_{spec}, labels_{{"facies", vocabulary.facies, spec}} {
    if (!vocabulary.overprints.empty()) labels_.overprints.emplace("diagenesis", vocabulary.overprints, spec);
    if (!vocabulary.units.empty()) labels_.units.emplace("unit", vocabulary.units, spec);
  }

  /// Collars and surveys must come before the logs.
  template <class File>
  void add(const File& file, Content content) {
    std::vector<WellTable> tables = tabulate_wells(file, content, spec_);
    Collars own;
    for (WellTable& table : tables) {
      if (content == Content::surveys && table.table.rows.empty())
        reading_.file_warnings.add(table.table.file, "there are no stations, so the wells are taken as vertical");
      if (table.content != Content::logs) (content == Content::logs ? own : given_).add({std::move(table), reading_});
    }
    for (WellTable& table : tables) {
      if (table.content != Content::logs) continue;
      Sheet sheet(std::move(table), reading_);
      const int number = static_cast<int>(result_.files.size());
      result_.files.push_back(sheet.table().file);
      projected_ |= !sheet.crs().empty();
      for (LogRows& rows : read_log_rows(sheet, number, {&given_, &own}, labels_, reading_))
        by_name_[fold(rows.name)].push_back(std::move(rows));
    }
    keep_collars(own);
    warn_of_unused(own.surveys());
  }

  Wells finish(Log& log) {
    for (const auto& [role, heading] : spec_.columns) {
      if (!heading.empty() && !reading_.choices_found.contains(role))
        throw InputError(spec_.where, fmt::format("wells.columns.{}: no file has a column {}", role, quote(heading)));
    }
    labels_.facies.report(reading_.problems);
    if (labels_.overprints) labels_.overprints->report(reading_.problems);
    if (labels_.units) labels_.units->report(reading_.problems);
    result_.soft.resize(labels_.soft.size());
    for (const auto& [said, number] : labels_.soft)
      result_.soft[number] = {said.first, said.second, vocabulary_.facies.size()};
    keep_collars(given_);
    std::vector<NamedRows> sites = gather_sites();
    settle_all_elevations(sites);
    for (NamedRows& site : sites) add_well(std::exchange(site, {}));
    if (overlapping_ > 0 && !spec_.skip_overlaps) {
      reading_.problems.advise(
          fmt::format("Rows overlap and disagree in {} of {}. Mend them, or set wells.overlaps: skip "
                      "to leave those stretches unlogged.",
                      overlapping_, counted(std::ssize(result_.wells), "well")));
    }
    review();
    for (const auto& [key, collar] : lone_collars_) {
      if (!by_name_.contains(key) && !(zero_is_no_position_ && collar.place[0] == 0 && collar.place[1] == 0))
        result_.wells.push_back({.name = collar.name, .collar = collar.place});
    }
    reading_.conclude(log);
    labels_.facies.warn(log);
    warn_of_contrary_rows(log);
    if (hostless_ > 0) log.warn("diagenesis without a facies is not used, in " + counted(hostless_, "row"));
    result_.notes = reading_.notes.about_files();
    return std::move(result_);
  }

 private:
  /// Those without a log tell where the ground is, if nothing is wrong with them.
  void keep_collars(const Collars& collars) {
    for (const auto& [key, collar] : collars.all()) {
      const bool sound = collar.position_fault.empty() && collar.elevation_fault.empty();
      if (sound && !std::isnan(collar.place[0] + collar.place[2])) lone_collars_.insert_or_assign(key, collar);
    }
  }

  void warn_of_unused(const Surveys& surveys) {
    for (const std::string& name : surveys.unused())
      reading_.well_warnings.add(name, "a survey but no log; is the name the same in both?");
  }

  std::vector<NamedRows> gather_sites() {
    std::vector<NamedRows> named;
    named.reserve(by_name_.size());
    for (auto& entry : by_name_) named.push_back(std::move(entry.second));
    zero_is_no_position_ = leave_out_null_island(named, reading_);
    std::vector<NamedRows> sites;
    for (NamedRows& well : named) {
      if (!well.empty()) std::ranges::move(split_by_site(std::move(well), reading_), std::back_inserter(sites));
    }
    return sites;
  }

  void settle_all_elevations(std::vector<NamedRows>& sites) {
    std::vector<std::vector<LogRows*>> by_table(result_.files.size());
    for (NamedRows& site : sites) {
      for (LogRows& part : site) {
        if (part.own_elevations && part.form.from_collar()) by_table[part.table].push_back(&part);
      }
    }
    for (std::size_t table = 0; table < by_table.size(); ++table)
      settle_elevations(by_table[table], result_.files[table], reading_);
  }

  void add_well(NamedRows parts) {
    for (LogRows& part : parts) {
      std::erase_if(part.rows, [&](const LogRow& row) { return part.form.from_collar() && std::isnan(row.elevation); });
      for (const LogRow& row : part.rows) {
        if (row.label.is_soft() && is_contrary(result_.soft_of(row.label))) contrary_.push_back({part.table, row.line});
      }
      hostless_ += std::ranges::count_if(
          part.rows, [](const LogRow& row) { return !row.label.logged() && row.label.overprint > 0; });
    }
    std::erase_if(parts, [](const LogRows& part) { return part.rows.empty(); });
    if (parts.empty()) return;
    std::vector<OverlappingRows> overlaps;
    const Well& well = result_.wells.emplace_back(place_rows(parts, result_.files, overlaps, reading_));
    heads_.push_back({parts[0].rows[0].x, parts[0].rows[0].y, 0});
    if (well.name.starts_with('#'))
      reading_.well_warnings.add(well.name,
                                 "a name that begins with #; to make a row a comment, put a space after the #");
    if (overlaps.empty()) return;
    ++overlapping_;
    if (!spec_.skip_overlaps) return report_overlaps(well.name, overlaps);
    reading_.well_warnings.add(well.name, "rows that overlap and disagree, which are left unlogged");
  }

  /// A little allowance lets 0.333 stand for a third.
  static bool is_contrary(const SoftFacies& soft) {
    return soft.named.size() < soft.weights.size() &&
           soft.weights[soft.named[0]] < 0.98 * std::ranges::max(soft.weights);
  }

  void warn_of_contrary_rows(Log& log) const {
    if (contrary_.empty()) return;
    std::vector<std::string> places(contrary_.size());
    std::ranges::transform(contrary_, places.begin(), [&](const Source& row) { return result_.locate(row).text(); });
    log.warn(
        fmt::format("the confidence is below 1/{0} for each facies named in {1} ({2}). With {0} facies that much says "
                    "nothing, and less speaks against what is logged",
                    vocabulary_.facies.size(), counted(std::ssize(places), "row"), first_few(places, 3)));
  }

  /// What shows only in all wells together.
  void review() {
    if (!projected_ && spec_.crs.empty() && look_like_degrees(heads_)) {
      reading_.file_warnings.add(result_.files.front(),
                                 "x and y look like longitude and latitude, but are taken as lengths. "
                                 "If they are degrees, set wells.crs: EPSG:4326 and give the study a crs");
    }
    warn_of_unused(given_.surveys());
    if (result_.count_logs() > 0) return;
    reading_.problems.raise();
    std::vector<std::string> reasons = reading_.well_warnings.about_wells();
    std::ranges::move(reading_.file_warnings.about_files(), std::back_inserter(reasons));
    if (!reasons.empty())
      throw InputError({first_few(result_.files)}, fmt::format("no log is left\n  {}", fmt::join(reasons, "\n  ")));
  }

  [[nodiscard]] std::string describe(const Segment& row) const {
    std::string text = row.label.logged() ? vocabulary_.facies[row.label.facies] : "no facies";
    if (row.label.is_soft()) {
      const SoftFacies& soft = result_.soft_of(row.label);
      text = soft.text(vocabulary_.facies) +
             (soft.confidence < 1 ? fmt::format(" of confidence {:g}", soft.confidence) : "");
    }
    if (row.label.overprint != not_logged) text += " with diagenesis " + vocabulary_.overprints[row.label.overprint];
    if (row.label.unit != not_logged) text += " in " + vocabulary_.units[row.label.unit];
    return row.top == row.base ? fmt::format("{} at z {:g}", text, row.top[2])
                               : fmt::format("{} from z {:g} to {:g}", text, row.top[2], row.base[2]);
  }

  void report_overlaps(const std::string& name, const std::vector<OverlappingRows>& overlaps) {
    std::set<std::array<int, 4>> listed;
    for (const auto& [first, second] : overlaps) {
      if (!listed.insert({first.source.file, first.source.line, second.source.file, second.source.line}).second)
        continue;
      const std::string other = first.source.file == second.source.file ? fmt::format("line {}", first.source.line)
                                                                        : result_.locate(first.source).text();
      reading_.problems.add(result_.locate(second.source), fmt::format("well {}: {} overlaps {} ({})", name,
                                                                       describe(second), describe(first), other));
    }
  }

  const WellsSpec& spec_;
  const Vocabulary& vocabulary_;
  Reading reading_;
  LabelReaders labels_;
  Collars given_;  ///< From `wells.collars` and `wells.surveys`.
  std::map<std::string, NamedRows> by_name_;
  std::map<std::string, Collar> lone_collars_;
  std::vector<Point> heads_;
  std::vector<Source> contrary_;  ///< Rows whose confidence speaks against their facies.
  Wells result_;
  bool projected_ = false;
  bool zero_is_no_position_ = false;
  Index overlapping_ = 0;
  Index hostless_ = 0;
};

}  // namespace

Wells parse_wells(std::span<const TextFile> files, const std::optional<TextFile>& collars, const WellsSpec& spec,
                  const Vocabulary& vocabulary, Log& log, const std::optional<TextFile>& surveys) {
  WellsReader reader(spec, vocabulary);
  if (collars) reader.add(*collars, Content::collars);
  if (surveys) reader.add(*surveys, Content::surveys);
  for (const TextFile& file : files) reader.add(file, Content::logs);
  return reader.finish(log);
}

Wells read_wells(const WellsSpec& spec, const Vocabulary& vocabulary, Log& log) {
  WellsReader reader(spec, vocabulary);
  if (!spec.collars.empty()) reader.add(spec.collars, Content::collars);
  if (!spec.surveys.empty()) reader.add(spec.surveys, Content::surveys);
  for (const std::filesystem::path& path : spec.files) reader.add(path, Content::logs);
  return reader.finish(log);
}

}  // namespace cyclothem
