#ifndef tideline_meshes_boundary_list_h
#define tideline_meshes_boundary_list_h

#include <tideline/parameters/section.h>

#include <string>
#include <vector>

namespace tideline
{
  struct Boundary;

  /** Some boundaries as the user named them, before there is a mesh. */
  struct BoundaryList
  {
    std::vector<std::string> names;
    Origin                   origin;
  };

  /** Reads `boundaries: value; ...` into the boundaries and the values' text. */
  std::vector<std::pair<BoundaryList, std::string>> read_boundary_entries(
    const Section     &section,
    const std::string &key,
    const std::string &description);

  /**
   * The patches that each list covers. `all` takes those that no list names. Throws an InputError
   * at an unknown name, and at two lists that overlap.
   */
  std::vector<std::vector<unsigned int>> assign_patches(const std::vector<BoundaryList> &lists,
                                                        const std::vector<Boundary> &boundaries);
} // namespace tideline

#endif
