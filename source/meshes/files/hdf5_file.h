#ifndef tideline_meshes_files_hdf5_file_h
#define tideline_meshes_files_hdf5_file_h

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace tideline::files
{
  /** Reads an HDF5 file on this process alone. Objects go by their paths. All throws a MeshFault.
   */
  class Hdf5File
  {
  public:
    explicit Hdf5File(const std::filesystem::path &path);
    ~Hdf5File();

    Hdf5File(const Hdf5File &)            = delete;
    Hdf5File &operator=(const Hdf5File &) = delete;

    /** None if there is no such group. */
    std::vector<std::string> members(const std::string &group) const;

    std::vector<double> numbers(const std::string &set) const;

    /** The bytes of a set of characters, or of arrays of them. */
    std::string text(const std::string &set) const;

    double attribute(const std::string &object, const std::string &name) const;

  private:
    std::string  name;
    std::int64_t file = -1;
  };
} // namespace tideline::files

#endif
