#include "remeshing/gmsh_session.h"

#ifndef TIDELINE_WITHOUT_GMSH
#  include <gmsh.h>

#  include <array>

#  if GMSH_API_VERSION_MAJOR == 4 && GMSH_API_VERSION_MINOR < 9
/** These versions cannot say whether they are initialized, but have models exactly then. */
class GModel
{
public:
  static std::vector<GModel *> list;
};

namespace gmsh
{
  static int isInitialized()
  {
    return GModel::list.empty() ? 0 : 1;
  }
} // namespace gmsh
#  endif

namespace tideline
{
  namespace
  {
    /** The options that we set, or that would change our meshes. All but the first have Gmsh's
     * defaults. */
    const std::vector<std::pair<std::string, double>> session_options = {
      {"General.Terminal", 0},         {"General.AbortOnError", 2},
      {"General.NumThreads", 1},       {"Geometry.Tolerance", 1e-8},
      {"Mesh.Algorithm", 6},           {"Mesh.Algorithm3D", 1},
      {"Mesh.ElementOrder", 1},        {"Mesh.MeshOnlyEmpty", 0},
      {"Mesh.MeshOnlyVisible", 0},     {"Mesh.MeshSizeExtendFromBoundary", 1},
      {"Mesh.MeshSizeFactor", 1},      {"Mesh.MeshSizeFromCurvature", 0},
      {"Mesh.MeshSizeFromPoints", 1},  {"Mesh.MeshSizeMax", 1e22},
      {"Mesh.MeshSizeMin", 0},         {"Mesh.Optimize", 1},
      {"Mesh.OptimizeNetgen", 0},      {"Mesh.RandomSeed", 1},
      {"Mesh.RecombineAll", 0},        {"Mesh.Smoothing", 1},
      {"Mesh.SubdivisionAlgorithm", 0}};

    /**
     * Gmsh's default cell size follows from the box of the model that changed last. So this makes
     * and drops one with the box of the current model, which stays untouched.
     */
    void restore_bounding_box()
    {
      gmsh::vectorpair entities;
      gmsh::model::getEntities(entities);
      if (entities.empty())
        return;
      std::array<double, 6> box = {};
      gmsh::model::getBoundingBox(-1, -1, box[0], box[1], box[2], box[3], box[4], box[5]);
      gmsh::model::add("tideline's box");
      gmsh::model::geo::addPoint(box[0], box[1], box[2]);
      gmsh::model::geo::addPoint(box[3], box[4], box[5]);
      gmsh::model::geo::synchronize();
      gmsh::model::remove();
    }
  } // namespace

  GmshSession::GmshSession()
    : is_guest(gmsh::isInitialized() != 0)
  {
    if (is_guest)
      gmsh::model::getCurrent(hosts_model);
    else
      {
        // Gmsh sets the locale, and adds to PATH and PYTHONPATH.
        const KeptEnvironment kept;
        gmsh::initialize(0, nullptr, /*readConfigFiles=*/false);
      }
    for (const auto &[option, value] : session_options)
      {
        gmsh::option::getNumber(option, hosts_options.emplace_back(option, 0).second);
        gmsh::option::setNumber(option, value);
      }
    gmsh::model::add("tideline's own model");
  }

  GmshSession::~GmshSession()
  {
    if (is_guest)
      {
        gmsh::model::mesh::removeSizeCallback();
        gmsh::model::remove();
        gmsh::model::setCurrent(hosts_model);
        restore_bounding_box();
        gmsh::model::setCurrent(hosts_model);
        for (const auto &[option, value] : hosts_options)
          gmsh::option::setNumber(option, value);
      }
    else
      gmsh::finalize();
  }
} // namespace tideline
#endif
