#pragma once

#include <span>

#include "config/keys.hpp"
#include "field/covariance/covariance.hpp"

namespace cyclothem {

/// The keys of a structure. `lengths` declares how those under `scale` or `range` are read and written, which differs
/// between a field and a surface; without `vertical`, the keys of the vertical factor are left out.
Keys structure_keys(StructureSpec& spec, const Keys::Read& read_lengths, const Keys::Write& write_lengths,
                    bool vertical);

/// One structure or a list of them, within the limit on their number.
std::span<const Entry> structures_of(const Entry& entry);

/// The covariance of a field in three dimensions: one structure, or a list whose variances sum to 1.
CovarianceSpec read_covariance(const Entry& entry);
Value write_covariance(CovarianceSpec spec);

/// Whether a type or a number of it is `auto`.
bool has_auto_values(const CovarianceSpec& spec);

}  // namespace cyclothem
