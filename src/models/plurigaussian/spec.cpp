#include "models/plurigaussian/spec.hpp"

#include <algorithm>

namespace cyclothem {

std::vector<std::string> PlurigaussianSpec::overprint_names() const {
  if (!diagenesis) return {};
  std::vector<std::string> names = {"none"};
  for (const OverprintSpec& overprint : diagenesis->overprints) names.push_back(overprint.name);
  return names;
}

double weight_of(const LinkSpec& link, const std::vector<FieldSpec>& fields) {
  if (!link.strength_is_correlation || link.strength == 0) return link.strength;
  const auto open = [](const StructureSpec& one) { return one.lateral_is_auto || one.vertical_is_auto; };
  if (std::ranges::any_of(fields[link.field].covariance, open)) return not_a_number;
  return link.strength / covariance_at(make_covariance(fields[link.field].covariance), link.shift);
}

LatentModel make_latent_model(const std::vector<FieldSpec>& fields) {
  LatentModel model;
  for (const FieldSpec& field : fields) {
    std::vector<Link> links;
    links.reserve(field.links.size());
    for (const LinkSpec& link : field.links) links.push_back({link.field, weight_of(link, fields), link.shift});
    model.add_field(make_covariance(field.covariance), links);
  }
  return model;
}

}  // namespace cyclothem
