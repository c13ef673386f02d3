#include "meshes/files/hdf5_file.h"

#include "base/memory.h"
#include "base/text.h"
#include "meshes/files/raw_mesh.h"

#include <deal.II/base/config.h>

#include <fmt/format.h>

#ifdef DEAL_II_WITH_HDF5
#  include <hdf5.h>
#endif

namespace tideline::files
{
#ifdef DEAL_II_WITH_HDF5
  namespace
  {
    /** Keeps the library from printing its errors, and leaves a host's handler as it was. */
    class QuietHdf5
    {
    public:
      QuietHdf5()
      {
        H5Eget_auto2(H5E_DEFAULT, &handler, &data);
        H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
      }

      ~QuietHdf5() { H5Eset_auto2(H5E_DEFAULT, handler, data); }

    private:
      H5E_auto2_t handler = nullptr;
      void       *data    = nullptr;
    };

    /** Closes an object of any kind. Calls with one that could not be opened just fail. */
    struct Hdf5Handle
    {
      ~Hdf5Handle() { H5Idec_ref(id); }

      const hid_t id;
    };

    MeshFault unreadable(const std::string &object, const std::string &file)
    {
      return MeshFault(
        fmt::format("needs {} in '{}', which is missing or cannot be read; save it again",
                    quote(object),
                    file));
    }

    /** As numbers, or as the bytes that are stored. */
    template <typename Values>
    Values read_set(const hid_t file, const std::string &path, const std::string &name)
    {
      constexpr bool   is_text = std::is_same_v<Values, std::string>;
      const QuietHdf5  quiet;
      const Hdf5Handle set{H5Dopen2(file, path.c_str(), H5P_DEFAULT)}, space{H5Dget_space(set.id)},
        type{H5Dget_type(set.id)};
      const double n =
        double(H5Sget_simple_extent_npoints(space.id)) * double(is_text ? H5Tget_size(type.id) : 1);
      if (100 * n > available_memory())
        throw MeshFault("unpacks to more than the memory can take; use a coarser mesh");
      Values values(std::size_t(std::max(n, 0.)), 0);
      if (set.id < 0 || n < 0 ||
          (n > 0 && H5Dread(set.id,
                            is_text ? type.id : H5T_NATIVE_DOUBLE,
                            H5S_ALL,
                            H5S_ALL,
                            H5P_DEFAULT,
                            values.data()) < 0))
        throw unreadable(path, name);
      return values;
    }
  } // namespace

  Hdf5File::Hdf5File(const std::filesystem::path &path)
    : name(path.filename())
  {
    const QuietHdf5 quiet;
    if (std::error_code ignored; is_regular_file(path, ignored))
      file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
    if (file < 0)
      throw MeshFault(
        fmt::format("needs '{}' as HDF5, but that is missing, cut short or still being written",
                    excerpt(path.string())));
  }

  Hdf5File::~Hdf5File()
  {
    H5Fclose(file);
  }

  std::vector<std::string> Hdf5File::members(const std::string &group) const
  {
    const QuietHdf5          quiet;
    std::vector<std::string> names;
    H5Literate_by_name(
      file,
      group.c_str(),
      H5_INDEX_NAME,
      H5_ITER_INC,
      nullptr,
      [](hid_t, const char *member, const H5L_info_t *, void *all) {
        static_cast<std::vector<std::string> *>(all)->emplace_back(member);
        return 0;
      },
      &names,
      H5P_DEFAULT);
    return names;
  }

  std::vector<double> Hdf5File::numbers(const std::string &set) const
  {
    return read_set<std::vector<double>>(file, set, name);
  }

  std::string Hdf5File::text(const std::string &set) const
  {
    return read_set<std::string>(file, set, name);
  }

  double Hdf5File::attribute(const std::string &object, const std::string &key) const
  {
    const QuietHdf5  quiet;
    const Hdf5Handle own{
      H5Aopen_by_name(file, object.c_str(), key.c_str(), H5P_DEFAULT, H5P_DEFAULT)},
      space{H5Aget_space(own.id)};
    double value = 0;
    if (H5Sget_simple_extent_npoints(space.id) != 1 ||
        H5Aread(own.id, H5T_NATIVE_DOUBLE, &value) < 0)
      throw unreadable(object + "/" + key, name);
    return value;
  }
#else
  Hdf5File::Hdf5File(const std::filesystem::path & /*path*/)
  {
    throw MeshFault("needs HDF5, and this deal.II was built without it; save the mesh as .vtu");
  }

  Hdf5File::~Hdf5File() = default;

  // No object exists on which these could be called.
  std::vector<std::string> Hdf5File::members(const std::string &) const
  {
    return {};
  }
  std::vector<double> Hdf5File::numbers(const std::string &) const
  {
    return {};
  }
  std::string Hdf5File::text(const std::string &) const
  {
    return {};
  }
  double Hdf5File::attribute(const std::string &, const std::string &) const
  {
    return 0;
  }
#endif
} // namespace tideline::files
