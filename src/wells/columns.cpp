#include "wells/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "core/text.hpp"
#include "wells/heading.hpp"

namespace cyclothem {
namespace {

/// The headings of a role, without case, spaces or punctuation.
struct Spellings {
  std::string_view usual;    ///< The first is the role's name.
  std::string_view loose;    ///< Taken where there is no usual one.
  std::string_view foreign;  ///< Never taken, since they are too many to be sure of, but proposed in a message.
};

/// In the order of `Role`.
constexpr std::array<Spellings, 26> role_spellings = {{
    {"well wellid wellname wellno hole holeid holename holeno borehole boreholeid boreholename bore boreid bhid dhid "
     "drillhole drillholeid drillholenumber rn uwi",
     "name id locaid locationid pointid siteid sitename stationid boring boringid boreno boreholeno bh bhname "
     "wellnumber holenumber boreholenumber",
     "bohrung bohrungsname bohrloch forage sondage puits boornummer nitgnr sondeo pozo sondaggio pozzo furo poço"},
    {east_headings, "", "rechtswert ostwert rw ost est este leste xcoördinaat xcoordinaat xkoordinate"},
    {north_headings, "", "hochwert nordwert hw nord norte ycoördinaat ycoordinaat ykoordinate"},
    {"z_top topz topelevation topelev elevationtop elevtop zfrom", "fromz elevationfrom fromelevation toplevel toprl"},
    {"z_base zbot zbottom basez bottomz baseelevation bottomelevation baseelev bottomelev elevationbase elevbase zto",
     "elevationto toelevation elevationbottom elevbottom botelev baselevel bottomlevel baserl"},
    {"top from depthfrom fromdepth depthtop topdepth",
     "topmd mdtop mdfrom frommd startdepth depthstart upperdepth depthtotop geoltop",
     "von teufevon tiefevon oberkante de toit van bovenkant bovenkantlaag desde techo da tetto topo"},
    {"base to bot bottom depthto todepth depthbase basedepth depthbottom bottomdepth",
     "basemd mdbase bottommd mdbottom mdto tomd enddepth depthend lowerdepth botdepth depthbot depthtobase "
     "depthtobottom geolbase",
     "bis teufebis tiefebis unterkante à a mur tot onderkant onderkantlaag hasta muro letto até"},
    {"z zcoord zcoordinate zloc bhz"},
    {"depth dept md", "measureddepth depthmd sampledepth surveydepth",
     "tiefe teufe profondeur diepte profundidad profondità profundidade"},
    {"elevation elev collar collarelevation collarz groundelevation groundlevel surfaceelevation rl kb altitude",
     "collarrl collarelev zcollar groundelev surfaceelev gl landsurfaceelevation",
     "höhe ansatzhöhe geländehöhe gok cote maaiveld maaiveldhoogte cota quota"},
    {"facies faciescode faciesid faciesname lithofacies lithology litho lith lithcode lithologycode rocktype "
     "hydrofacies",
     "description descr desc lithologydescription lithdescription lithdesc soildescription material soiltype uscs "
     "lith1",
     "fazies lithologie bodenart gestein petrographie beschreibung faciès grondsoort litología litologia descripción "
     "descrizione"},
    {"diagenesis overprint diageneticfacies"},
    {"unit stratunit stratigraphicunit formation zone"},
    {longitude_headings},
    {latitude_headings},
    {"tvd trueverticaldepth verticaldepth depthtvd tvdkb tvdrkb"},
    {"tvdss sstvd tvdmsl"},
    {"tvd_top toptvd tvdfrom fromtvd"},
    {"tvd_base basetvd tvdbottom bottomtvd tvdto totvd"},
    {"thickness thick"},
    {"total_depth td finaldepth maxdepth holedepth eoh eohdepth bhdepth drilleddepth welldepth holelength totallength"},
    {"azimuth azi azim az azm hazi", "bearing brg", "azimut richtung"},
    {"dip", "plunge", "neigung einfallen pendage buzamiento"},
    {"inclination inc incl devi", "deviation"},
    {"units uom depthunit depthunits lengthunit lengthunits"},
    {"confidence"},
}};

const std::map<std::string, std::pair<int, Columns::Reason>>& roles_by_spelling() {
  static const auto index = [] {
    std::map<std::string, std::pair<int, Columns::Reason>> found;
    for (int role = 0; role < std::ssize(role_spellings); ++role) {
      for (const std::string_view word : split_words(role_spellings[role].loose))
        found[letters_of(word)] = {role, Columns::Reason::loose_spelling};
      for (const std::string_view word : split_words(role_spellings[role].usual))
        found[letters_of(word)] = {role, Columns::Reason::usual_spelling};
      found[letters_of(role_names()[role])].second = Columns::Reason::own_name;
    }
    return found;
  }();
  return index;
}

std::vector<Columns::Match> match_roles(std::span<const std::string> headings, const Columns::Choices& choices,
                                        const Columns::Choices& of_format) {
  using Reason = Columns::Reason;
  std::vector<Columns::Match> matches(role_spellings.size());
  for (int column = 0; column < std::ssize(headings); ++column) {
    bool taken = false;
    const auto offer = [&](int role, Reason reason) {
      if (reason < matches[role].reason) matches[role] = {reason, {}};
      if (reason == matches[role].reason) matches[role].columns.push_back(column);
      taken = true;
    };
    const std::string& heading = headings[column];
    for (const auto& [role, choice] : choices) {
      if (Columns::matches(heading, choice))
        offer(find_name(role_names(), role).value(),
              fold(heading) == fold(choice) ? Reason::chosen_exactly : Reason::chosen);
    }
    for (const auto& [role, choice] : of_format) {
      if (!taken && Columns::matches(heading, choice)) offer(find_name(role_names(), role).value(), Reason::format);
    }
    if (taken) continue;
    if (const auto found = roles_by_spelling().find(split_heading(heading).name); found != roles_by_spelling().end())
      offer(found->second.first, found->second.second);
  }
  for (const auto& [role, choice] : choices) {
    if (choice.empty()) matches[find_name(role_names(), role).value()] = {};  // The study ignores that column.
  }
  return matches;
}

/// As a value within YAML's braces.
std::string heading_in_yaml(const std::string& heading) {
  if (heading.find_first_of(",:[]{}#&*!|>'\"%@`") == std::string::npos) return heading;
  return fmt::format("'{}'", fmt::join(split(heading, '\''), "''"));
}

}  // namespace

const std::vector<std::string>& role_names() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> first;
    first.reserve(role_spellings.size());
    for (const Spellings& role : role_spellings) first.emplace_back(split_words(role.usual).front());
    return first;
  }();
  return names;
}

