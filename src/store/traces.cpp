#include "store/traces.hpp"

#include "core/durable.hpp"
#include "store/axes.hpp"
#include "store/layout.hpp"

namespace cyclothem {

void write_traces(const std::filesystem::path& path, const std::map<std::string, const Matrix<double>*>& traces) {
  Draft draft(path);
  try {
    h5::Handle file = h5::create_file(draft.path(), Communicator());
    h5::set_attribute(file, "format_version", format_version);
    {
      const Matrix<double>& first = *traces.begin()->second;
      const h5::Extent shape = {static_cast<hsize_t>(first.rows()), static_cast<hsize_t>(first.columns())};
      Axes axes(file);
      axes.add_counted("chain", first.rows(), 0);
      axes.add_counted("iteration", first.columns(), 0);
      for (const auto& [name, values] : traces) {
        axes.attach(h5::write_whole(file, name, H5T_NATIVE_DOUBLE, shape, values->values().data()),
                    {"chain", "iteration"});
      }
    }
    file.close();
  } catch (const h5::Error& error) {
    throw std::runtime_error("cannot write " + path.string() + ": " + error.what());
  }
  draft.publish();
}

}  // namespace cyclothem
