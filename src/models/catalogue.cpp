#include "models/catalogue.hpp"

#include "models/plurigaussian/from_wells.hpp"
#include "models/plurigaussian/plurigaussian.hpp"

namespace cyclothem {

std::vector<std::string> overprint_names(const ModelSpec& spec) {
  return std::visit([](const auto& one) { return one.overprint_names(); }, spec);
}

void resolve_auto(ModelSpec& spec, const Setting& setting) {
  std::visit([&](auto& one) { take_from_wells(one, setting); }, spec);
}

std::unique_ptr<Model> make_model(const ModelSpec& spec, const Setting& setting) {
  return std::visit([&](const auto& one) { return build_model(one, setting); }, spec);
}

}  // namespace cyclothem
