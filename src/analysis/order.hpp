#pragma once

#include <span>
#include <vector>

#include "core/matrix.hpp"
#include "wells/logged_cells.hpp"

namespace cyclothem {

// Whether facies keep one order up the logs, as the beds of a layered site do.

/// [lower, upper]: how often one facies is the next above another in a column of one well's cells. Where two wells
/// share a column, the step from one to the other is no contact that anyone saw.
Matrix<double> count_contacts(std::span<const LoggedCell> cells, Index facies);

/// The facies in stratigraphic units, oldest first. Between two units lie at least three contacts, of which at most one
/// in twenty is the other way up, or three in twenty in the upper half of the logs, or five on a basement in which the
/// logs end. Each unit is logged in at least three wells. If no order holds, all are one unit.
std::vector<std::vector<int>> find_units(std::span<const LoggedCell> cells, Index facies);

/// The logged facies in a row in which each touches only its neighbours, as the belts of a shore do by Walther's law.
/// Empty if the logs have other contacts too, or too few to tell, or under three facies.
std::vector<int> find_belts(std::span<const LoggedCell> cells, Index facies);

/// A contact that the logs show one way up only, and the share of such contacts that something else has upside down.
struct Upturned {
  int lower = -1;  ///< Of the pair that is upturned most often; -1 if the logs show no such contact.
  int upper = -1;
  double share = 0;
};

/// Both tables are [lower, upper]. `made` may be in any unit.
Upturned find_upturned(const Matrix<double>& logged, const Matrix<double>& made);

}  // namespace cyclothem
