// The keys under `grid`.

#include <fmt/format.h>

#include "core/limits.hpp"
#include "core/text.hpp"
#include "study/study_yaml.hpp"

namespace cyclothem {

Keys surface_key(const char* name, SurfaceSpec& spec) {
  const auto read = [&spec](const Entry& entry) {
    if (entry.is("wells")) {
      spec = {SurfaceSpec::Kind::wells, 0, {}, entry.where()};
    } else if (parse_number(entry.text())) {
      spec = {SurfaceSpec::Kind::level, entry.number(), {}, entry.where()};
    } else {
      spec = {SurfaceSpec::Kind::file, 0, entry.file(), entry.where()};
    }
  };
  return Keys().add(name, read, [&spec]() -> Value {
    if (spec.kind == SurfaceSpec::Kind::level) return spec.level;
    return spec.kind == SurfaceSpec::Kind::wells ? "wells" : Value::file(spec.file);
  });
}

Keys grid_keys(Study& study) {
  Grid& grid = study.grid;
  Keys keys;
  keys.value("cells", grid.cells, parse::triple(parse::whole(1, limits::cells_along_axis))).required();
  keys.value("origin", grid.origin, parse::triple(&Entry::number));
  keys.value("spacing", grid.spacing, parse::triple(&Entry::positive)).required();
  keys.value("angle", grid.angle, parse::between(-360, 360)).unless(!grid.turned());
  keys.include(surface_key("top", study.top)).include(surface_key("base", study.base));
  keys.truth("ground", study.top.is_ground).unless(!study.top.is_ground);  // After `top`, which resets it.
  keys.file("outline", study.outline);
  keys.choice("layering", study.layering, layering_names, "layering").unless(study.layering == Layering::horizontal);
  return keys.then([&grid, &study](const Entry& entry) {
    if (study.top.is_ground && study.top.kind != SurfaceSpec::Kind::wells)
      entry.at("ground").fail("this needs grid.top: wells");
    if (grid.size() > limits::cells)
      entry.at("cells").fail(fmt::format("{} cells are over the limit of {}", grid.size(), limits::cells));
  });
}

void require_followed_surfaces(const Entry& layering, const Study& study) {
  const bool has_top = study.top.kind != SurfaceSpec::Kind::absent;
  const bool has_base = study.base.kind != SurfaceSpec::Kind::absent;
  if (study.layering == Layering::follow_top && !has_top) layering.fail("follow_top needs grid.top");
  if (study.layering == Layering::follow_base && !has_base) layering.fail("follow_base needs grid.base");
  if (study.layering == Layering::proportional && !has_top && !has_base)
    layering.fail("proportional needs grid.top or grid.base");
}

}  // namespace cyclothem
