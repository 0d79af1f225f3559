#include "study/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "config/entry.hpp"
#include "core/text.hpp"
#include "study/read_flow.hpp"
#include "study/read_model.hpp"
#include "wells/columns.hpp"

namespace cyclothem {
namespace {

SurfaceSpec read_surface(const Entry* entry) {
  if (entry == nullptr) return {};
  if (entry->is("wells")) return {SurfaceSpec::Kind::wells, 0, {}, entry->where()};
  if (parse_number(entry->text())) return {SurfaceSpec::Kind::level, entry->number(), {}, entry->where()};
  return {SurfaceSpec::Kind::file, 0, entry->file(), entry->where()};
}

void read_grid(const Entry& entry, Study& study) {
  entry.allow_keys({"cells", "origin", "spacing", "top", "base", "layering"});
  Grid& grid = study.grid;
  for (int axis = 0; axis < 3; ++axis) {
    grid.cells[axis] = entry.at("cells").triple()[axis].whole(1, limits::cells_along_axis);
    grid.spacing[axis] = entry.at("spacing").triple()[axis].positive();
    if (const Entry* origin = entry.find("origin")) grid.origin[axis] = origin->triple()[axis].number();
  }
  if (grid.size() > limits::cells)
    entry.at("cells").fail(fmt::format("{} cells are over the limit of {}", grid.size(), limits::cells));
  study.top = read_surface(entry.find("top"));
  study.base = read_surface(entry.find("base"));
  if (const Entry* layering = entry.find("layering"))
    study.layering = static_cast<Layering>(layering->choice(layering_names, "layering"));
}

void require_followed_surfaces(const Entry& layering, const Study& study) {
  const bool has_top = study.top.kind != SurfaceSpec::Kind::absent;
  const bool has_base = study.base.kind != SurfaceSpec::Kind::absent;
  if (study.layering == Layering::follow_top && !has_top) layering.fail("follow_top needs grid.top");
  if (study.layering == Layering::follow_base && !has_base) layering.fail("follow_base needs grid.base");
  if (study.layering == Layering::proportional && !has_top && !has_base)
    layering.fail("proportional needs grid.top or grid.base");
}

std::string read_colour(const Entry& entry) {
  std::string text = entry.kind() == Entry::Kind::scalar ? entry.text() : "";
  const auto is_hex = [](unsigned char digit) { return std::isxdigit(digit) != 0; };
  if (text.size() != 7 || text[0] != '#' || !std::all_of(text.begin() + 1, text.end(), is_hex)) {
    entry.fail("expected a colour in quotes, such as \"#d9a441\"");
  }
  return text;
}

void read_facies(const Entry& entry, Study& study) {
  const bool coloured = entry.kind() == Entry::Kind::map;
  const std::span<const Entry> all = coloured ? entry.members() : entry.items();
  if (all.empty() || all.size() > limits::facies) entry.fail(fmt::format("expected 1 to {} facies", limits::facies));
  for (const Entry& one : all) {
    const std::string& name = coloured ? one.key() : one.text();
    if (find_name(study.facies, name)) one.fail(quote(name) + " stands twice; letter case does not tell facies apart");
    study.facies.push_back(name);
    if (coloured) study.colours.push_back(read_colour(one));
  }
}

/// `rename` may give only `names`, unless there are none.
WellsSpec read_wells_spec(const Entry& entry, const std::vector<std::string>& names) {
  entry.allow_keys({"file", "collars", "elevation", "z_factor", "columns", "rename", "overlaps"});
  WellsSpec spec{entry.where()};
  for (const Entry& file : entry.at("file").one_or_more()) spec.files.push_back(file.file());
  if (const Entry* collars = entry.find("collars")) spec.collars = collars->file();
  if (const Entry* elevation = entry.find("elevation")) spec.elevation = elevation->number();
  if (const Entry* factor = entry.find("z_factor")) spec.z_factor = factor->positive();
  if (const Entry* columns = entry.find("columns")) {
    columns->allow_keys(role_names());
    for (const Entry& column : columns->members()) spec.columns[column.key()] = column.text();
  }
  if (const Entry* rename = entry.find("rename")) {
    for (const Entry& code : rename->members()) {
      std::string& name = spec.rename[code.key()];
      if (code.kind() != Entry::Kind::null) name = names.empty() ? code.text() : names[code.choice(names, "facies")];
    }
  }
  if (const Entry* overlaps = entry.find("overlaps")) {
    spec.skip_overlaps = overlaps->choice(std::vector<std::string>{"error", "skip"}, "choice") == 1;
  }
  return spec;
}

FitSpec read_fit(const Entry& entry) {
  entry.allow_keys({"chains", "iterations", "warmup", "draws", "image"});
  FitSpec spec;
  if (const Entry* chains = entry.find("chains")) spec.chains = chains->whole(1, 1000);
  if (const Entry* iterations = entry.find("iterations")) spec.iterations = iterations->whole(1, 100'000'000);
  if (const Entry* warmup = entry.find("warmup")) spec.warmup = warmup->whole(0, 100'000'000);
  if (const Entry* draws = entry.find("draws")) spec.draws = draws->whole(4, 1'000'000);
  if (const Entry* image = entry.find("image")) spec.image = image->file();
  return spec;
}

std::vector<std::string> read_save(const Entry& entry, const ModelSpec& model) {
  std::vector<std::string> extras;
  if (std::holds_alternative<PlurigaussianSpec>(model)) extras = {"latent"};
  if (std::holds_alternative<SurfacesSpec>(model)) extras = {"surfaces", "regions"};
  if (std::holds_alternative<SequenceSpec>(model)) extras = {"thickness"};
  std::set<std::string> chosen;
  for (const Entry& name : entry.items()) {
    if (extras.empty()) name.fail("this type of model has nothing more to save");
    chosen.insert(extras[name.choice(extras, "extra for this model")]);
  }
  return {chosen.begin(), chosen.end()};
}

Entry with_overrides(Entry root, const std::vector<Override>& overrides) {
  for (const auto& [assignment, flag] : overrides) root.set(assignment, flag);
  return root;
}

Study read_root(const Entry& root, const std::filesystem::path& path) {
  root.allow_keys(
      {"seed", "realizations", "output", "save", "grid", "facies", "wells", "model", "fit", "flow", "hooks"});

  Study study{path};
  if (const Entry* seed = root.find("seed")) study.seed = seed->unsigned_whole();
  if (const Entry* count = root.find("realizations")) study.realizations = count->whole(1, limits::realizations);
  const Entry* output = root.find("output");
  study.output = output != nullptr ? output->file() : path.parent_path() / "runs" / path.stem();

  read_grid(root.at("grid"), study);
  read_facies(root.at("facies"), study);
  study.model = read_model(root.at("model"), {study.facies});
  if (const Entry* save = root.find("save")) study.save = read_save(*save, study.model);
  std::vector<std::string> names = overprint_names(study.model);
  names.insert(names.begin(), study.facies.begin(), study.facies.end());
  std::ranges::copy(unit_names(study.model), std::back_inserter(names));
  if (const Entry* wells = root.find("wells")) study.wells = read_wells_spec(*wells, names);
  if (study.wells && std::holds_alternative<SequenceSpec>(study.model) && study.top.kind == SurfaceSpec::Kind::absent)
    study.top = {SurfaceSpec::Kind::wells, 0, {}, study.wells->where};
  if (const Entry* layering = root.at("grid").find("layering")) require_followed_surfaces(*layering, study);
  if (const Entry* fit = root.find("fit")) study.fit = read_fit(*fit);
  if (const Entry* flow = root.find("flow"))
    study.flow = read_flow(*flow, study.grid, study.facies, overprint_names(study.model));
  if (const Entry* hooks = root.find("hooks")) study.hooks = read_hooks(*hooks);
  return study;
}

}  // namespace

std::string FitSpec::chain_settings() const {
  return fmt::format("{} {} {} {}", chains.value_or(-1), iterations.value_or(-1), warmup.value_or(-1),
                     draws.value_or(-1));
}

std::vector<std::filesystem::path*> Study::input_files() {
  std::vector<std::filesystem::path*> files = {&top.file, &base.file, &fit.image};
  if (wells) {
    for (std::filesystem::path& one : wells->files) files.push_back(&one);
    files.push_back(&wells->collars);
  }
  std::ranges::copy(model_files(model), std::back_inserter(files));
  std::erase_if(files, [](const std::filesystem::path* one) { return one->empty(); });
  return files;
}

Study parse_study(const TextFile& file, const std::filesystem::path& path, const std::vector<Override>& overrides) {
  return read_root(with_overrides(Entry::parse(file, path.parent_path()), overrides), path);
}

WellsSpec wells_from_overrides(const std::vector<Override>& overrides) {
  const Entry root = with_overrides(Entry::parse({"--set", "wells: {file: none}"}, {}), overrides);
  root.allow_keys({"wells"});
  if (const Entry& file = root.at("wells").at("file"); !file.is("none")) file.fail("give the files as arguments");
  return read_wells_spec(root.at("wells"), {});
}

Study read_study(const std::filesystem::path& path, const std::vector<Override>& overrides) {
  const Entry root =
      with_overrides(Entry::parse(read_text_file(path, limits::study_bytes), path.parent_path()), overrides);
  Study study = read_root(root, path);
  for (const std::filesystem::path* file : study.input_files()) {
    std::error_code error;
    const Entry* entry = std::filesystem::exists(*file, error) || error ? nullptr : root.naming(*file);
    if (entry != nullptr) entry->fail("there is no file " + file->string());
  }
  return study;
}

}  // namespace cyclothem
