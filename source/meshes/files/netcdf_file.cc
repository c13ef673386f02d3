#include "meshes/files/netcdf_file.h"

#include "base/memory.h"
#include "base/text.h"
#include "meshes/files/raw_mesh.h"

#ifdef TIDELINE_NETCDF_LIBRARY
#  include <dlfcn.h>
#  include <netcdf.h>
#  include <netcdf_mem.h>
#endif

namespace tideline::files
{
#ifdef TIDELINE_NETCDF_LIBRARY
  namespace
  {
    /** The library brings dozens of others, so it is loaded only for a file that needs it. */
    void *netcdf_function(const char *name)
    {
      static void *const library  = dlopen(TIDELINE_NETCDF_LIBRARY, RTLD_NOW | RTLD_LOCAL);
      void *const        function = library != nullptr ? dlsym(library, name) : nullptr;
      if (function == nullptr)
        throw MeshFault("needs " TIDELINE_NETCDF_LIBRARY
                        ", which cannot be loaded; install netCDF");
      return function;
    }

#  define TIDELINE_NETCDF(name) reinterpret_cast<decltype(&(name))>(netcdf_function(#  name))

    void check_netcdf(const int status)
    {
      if (status != NC_NOERR)
        throw MeshFault("is damaged or cut short (" +
                        excerpt(TIDELINE_NETCDF(nc_strerror)(status)) + "); save it again");
    }

    std::size_t count_of(const std::vector<std::size_t> &extents)
    {
      double n = extents.empty() ? 0 : 1;
      for (const std::size_t extent : extents)
        n *= double(extent);
      if (100 * n > available_memory())
        throw MeshFault("unpacks to more than the memory can take; use a coarser mesh");
      return std::size_t(n);
    }
  } // namespace

  NetcdfFile::NetcdfFile(std::string given)
    : bytes(std::move(given))
  {
    check_netcdf(
      TIDELINE_NETCDF(nc_open_mem)("mesh", NC_NOWRITE, bytes.size(), bytes.data(), &file));
  }

  NetcdfFile::~NetcdfFile()
  {
    TIDELINE_NETCDF(nc_close)(file);
  }

  int NetcdfFile::id_of(const std::string &variable) const
  {
    int id = 0;
    return TIDELINE_NETCDF(nc_inq_varid)(file, variable.c_str(), &id) == NC_NOERR ? id : -1;
  }

  std::vector<std::size_t> NetcdfFile::shape(const std::string &variable) const
  {
    const int id = id_of(variable);
    int       n  = 0;
    if (id < 0)
      return {};
    check_netcdf(TIDELINE_NETCDF(nc_inq_varndims)(file, id, &n));
    std::vector<int> dimensions(n);
    check_netcdf(TIDELINE_NETCDF(nc_inq_vardimid)(file, id, dimensions.data()));
    std::vector<std::size_t> extents;
    for (const int dimension : dimensions)
      check_netcdf(TIDELINE_NETCDF(nc_inq_dimlen)(file, dimension, &extents.emplace_back()));
    return extents;
  }

  std::vector<double> NetcdfFile::numbers(const std::string               &variable,
                                          const std::optional<std::size_t> row) const
  {
    std::vector<std::size_t> counts = shape(variable), starts(counts.size(), 0);
    if (row && !counts.empty())
      std::tie(starts[0], counts[0]) = std::pair(*row, 1);
    std::vector<double> values(count_of(counts));
    if (!values.empty())
      check_netcdf(TIDELINE_NETCDF(nc_get_vara_double)(
        file, id_of(variable), starts.data(), counts.data(), values.data()));
    return values;
  }

  std::vector<std::string> NetcdfFile::names(const std::string &variable) const
  {
    const std::vector<std::size_t> extents = shape(variable);
    std::string                    all(count_of(extents), '\0');
    if (!all.empty())
      check_netcdf(TIDELINE_NETCDF(nc_get_var_text)(file, id_of(variable), all.data()));
    std::vector<std::string> rows;
    for (std::size_t first = 0; first < all.size(); first += extents.back())
      rows.push_back(
        trim(all.substr(first, std::min(all.find('\0', first) - first, extents.back()))));
    return rows;
  }

  std::string NetcdfFile::attribute(const std::string &variable, const std::string &name) const
  {
    std::size_t length = 0;
    check_netcdf(TIDELINE_NETCDF(nc_inq_attlen)(file, id_of(variable), name.c_str(), &length));
    std::string text(length, '\0');
    check_netcdf(
      TIDELINE_NETCDF(nc_get_att_text)(file, id_of(variable), name.c_str(), text.data()));
    return text.substr(0, text.find('\0'));
  }
#else
  NetcdfFile::NetcdfFile(std::string /*bytes*/)
  {
    throw MeshFault("needs netCDF, and this tideline was built without it; save the mesh as .vtu");
  }

  NetcdfFile::~NetcdfFile() = default;

  // No object exists on which these could be called.
  std::vector<std::size_t> NetcdfFile::shape(const std::string &) const
  {
    return {};
  }
  std::vector<double> NetcdfFile::numbers(const std::string &, std::optional<std::size_t>) const
  {
    return {};
  }
  std::vector<std::string> NetcdfFile::names(const std::string &) const
  {
    return {};
  }
  std::string NetcdfFile::attribute(const std::string &, const std::string &) const
  {
    return {};
  }
#endif
} // namespace tideline::files