Columns::Columns(const Table& table, const Choices& choices, const Choices& of_format)
    : file_(table.file), header_(table.header), matches_(match_roles(header_.cells, choices, of_format)) {}

int Columns::score(std::span<const std::string> headings, const Choices& choices) {
  return static_cast<int>(std::ranges::count_if(match_roles(headings, choices, {}),
                                                [](const Match& found) { return !found.columns.empty(); }));
}

bool Columns::matches(std::string_view heading, std::string_view choice) {
  return fold(heading) == fold(choice) ||
         (!letters_of(choice).empty() && split_heading(heading).name == letters_of(choice));
}

bool Columns::has_position() const {
  return (has(Role::x) && has(Role::y)) || (has(Role::longitude) && has(Role::latitude));
}

bool Columns::has_role(int column) const {
  return std::ranges::any_of(matches_, [&](const Match& one) { return std::ranges::count(one.columns, column) > 0; });
}

int Columns::operator[](Role role) const {
  const std::vector<int>& found = match(role).columns;
  if (found.size() > 1) {
    const std::string& name = name_of_role(role);
    throw InputError(where(), fmt::format("both {} and {} could be the {} column; rename one, or choose with "
                                          "wells.columns: {{{}: NAME}}",
                                          quote(header_.cells[found[0]]), quote(header_.cells[found[1]]), name, name));
  }
  return found.empty() ? -1 : found.front();
}

void Columns::recast(Role from, Role to) {
  matches_[static_cast<int>(to)] = std::exchange(matches_[static_cast<int>(from)], {});
}

std::string Columns::proposal(Role role) const {
  std::string found = "NAME";
  for (int column = static_cast<int>(header_.cells.size()) - 1; column >= 0; --column) {
    const std::string name = split_heading(header_.cells[column]).name;
    const auto is_name = [&](std::string_view word) { return letters_of(word) == name; };
    if (std::ranges::any_of(split_words(role_spellings[static_cast<int>(role)].foreign), is_name) && !has_role(column))
      found = heading_in_yaml(header_.cells[column]);
  }
  return name_of_role(role) + ": " + found;
}

void Columns::require(std::span<const Role> roles) const {
  if (std::ranges::all_of(roles, [&](Role role) { return has(role); })) return;
  std::vector<std::string> missing;
  std::vector<std::string> proposals;
  std::vector<std::string> understood;
  for (int number = 0; number < std::ssize(matches_); ++number) {
    const auto role = static_cast<Role>(number);
    const bool needed = std::ranges::count(roles, role) > 0;
    const bool welcome = (role == Role::well || role == Role::elevation) && !proposal(role).ends_with(": NAME");
    if (has(role)) understood.push_back(quote(header_.cells[match(role).columns[0]]) + " as " + name_of_role(role));
    if (!has(role) && needed) missing.push_back(name_of_role(role));
    if (!has(role) && (needed || welcome)) proposals.push_back(proposal(role));
  }
  const bool levels = std::ranges::count(missing, "top") > 0;
  throw InputError(
      where(),
      fmt::format("no {} column among: {}. {}{}Say which they are in the study:\n  wells:\n    columns: {{{}}}",
                  fmt::join(missing, " or "), first_few(header_.cells, 25),
                  understood.empty() ? "" : "Understood: " + first_few(understood, 12) + ". ",
                  levels ? "Depths are top and base, and elevations z_top and z_base. " : "",
                  fmt::join(proposals, ", ")));
}

std::string Columns::unit(Role role) const { return has(role) ? split_heading(heading(role)).unit : ""; }

}  // namespace cyclothem
