#ifndef tideline_meshes_files_netcdf_file_h
#define tideline_meshes_files_netcdf_file_h

#include <optional>
#include <string>
#include <vector>

namespace tideline::files
{
  /** Reads the bytes of a netCDF file. All throws a MeshFault. */
  class NetcdfFile
  {
  public:
    explicit NetcdfFile(std::string bytes);
    ~NetcdfFile();

    NetcdfFile(const NetcdfFile &)            = delete;
    NetcdfFile &operator=(const NetcdfFile &) = delete;

    /** The extents of a variable; none if it is missing. */
    std::vector<std::size_t> shape(const std::string &variable) const;

    /** All its values, or those of one `row` of its first dimension. None if it is missing. */
    std::vector<double> numbers(const std::string         &variable,
                                std::optional<std::size_t> row = {}) const;

    /** The rows of a variable of characters. */
    std::vector<std::string> names(const std::string &variable) const;

    std::string attribute(const std::string &variable, const std::string &name) const;

  private:
    int id_of(const std::string &variable) const;

    std::string bytes;
    int         file = -1;
  };
} // namespace tideline::files

#endif
