#ifndef tideline_discretizations_whole_field_h
#define tideline_discretizations_whole_field_h

#include "meshes/element.h"

namespace tideline
{
  /** A species with all elements on which it lives, from all processes. */
  struct WholeField
  {
    struct Cell
    {
      /** The numbers that its nodes have in the whole mesh. */
      Corners             nodes;
      std::vector<Place>  positions;
      std::vector<double> values;
      int                 region_id = -1;

      template <typename Archive>
      void serialize(Archive &archive, unsigned int /*version*/)
      {
        archive &nodes &positions &values &region_id;
      }
    };

    Element           element;
    unsigned int      space_dimension;
    std::vector<Cell> cells = {};

    /** By the sorted corners of a face. */
    std::map<Corners, int> boundary_ids = {};
  };
} // namespace tideline

#endif
