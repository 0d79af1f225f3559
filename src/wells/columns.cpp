#include "wells/columns.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"

namespace cyclothem {
namespace {

/// The usual spellings of each role, in the order of `Role`, without case, spaces or punctuation. The first is its
/// name.
constexpr std::array<std::string_view, 13> spellings = {
    "well wellid wellname wellno hole holeid holename holeno borehole boreholeid boreholename bore boreid bhid dhid "
    "drillhole drillholeid drillholenumber rn uwi",
    east_headings,
    north_headings,
    "z_top topz topelevation topelev elevationtop elevtop zfrom",
    "z_base zbot zbottom basez bottomz baseelevation bottomelevation baseelev bottomelev elevationbase elevbase zto",
    "top from depthfrom fromdepth depthtop topdepth",
    "base to bot bottom depthto todepth depthbase basedepth depthbottom bottomdepth",
    "z zcoord zcoordinate zloc bhz",
    "depth dept md tvd",
    "elevation elev collar collarelevation collarz groundelevation groundlevel surfaceelevation rl kb altitude",
    "facies faciescode faciesid faciesname lithofacies lithology litho lith lithcode lithologycode rocktype "
    "hydrofacies",
    "diagenesis overprint diageneticfacies",
    "unit stratunit stratigraphicunit formation zone"};

struct Heading {
  std::string name;
  std::string unit;
};

/// Takes "Top (m)", "top [ft]" and "top_m" apart.
Heading split_heading(std::string_view heading) {
  if (const std::size_t open = heading.find_first_of("(["); open != std::string_view::npos && open > 0) {
    const std::string_view inside = heading.substr(open + 1, heading.find_first_of(")]", open) - open - 1);
    return {letters_of(heading.substr(0, open)), unit_named(inside)};
  }
  if (const std::size_t gap = heading.find_last_of(" _./"); gap != std::string_view::npos) {
    if (std::string unit = unit_named(heading.substr(gap + 1)); !unit.empty()) {
      return {letters_of(heading.substr(0, gap)), std::move(unit)};
    }
  }
  return {letters_of(heading), ""};
}

/// From each word of some lists to its list, and whether it is the first there.
std::map<std::string, std::pair<std::size_t, bool>> index_spellings(std::span<const std::string_view> lists) {
  std::map<std::string, std::pair<std::size_t, bool>> index;
  for (std::size_t n = 0; n < lists.size(); ++n) {
    for (const std::string_view word : split_words(lists[n]))
      index[letters_of(word)] = {n, word.data() == lists[n].data()};
  }
  return index;
}

std::vector<std::vector<int>> find_candidates(std::span<const std::string> headings, const Columns::Choices& choices) {
  static const auto roles = index_spellings(spellings);
  std::vector<std::vector<int>> chosen(spellings.size());
  std::vector<std::vector<int>> named(spellings.size());
  std::vector<std::vector<int>> spelled(spellings.size());
  for (int column = 0; column < std::ssize(headings); ++column) {
    bool taken = false;
    for (const auto& [role, choice] : choices) {
      if (!Columns::matches(headings[column], choice)) continue;
      chosen[find_name(role_names(), role).value()].push_back(column);
      taken = true;
    }
    const auto found = taken ? roles.end() : roles.find(split_heading(headings[column]).name);
    if (found == roles.end()) continue;
    const auto [role, is_name] = found->second;
    (is_name ? named : spelled)[role].push_back(column);
  }
  for (std::size_t role = 0; role < spellings.size(); ++role) {
    if (chosen[role].empty()) chosen[role] = named[role].empty() ? spelled[role] : named[role];
  }
  return chosen;
}

}  // namespace

const std::vector<std::string>& role_names() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> first;
    first.reserve(spellings.size());
    for (const std::string_view list : spellings) first.emplace_back(split_words(list).front());
    return first;
  }();
  return names;
}

std::string unit_named(std::string_view text) {
  static constexpr std::array<std::string_view, 6> units = {
      "m metre metres meter meters masl mamsl mbgl mbgs mahd maod",
      "ft f feet foot usft ftasl ftbgs",
      "cm",
      "mm",
      "km",
      "deg degree degrees °"};
  static const auto index = index_spellings(units);
  auto found = index.find(letters_of(text));
  if (found == index.end()) found = index.find(letters_of(trim(text).substr(0, trim(text).find(' '))));
  return found == index.end() ? "" : std::string(split_words(units[found->second.first]).front());
}

Columns::Columns(const Table& table, const Choices& choices)
    : file_(table.file), header_(table.header), candidates_(find_candidates(header_.cells, choices)) {}

int Columns::score(std::span<const std::string> headings, const Choices& choices) {
  const auto candidates = find_candidates(headings, choices);
  return static_cast<int>(std::ranges::count_if(candidates, [](const auto& found) { return !found.empty(); }));
}

bool Columns::matches(std::string_view heading, std::string_view choice) {
  return fold(heading) == fold(choice) || split_heading(heading).name == letters_of(choice);
}

int Columns::operator[](Role role) const {
  const std::vector<int>& found = candidates_[static_cast<int>(role)];
  if (found.size() > 1) {
    const std::string& name = role_names()[static_cast<int>(role)];
    throw InputError(where(), fmt::format("both {} and {} could be the {} column; rename one, or choose with "
                                          "wells.columns: {{{}: NAME}}",
                                          quote(header_.cells[found[0]]), quote(header_.cells[found[1]]), name, name));
  }
  return found.empty() ? -1 : found.front();
}

void Columns::require(Role role) const {
  if (has(role)) return;
  const auto geographic = [](const std::string& heading) {
    return is_among(split_heading(heading).name, "lat latitude lon long lng longitude");
  };
  if ((role == Role::x || role == Role::y) && std::ranges::any_of(header_.cells, geographic)) {
    throw InputError(where(),
                     "the positions are longitudes and latitudes, in degrees; project them (to UTM, for example) and "
                     "give them as x and y");
  }
  const std::string& name = role_names()[static_cast<int>(role)];
  throw InputError(where(),
                   fmt::format("no {} column among: {}. The plain header is well,x,y,z_top,z_base,facies; name "
                               "another with wells.columns: {{{}: NAME}}",
                               name, first_few(header_.cells, 25), name));
}

std::string Columns::unit(Role role) const { return has(role) ? split_heading(heading(role)).unit : ""; }

}  // namespace cyclothem
