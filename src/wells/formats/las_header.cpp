#include "wells/formats/las_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "core/text.hpp"
#include "wells/heading.hpp"

namespace cyclothem {
namespace {

/// A level that depths may count from: what files call it, and the mnemonics of its elevation.
struct DepthReference {
  std::string_view names;
  std::string_view elevations;
};

constexpr DepthReference ground_level = {"gl gr ground groundlevel groundsurface surface ls landsurface egl",
                                         "egl gl gle"};
constexpr std::array<DepthReference, 5> depth_references = {{
    {"kb rkb ekb kelly kellybushing", "ekb kb rkb kbe"},
    {"df edf drillfloor drillingfloor derrickfloor rigfloor", "edf df dfe"},
    {"rt ert rotarytable", "ert rt edf df"},
    {"toc topofcasing casingtop tc", "etoc toc"},
    ground_level,
}};

bool is_sea_level(std::string_view reference) {
  return is_among(letters_of(reference), "msl sl sealevel meansealevel");
}

}  // namespace

LasEntry::LasEntry(std::string_view line, bool values_last) {
  const std::size_t dot = line.find('.');
  mnemonic = trim(line.substr(0, dot));
  std::string_view rest = dot == std::string_view::npos ? "" : line.substr(dot + 1);
  // A value may hold a colon, as a time does, and so may a description.
  std::size_t colon = rest.find(" :");
  colon = colon == std::string_view::npos ? rest.substr(0, rest.find('{')).rfind(':') : colon + 1;
  const std::string_view description = colon == std::string_view::npos ? "" : trim(rest.substr(colon + 1));
  rest = rest.substr(0, colon);
  const std::size_t gap = std::min(rest.find_first_of(" \t"), rest.size());
  unit = unit_named(rest.substr(0, gap));
  value = trim(rest.substr(gap));
  const bool is_name = fold(mnemonic) == "well";
  if (is_name || (value.empty() && unit.empty() && parse_number(rest.substr(0, gap)))) value = trim(rest);

  // Some files of version 1.2 have their values first all the same.
  const bool is_label = is_among(letters_of(description), "well wellname uniquewellid uwi apinumber");
  if (values_last && !is_label && (is_name || !parse_number(value))) {
    if (!description.empty() || is_among(letters_of(value), "well wellname uniquewellid apinumber"))
      value = description;
  }
  const std::vector<std::string_view> words = split_words(value);
  if (!is_name && words.size() == 2 && parse_number(words[0]) && !unit_named(words[1]).empty()) {
    unit = unit_named(words[1]);
    value = std::string(words[0]);
  }
}

void LasHeader::add(const LasEntry& entry) {
  if (!entry.value.empty()) entries_.emplace(letters_of(entry.mnemonic), entry);
}

std::string LasHeader::text(const std::string& mnemonic) const {
  const auto found = entries_.find(mnemonic);
  return found == entries_.end() ? "" : found->second.value;
}

const LasEntry* LasHeader::find(std::string_view mnemonics) const {
  const std::optional<double> null = parse_number(text("null"));
  for (const std::string_view mnemonic : split_words(mnemonics)) {
    const auto found = entries_.find(std::string(mnemonic));
    if (found == entries_.end() || is_missing_mark(found->second.value)) continue;
    if (!null || parse_number(found->second.value) != null) return &found->second;
  }
  return nullptr;
}

void LasHeader::add_well(WellTable& table, const Columns& curves) const {
  const auto add = [&](Role role, const LasEntry* entry) {
    if (entry != nullptr && !curves.has(role))
      table.add_constant(with_unit(name_of_role(role), entry->unit), entry->value);
  };
  if (!curves.has(Role::well) || curves.is_loose(Role::well)) {
    const LasEntry* name = find("well uwi api");
    table.add_constant("well", name != nullptr ? name->value : std::filesystem::path(table.table.file).stem().string());
  }
  const LasEntry* x = find("x xcoord xwell xloc east easting");
  add(Role::x, x);
  add(Role::y, find("y ycoord ywell yloc north northing"));
  if (x != nullptr || curves.has(Role::x)) return;
  add(Role::longitude, find("long lon longitude"));
  add(Role::latitude, find("lati lat latitude"));
}

std::optional<LasEntry> LasHeader::elevation_of(std::string_view reference) const {
  if (is_sea_level(reference)) return LasEntry("sea level. 0");
  for (const DepthReference& known : depth_references) {
    const LasEntry* entry = is_among(letters_of(reference), known.names) ? find(known.elevations) : nullptr;
    if (entry != nullptr) return *entry;
  }
  return std::nullopt;
}

std::optional<LasEntry> LasHeader::above_permanent_datum(std::string_view reference) const {
  const std::string permanent = text("pdat").empty() ? text("pd") : text("pdat");
  std::optional<LasEntry> datum = find("epd epdat") != nullptr ? *find("epd epdat") : elevation_of(permanent);
  if (!datum || (!reference.empty() && letters_of(reference) == letters_of(permanent))) return datum;
  const LasEntry* above = find("apd apdat");
  if (above == nullptr || !parse_number(above->value) || !parse_number(datum->value)) return std::nullopt;
  if (!above->unit.empty() && !datum->unit.empty() && above->unit != datum->unit) return std::nullopt;
  const double sum = *parse_number(datum->value) + *parse_number(above->value);
  if (sum == 0 && parse_number(above->value) == 0) return std::nullopt;  // Programs fill both with zeros.
  datum->mnemonic += " + " + above->mnemonic;
  datum->value = fmt::format("{:.15g}", sum);
  if (datum->unit.empty()) datum->unit = above->unit;
  return datum;
}

void LasHeader::add_datum(WellTable& table) const {
  const LasEntry* named = find("lmf dref");
  const std::string reference = named == nullptr ? "" : named->value;
  const LasEntry* ground = find(ground_level.elevations);
  std::optional<LasEntry> datum = elevation_of(reference);
  if (!datum && find("eref") != nullptr) datum = *find("eref");
  if (!datum) datum = above_permanent_datum(reference);
  if (const LasEntry* highest = find(named == nullptr ? "ekb kb edf elev elevation egl gl" : "elev elevation");
      !datum && highest != nullptr) {
    datum = *highest;
    if (named == nullptr && ground != nullptr && parse_number(ground->value) != parse_number(datum->value)) {
      table.warnings.push_back(fmt::format("no LMF or DREF says where depths count from, so {} is taken, and not {}",
                                           datum->mnemonic, ground->mnemonic));
    }
  }
  if (!datum) {
    if (named != nullptr)
      table.missing_datum =
          fmt::format("{} is {}, whose elevation the file lacks. ", named->mnemonic, quote(reference));
    return;
  }
  table.add_constant(with_unit("elevation", datum->unit), datum->value);
  table.notes.push_back("depths count from " + datum->mnemonic);
  table.datum_above_ground =
      !is_among(letters_of(reference.empty() ? datum->mnemonic : reference), ground_level.names) &&
      !is_among(fold(datum->mnemonic), "elev elevation");
  if (ground != nullptr && (ground->unit == datum->unit || ground->unit.empty()))
    table.ground = parse_number(ground->value);
}

}  // namespace cyclothem
