#include "models/plurigaussian/spec_yaml.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/limits.hpp"
#include "core/text.hpp"
#include "field/covariance/covariance_yaml.hpp"
#include "models/model_spec.hpp"
#include "models/plurigaussian/trend_yaml.hpp"

namespace cyclothem {
namespace {

/// A key that counts fields from 1, up to as many as `fields` gives when it is read.
Keys field_number_key(int& field, const std::function<Index(const Entry&)>& fields) {
  const auto read = [&field, fields](const Entry& entry) {
    field = static_cast<int>(entry.whole(1, fields(entry))) - 1;
  };
  return Keys().add("field", read, [&field] { return field + 1; }).required();
}

/// The link is the last of the last field.
void check_link(const Entry& entry, const std::vector<FieldSpec>& fields) {
  const std::vector<LinkSpec>& links = fields.back().links;
  const LinkSpec& link = links.back();
  if (std::ranges::count(links, link.field, &LinkSpec::field) > 1) entry.fail("each link must name a different field");
  double left = 1;  // The variance that the earlier links have not taken.
  for (const LinkSpec& earlier : std::span(links).first(links.size() - 1)) {
    if (const double weight = weight_of(earlier, fields); !std::isnan(weight)) left -= square(weight);
  }
  const double weight = weight_of(link, fields);
  if (!(square(weight) > left + 1e-9)) return;
  const double largest = std::sqrt(std::max(left, 0.0));
  if (!link.strength_is_correlation) {
    entry.at("weight").fail(
        fmt::format("the squared weights of a field's links sum to at most 1, which leaves ±{:.4f} here", largest));
  }
  entry.at("correlation")
      .fail(fmt::format("{:g} would need a weight of {:.4g}; at this shift the largest correlation possible is "
                        "±{:.4f}. Shorten the shift, or lengthen the scale of field {}",
                        link.strength, weight, largest * std::abs(link.strength / weight), link.field + 1));
}

Keys link_keys(LinkSpec& link, const std::vector<FieldSpec>& fields) {
  Keys keys = field_number_key(link.field, [&fields](const Entry& entry) {
    if (fields.size() == 1) entry.fail("a link names an earlier field, so the first field can have none");
    return std::ssize(fields) - 1;
  });
  const parse::Number strength = parse::or_auto(parse::between(-1, 1));
  keys.value("weight", link.strength, strength).unless(link.strength_is_correlation);
  keys.value("correlation", link.strength, strength).unless(!link.strength_is_correlation).excludes("weight");
  keys.value("shift", link.shift, [](const Entry& entry) { return entry.triple_or_auto(&Entry::number); });
  return keys.on_one_line().then([&](const Entry& entry) {
    if (entry.either("weight", "correlation") == nullptr) entry.fail("give a weight or a correlation");
    link.strength_is_correlation = entry.find("correlation") != nullptr;
    check_link(entry, fields);
  });
}

Keys field_keys(FieldSpec& field, const std::vector<FieldSpec>& fields) {
  Keys keys;
  keys.add(
      "covariance", [&field](const Entry& entry) { field.covariance = read_covariance(entry); },
      [&field] { return write_covariance(field.covariance); });
  return keys.required().list("links", field.links, [&fields](LinkSpec& link) { return link_keys(link, fields); });
}

Keys fields_key(std::vector<FieldSpec>& fields) {
  const auto read = [&fields](const Entry& entry) {
    if (entry.is("auto")) return;
    if (entry.items().empty() || entry.items().size() > limits::fields)
      entry.fail(fmt::format("expected 1 to {} fields", limits::fields));
    for (const Entry& field : entry.items()) field_keys(fields.emplace_back(), fields).read(field);
  };
  const auto write = [&fields] {
    Value list;
    for (FieldSpec& field : fields) list.push_back(field_keys(field, fields).write());
    return fields.empty() ? "auto" : list;
  };
  return Keys().add("fields", read, write).required();
}

RuleTree read_tree(const Entry& entry, const std::vector<std::string>& facies, const std::vector<std::string>& fields,
                   std::vector<bool>& used) {
  RuleTree tree;
  if (entry.kind() == Entry::Kind::scalar) {
    tree.facies = entry.choice(facies, "facies");
    if (used[tree.facies])
      entry.fail(quote(entry.text()) + " stands twice in the rule, which leaves its thresholds open");
    used[tree.facies] = true;
    return tree;
  }
  if (entry.kind() != Entry::Kind::map || entry.members().size() != 1)
    entry.fail("expected a facies, or one cut such as {z1: [sand, clay]}");
  const Entry& cut = entry.members().front();
  tree.field = cut.key_choice(fields, "field");
  if (cut.items().empty()) cut.fail("a cut needs branches");
  for (const Entry& branch : cut.items()) tree.branches.push_back(read_tree(branch, facies, fields, used));
  return tree;
}

/// `next` is the field that the first cut should have.
bool has_a_field_for_each_cut(const RuleTree& tree, int& next) {
  if (tree.branches.empty()) return true;
  return tree.branches.size() > 1 && tree.field == next++ &&
         std::ranges::all_of(tree.branches,
                             [&](const RuleTree& branch) { return has_a_field_for_each_cut(branch, next); });
}

Value write_tree(const RuleTree& tree, const std::vector<std::string>& facies) {
  if (tree.is_auto()) return "auto";
  if (tree.branches.empty()) return facies[tree.facies];
  Value cut;
  for (const RuleTree& branch : tree.branches)
    cut[fmt::format("z{}", tree.field + 1)].push_back(write_tree(branch, facies));
  return cut.on_one_line();
}

Keys node_keys(VoronoiNode& node, const std::vector<std::string>& facies) {
  const auto place = [](const Entry& entry) {
    if (entry.items().size() != 2) entry.fail("expected the values of the first two fields, as in [0.3, -1.1]");
    return LatentPair{entry.items()[0].between(-50, 50), entry.items()[1].between(-50, 50)};
  };
  return Keys()
      .value("at", node.at, place)
      .required()
      .choice("facies", node.facies, facies, "facies")
      .required()
      .on_one_line();
}

std::vector<VoronoiNode> read_voronoi(const Entry& entry, const FaciesList& list) {
  constexpr double same_place = 5e-4;  // Closer nodes leave cells thinner than the sampler's margin at their edges.
  const std::vector<std::string>& facies = list.names;
  if (entry.is("auto")) return {};
  if (entry.items().size() > limits::voronoi_nodes)
    entry.fail(fmt::format("at most {} nodes are possible", limits::voronoi_nodes));
  std::vector<VoronoiNode> nodes;
  for (const Entry& one : entry.items()) {
    VoronoiNode node;
    node_keys(node, facies).read(one);
    const auto twin = std::ranges::find_if(nodes, [&](const VoronoiNode& other) {
      return std::hypot(other.at[0] - node.at[0], other.at[1] - node.at[1]) < same_place;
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

Keys voronoi_key(PlurigaussianSpec& spec, const FaciesList& facies) {
  return Keys().add(
      "voronoi", [&](const Entry& entry) { spec.voronoi = read_voronoi(entry, facies); },
      [&] {
        Value nodes;
        for (VoronoiNode& node : spec.voronoi.value()) nodes.push_back(node_keys(node, facies.names).write());
        return spec.voronoi.value().empty() ? "auto" : nodes;
      });
}

Keys rule_key(PlurigaussianSpec& spec, const FaciesList& facies) {
  const auto read = [&](const Entry& entry) {
    if (entry.kind() == Entry::Kind::map && entry.find("voronoi") != nullptr) {
      if (spec.fields.empty()) entry.fail("with fields: auto the rule is a tree, or auto; for a map, list the fields");
      return voronoi_key(spec, facies).read(entry);
    }
    if (entry.is("auto")) return;
    std::vector<std::string> fields(spec.fields.empty() ? facies.names.size() : spec.fields.size());
    for (std::size_t n = 0; n < fields.size(); ++n) fields[n] = fmt::format("z{}", n + 1);
    std::vector<bool> used(facies.names.size());
    spec.rule = read_tree(entry, facies.names, fields, used);
    if (int next = 0; spec.fields.empty() && !has_a_field_for_each_cut(spec.rule, next))
      entry.fail(
          "with fields: auto each cut needs two or more branches and a field of its own: z1, z2 and so on, as "
          "they are written");
  };
  const auto write = [&] {
    return spec.voronoi ? voronoi_key(spec, facies).write() : write_tree(spec.rule, facies.names);
  };
  return Keys().add("rule", read, write).then([&spec](const Entry& model) {
    if (!spec.fields.empty()) static_cast<void>(model.at("rule"));
  });
}

OverprintSpec read_overprint(const Entry& entry, bool high, const std::vector<std::string>& facies) {
  OverprintSpec overprint{entry.key(), high, {}};
  if (entry.is("auto")) return overprint;
  if (entry.members().empty()) entry.fail("expected shares by host, as in {sand: 0.2}, or auto");
  for (const Entry& host : entry.members()) {
    const int position = host.key_choice(facies, "facies");
    if (std::ranges::count(overprint.hosts, position, &OverprintSpec::Host::facies) > 0)
      host.fail("this host stands twice");
    OverprintSpec::Host& own = overprint.hosts.emplace_back(OverprintSpec::Host{position});
    if (host.kind() == Entry::Kind::map) {
      varying_share_keys(own.varying.emplace()).read(host);
    } else if (!host.is("auto")) {
      own.share = host.between(0, 1);
    }
  }
  return overprint;
}

/// `high` or `low`.
Keys overprints_key(std::vector<OverprintSpec>& overprints, bool high, const std::vector<std::string>& facies) {
  const auto read = [&, high](const Entry& entry) {
    for (const Entry& one : entry.members()) {
      const auto has_name = [&](const OverprintSpec& other) { return fold(other.name) == fold(one.key()); };
      if (fold(one.key()) == "none" || std::ranges::any_of(overprints, has_name))
        one.fail("each overprint needs a name of its own, and 'none' means unaltered");
      if (overprints.size() + 1 == limits::facies)
        one.fail(fmt::format("at most {} overprints are possible", limits::facies - 1));
      overprints.push_back(read_overprint(one, high, facies));
    }
  };
  return Keys().add(high ? "high" : "low", read, [&, high] {
    Value all;
    for (OverprintSpec& overprint : overprints) {
      Value shares;
      for (auto& [host, share, varying] : overprint.hosts)
        shares[facies[host]] = varying ? varying_share_keys(*varying).write() : share.value_or(not_a_number);
      if (overprint.high == high) all[overprint.name] = overprint.hosts.empty() ? "auto" : shares.on_one_line();
    }
    return all;
  });
}

Keys diagenesis_keys(DiagenesisSpec& spec, const std::vector<std::string>& facies, Index fields) {
  const auto count_fields = [fields](const Entry& entry) {
    if (fields == 0) entry.fail("diagenesis names a field, so list the fields; their numbers may still be auto");
    return fields;
  };
  return field_number_key(spec.field, count_fields)
      .include(overprints_key(spec.overprints, true, facies))
      .include(overprints_key(spec.overprints, false, facies))
      .then([&spec](const Entry& entry) {
        if (spec.overprints.empty())
          entry.fail("expected overprints under high or low, as in high: {crust: {sand: 0.2}}");
      });
}

std::vector<ScaleDeviations> read_scale_deviations(const Entry& entry) {
  std::vector<ScaleDeviations> fields;
  for (const Entry& field : entry.items()) {
    if (field.items().size() != 2) field.fail("expected a lateral and a vertical deviation, as in [0.3, 0.1]");
    fields.push_back({field.items()[0].between(0, 2), field.items()[1].between(0, 2)});
  }
  return fields;
}

Keys bedding_key(BeddingSpec& spec) {
  Keys keys;
  keys.value("follow", spec.follow, parse::between(0, 1)).unless(spec.follow == 0);
  keys.value("dip", spec.dip, parse::between(0, 89)).unless(spec.dip == 0);
  keys.value("azimuth", spec.azimuth, parse::between(-360, 360)).unless(spec.dip == 0);
  const auto read = [&spec, keys](const Entry& entry) {
    spec.is_auto = entry.is("auto");
    if (spec.is_auto) return;
    keys.read(entry);
    if (spec.dip > 0) static_cast<void>(entry.at("azimuth"));
  };
  return Keys().add("bedding", read, [&spec, keys]() -> Value { return spec.is_auto ? "auto" : keys.write(); });
}

Keys uncertainty_keys(UncertaintySpec& spec) {
  Keys keys;
  keys.value("sample_size", spec.sample_size, parse::or_auto(&Entry::positive)).unless(spec.sample_size == 0);
  keys.truth("trend", spec.trend).unless(!spec.trend);
  return keys.value("scales", spec.scales, read_scale_deviations).unless(spec.scales.empty());
}

/// A Voronoi rule takes the first two fields, and fixes the proportions unless there is a trend.
void check_beside_voronoi(const Entry& model, const PlurigaussianSpec& spec) {
  if (spec.fields.size() < 2) model.at("rule").fail("a Voronoi rule needs two fields");
  if (!spec.proportions.empty()) model.at("proportions").fail("a Voronoi rule fixes the proportions; leave them out");
  if (spec.diagenesis && spec.diagenesis->field < 2)
    model.at("diagenesis").fail("a Voronoi rule takes fields 1 and 2, so diagenesis needs another");
  if (std::ranges::count_if(spec.fields[1].links, [&](const LinkSpec& link) {
        return std::abs(weight_of(link, spec.fields)) > 0.9999 && link.shift == Point{};
      }) > 0) {
    model.at("rule").fail("fields 1 and 2 are the same but for their sign, which leaves a Voronoi rule no plane");
  }
}

void check_plurigaussian(const Entry& model, const PlurigaussianSpec& spec, const FaciesList& facies) {
  if (spec.trend && !spec.proportions.empty())
    model.at("proportions").fail("a trend sets the proportions; give one or the other");
  for (int n = 0; n < std::ssize(facies.names) && !spec.rule.is_auto(); ++n) {
    const auto names_it = [n](const TrendSplit& split) { return split.has(n); };
    bool occurs = spec.proportions.empty() ? !facies.some_suffice : spec.proportions[n] > 0;
    if (spec.trend && !spec.trend->splits.empty()) occurs = std::ranges::any_of(spec.trend->splits, names_it);
    if (occurs && !spec.rule.has(n)) model.at("rule").fail("the rule lacks the facies " + quote(facies.names[n]));
  }
  if (spec.voronoi) check_beside_voronoi(model, spec);
}

}  // namespace

Keys plurigaussian_keys(PlurigaussianSpec& spec, const FaciesList& facies) {
  Keys keys = fields_key(spec.fields);
  keys.include(rule_key(spec, facies)).include(proportions_key(spec.proportions, facies));
  keys.include(trend_key(spec.trend, facies.names)).include(bedding_key(spec.bedding));
  keys.map("diagenesis", spec.diagenesis,
           [&](DiagenesisSpec& own) { return diagenesis_keys(own, facies.names, std::ssize(spec.fields)); });
  keys.map("uncertainty", spec.uncertainty, uncertainty_keys);
  return keys.then([&](const Entry& entry) {
    spec.where = entry.where();
    check_plurigaussian(entry, spec, facies);
  });
}

}  // namespace cyclothem
