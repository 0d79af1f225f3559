#include "store/start.hpp"

#include <hdf5.h>

namespace cyclothem {

void start_store_without_clean_up() {
  H5dont_atexit();
  H5open();
}

}  // namespace cyclothem
