

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "study/read_covariance.hpp"
#include "study/read_model.hpp"

namespace cyclothem {
namespace {

/// `left` is the variance that the field's earlier links have not taken.
LinkSpec read_link(const Entry& entry, const std::vector<FieldSpec>& earlier, double& left) {
  entry.allow_keys({"field", "weight", "correlation", "shift"});
  if (earlier.empty()) entry.fail("a link names an earlier field, so the first field can have none");
  LinkSpec link;
  link.field = static_cast<int>(entry.at("field").whole(1, std::ssize(earlier))) - 1;
  if (const Entry* shift = entry.find("shift")) link.shift = shift->triple_or_auto(&Entry::number);
  const Entry* strength = entry.either("weight", "correlation");
  if (strength == nullptr) entry.fail("give a weight or a correlation");
  link.strength = strength->or_auto([](const Entry& e) { return e.between(-1, 1); });
  link.strength_is_correlation = strength->key() == "correlation";

  const double weight = weight_of(link, earlier);
  if (std::isnan(weight)) return link;
  if (square(weight) > left + 1e-9) {
    const double largest = std::sqrt(std::max(left, 0.0));
    if (!link.strength_is_correlation) {
      strength->fail(
          fmt::format("the squared weights of a field's links sum to at most 1, which leaves ±{:.4f} here", largest));
    }
    strength->fail(
        fmt::format("{:g} would need a weight of {:.4g}; at this shift the largest correlation possible is "
                    "±{:.4f}. Shorten the shift, or lengthen the scale of field {}",
                    link.strength, weight, largest * std::abs(link.strength / weight), link.field + 1));
  }
  left -= square(weight);
  return link;
}

FieldSpec read_field(const Entry& entry, const std::vector<FieldSpec>& earlier) {
  entry.allow_keys({"covariance", "links"});
  FieldSpec field{read_covariance(entry.at("covariance")), {}};
  if (entry.find("links") == nullptr) return field;
  double left = 1;
  for (const Entry& one : entry.at("links").items()) {
    const LinkSpec link = read_link(one, earlier, left);
    if (std::ranges::count(field.links, link.field, &LinkSpec::field) > 0)
      one.fail("each link must name a different field");
    field.links.push_back(link);
  }
  return field;
}

RuleTree read_rule(const Entry& entry, const std::vector<std::string>& facies, const std::vector<std::string>& fields,
                   std::vector<bool>& used) {
  RuleTree tree;
  if (entry.kind() == Entry::Kind::scalar) {
    tree.facies = entry.choice(facies, "facies");
    if (used[tree.facies])
      entry.fail(quote(entry.text()) + " stands twice in the rule, which leaves its thresholds open");
    used[tree.facies] = true;
    return tree;
  }
  if (entry.kind() != Entry::Kind::map || entry.members().size() != 1) {
    entry.fail("expected a facies, or one cut such as {z1: [sand, clay]}");
  }
  const Entry& cut = entry.members().front();
  tree.field = cut.key_choice(fields, "field");
  if (cut.items().empty()) cut.fail("a cut needs branches");
  for (const Entry& branch : cut.items()) tree.branches.push_back(read_rule(branch, facies, fields, used));
  return tree;
}

std::vector<VoronoiNode> read_voronoi(const Entry& entry, const FaciesList& list) {
  const std::vector<std::string>& facies = list.names;
  if (entry.is("auto")) return {};
  if (entry.items().size() > limits::voronoi_nodes)
    entry.fail(fmt::format("at most {} nodes are possible", limits::voronoi_nodes));
  std::vector<VoronoiNode> nodes;
  for (const Entry& one : entry.items()) {
    one.allow_keys({"at", "facies"});
    const std::span<const Entry> at = one.at("at").items();
    if (at.size() != 2) one.at("at").fail("expected the values of the first two fields, as in [0.3, -1.1]");
    const VoronoiNode node{{at[0].between(-50, 50), at[1].between(-50, 50)}, one.at("facies").choice(facies, "facies")};
    const auto twin = std::ranges::find_if(nodes, [&](const VoronoiNode& other) {
      return std::hypot(other.at[0] - node.at[0], other.at[1] - node.at[1]) < 5e-4;
    });
    if (twin == nodes.end()) {
      nodes.push_back(node);
    } else if (twin->facies != node.facies) {
      one.fail("an earlier node of " + quote(facies[twin->facies]) + " stands at the same place");
    }
  }
  for (int n = 0; n < std::ssize(facies) && (!list.some_suffice || nodes.empty()); ++n) {
    if (std::ranges::count(nodes, n, &VoronoiNode::facies) == 0)
      entry.fail("the facies " + quote(facies[n]) + " has no node");
  }
  return nodes;
}

/// A Voronoi rule takes the first two fields, and fixes the proportions.
void check_beside_voronoi(const Entry& model, const PlurigaussianSpec& spec) {
  if (spec.fields.size() < 2) model.at("rule").fail("a Voronoi rule needs two fields");
  if (spec.trend) model.at("trend").fail("a Voronoi rule fixes the proportions; a trend needs a tree");
  if (!spec.proportions.empty()) model.at("proportions").fail("a Voronoi rule fixes the proportions; leave them out");
  if (spec.diagenesis && spec.diagenesis->field < 2)
    model.at("diagenesis").fail("a Voronoi rule takes fields 1 and 2, so diagenesis needs another");
  if (std::ranges::count_if(spec.fields[1].links, [&](const LinkSpec& link) {
        return std::abs(weight_of(link, spec.fields)) > 0.9999 && link.shift == Point{};
      }) > 0) {
    model.at("rule").fail("fields 1 and 2 are the same but for their sign, which leaves a Voronoi rule no plane");
  }
}

OverprintSpec read_overprint(const Entry& entry, bool high, const std::vector<std::string>& facies) {
  OverprintSpec overprint{entry.key(), high, {}};
  if (entry.is("auto")) return overprint;
  if (entry.members().empty()) entry.fail("expected shares by host, as in {sand: 0.2}, or auto");
  for (const Entry& host : entry.members()) {
    const int position = host.key_choice(facies, "facies");
    if (std::ranges::count(overprint.hosts, position, &OverprintSpec::Host::facies) > 0)
      host.fail("this host stands twice");
    overprint.hosts.push_back({position, host.is("auto") ? std::nullopt : std::optional(host.between(0, 1))});
  }
  return overprint;
}

DiagenesisSpec read_diagenesis(const Entry& entry, const std::vector<std::string>& facies, Index fields) {
  entry.allow_keys({"field", "high", "low"});
  DiagenesisSpec spec{static_cast<int>(entry.at("field").whole(1, fields)) - 1, {}};
  std::vector<std::string> names = {"none"};
  for (const bool high : {true, false}) {
    const Entry* end = entry.find(high ? "high" : "low");
    if (end == nullptr) continue;
    for (const Entry& one : end->members()) {
      if (find_name(names, one.key())) one.fail("each overprint needs a name of its own, and 'none' means unaltered");
      if (names.size() == limits::facies)
        one.fail(fmt::format("at most {} overprints are possible", limits::facies - 1));
      names.push_back(one.key());
      spec.overprints.push_back(read_overprint(one, high, facies));
    }
  }
  if (spec.overprints.empty()) entry.fail("expected overprints under high or low, as in high: {crust: {sand: 0.2}}");
  return spec;
}

TrendSpec read_trend(const Entry& entry) {
  entry.allow_keys({"from", "smoothing", "scale", "file"});
  const Entry* source = entry.either("from", "file");
  if (source == nullptr) entry.fail("expected {from: wells, smoothing: LENGTH} or {file: FILE}");
  if (source->key() == "file") {
    entry.allow_keys({"file"});
    return {source->file()};
  }
  if (!source->is("wells")) source->fail("expected 'wells'");
  return {{},
          entry.at("smoothing").between(0, limits::magnitude),
          entry.find("scale") != nullptr ? entry.at("scale").positive() : 0};
}

}  // namespace

PlurigaussianSpec read_plurigaussian(const Entry& entry, const FaciesList& list) {
  const std::vector<std::string>& facies = list.names;
  entry.allow_keys({"type", "fields", "rule", "proportions", "diagenesis", "trend"});
  PlurigaussianSpec spec{entry.where()};
  const Entry& fields = entry.at("fields");
  if (fields.items().empty() || fields.items().size() > limits::fields)
    fields.fail(fmt::format("expected 1 to {} fields", limits::fields));
  std::vector<std::string> field_names;
  for (const Entry& field : fields.items()) {
    spec.fields.push_back(read_field(field, spec.fields));
    field_names.push_back(fmt::format("z{}", spec.fields.size()));
  }
  const Entry& rule = entry.at("rule");
  std::vector<bool> used(facies.size(), true);
  if (rule.kind() == Entry::Kind::map && rule.find("voronoi") != nullptr) {
    rule.allow_keys({"voronoi"});
    spec.voronoi = read_voronoi(rule.at("voronoi"), list);
  } else if (!rule.is("auto")) {
    used.assign(facies.size(), false);
    spec.rule = read_rule(rule, facies, field_names, used);
  }
  if (const Entry* trend = entry.find("trend")) spec.trend = read_trend(*trend);
  if (const Entry* proportions = entry.find("proportions"); proportions != nullptr && !proportions->is("auto")) {
    if (spec.trend) proportions->fail("a trend sets the proportions; give one or the other");
    spec.proportions = read_proportions(*proportions, list);
  }
  for (std::size_t n = 0; n < facies.size(); ++n) {
    if (!used[n] && (spec.proportions.empty() ? !list.some_suffice : spec.proportions[n] > 0))
      entry.at("rule").fail("the rule lacks the facies " + quote(facies[n]));
  }
  if (const Entry* diagenesis = entry.find("diagenesis"))
    spec.diagenesis = read_diagenesis(*diagenesis, facies, std::ssize(spec.fields));
  if (spec.voronoi) check_beside_voronoi(entry, spec);
  return spec;
}

}  // namespace cyclothem
