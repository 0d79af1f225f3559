#include "study/study_yaml.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>
#include <span>

#include "core/limits.hpp"
#include "core/text.hpp"
#include "study/directions.hpp"

namespace cyclothem {
namespace {

std::string read_colour(const Entry& entry) {
  std::string text = entry.kind() == Entry::Kind::scalar ? entry.text() : "";
  const auto is_hex = [](unsigned char digit) { return std::isxdigit(digit) != 0; };
  if (text.size() != 7 || text[0] != '#' || !std::all_of(text.begin() + 1, text.end(), is_hex))
    entry.fail("expected a colour in quotes, such as \"#d9a441\"");
  return text;
}

void read_facies(const Entry& entry, Study& study) {
  const bool coloured = entry.kind() == Entry::Kind::map;
  const std::span<const Entry> all = coloured ? entry.members() : entry.items();
  if (all.empty() || all.size() > limits::facies) entry.fail(fmt::format("expected 1 to {} facies", limits::facies));
  for (const Entry& one : all) {
    const std::string& name = coloured ? one.key() : one.text();
    const auto is_same = [&](const std::string& other) { return fold_keeping_case(other) == fold_keeping_case(name); };
    if (std::ranges::any_of(study.facies, is_same)) one.fail(quote(name) + " stands twice");
    study.facies.push_back(name);
    if (coloured) study.colours.push_back(read_colour(one));
  }
}

Value write_facies(const Study& study) {
  Value coloured;
  for (std::size_t n = 0; n < study.colours.size(); ++n) coloured[study.facies[n]] = study.colours[n];
  return study.colours.empty() ? study.facies : coloured;
}

std::vector<std::string> read_save(const Entry& entry, const ModelSpec& model) {
  const std::vector<std::string> extras = model->extras();
  std::set<std::string> chosen;
  for (const Entry& name : entry.items()) {
    if (extras.empty()) name.fail("this type of model has nothing more to save");
    chosen.insert(extras[name.choice(extras, "extra for this model")]);
  }
  return {chosen.begin(), chosen.end()};
}

/// All that a log may name.
std::vector<std::string> logged_names_of(const Study& study) {
  std::vector<std::string> names = study.facies;
  std::ranges::copy(study.model->overprint_names(), std::back_inserter(names));
  std::ranges::copy(study.model->unit_names(), std::back_inserter(names));
  return names;
}

}  // namespace

Keys study_keys(Study& study) {
  Keys keys;
  keys.value("seed", study.seed, &Entry::unsigned_whole);
  keys.value("realizations", study.realizations, parse::whole(1, limits::realizations));
  keys.add(
      "output", [&study](const Entry& entry) { study.output = entry.file(); },
      [&study] { return study.output.string(); });
  keys.value("save", study.save, [&study](const Entry& entry) { return read_save(entry, study.model); });
  keys.read_last().unless(study.save.empty());
  keys.value("crs", study.crs, &Entry::text).unless(study.crs.empty());
  keys.map("grid", grid_keys(study)).required();
  keys.add(
      "facies", [&study](const Entry& entry) { read_facies(entry, study); }, [&study] { return write_facies(study); });
  keys.required();
  keys.map("wells", study.wells,
           [&study](WellsSpec& wells) { return wells_keys(wells, logged_names_of(study), study.facies); });
  keys.read_last();
  keys.map("fit", fit_keys(study.fit));
  keys.add(
      "model",
      [&study](const Entry& entry) {
        study.model = ModelSpec(directions_onto_grid(entry, study.grid), {study.facies});
      },
      [&study] { return directions_into_world(study.model.write(), study.grid); });
  keys.required();
  const auto keys_of_flow = [&study](FlowSpec& flow) {
    return flow_keys(flow, study.grid, study.facies, study.model->overprint_names());
  };
  keys.add(
      "flow",
      [=, &study](const Entry& entry) {
        keys_of_flow(study.flow.emplace()).read(directions_onto_grid(entry, study.grid));
      },
      [=, &study] {
        return study.flow ? directions_into_world(keys_of_flow(*study.flow).write(), study.grid) : Value();
      });
  keys.list("hooks", study.hooks, [&study](HookSpec& hook) { return hook_keys(hook, study.hooks, study.facies); });
  return keys.then([&study](const Entry& root) {
    if (const Entry* crs = root.find("crs")) study.crs_where = crs->where();
    if (study.wells) study.wells->grid_crs = study.crs;
    if (study.wells && study.model->hangs_from_ground() && study.top.kind == SurfaceSpec::Kind::absent)
      study.top = {SurfaceSpec::Kind::wells, 0, {}, study.wells->where};
    if (const Entry* layering = root.at("grid").find("layering")) require_followed_surfaces(*layering, study);
  });
}

}  // namespace cyclothem
