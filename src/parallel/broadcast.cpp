#include "parallel/broadcast.hpp"

#include <sstream>

namespace cyclothem {

std::vector<std::string> names_from_root(const std::function<std::vector<std::string>()>& list,
                                         const Communicator& ranks) {
  std::string text;
  ranks.on_root([&] {
    for (const std::string& name : list()) text += name + '\0';
  });
  ranks.broadcast(text);
  std::vector<std::string> names;
  std::istringstream stream(text);
  for (std::string name; std::getline(stream, name, '\0');) names.push_back(name);
  return names;
}

}  // namespace cyclothem
