#ifndef tideline_meshes_files_abaqus_cards_h
#define tideline_meshes_files_abaqus_cards_h

#include "meshes/files/raw_mesh.h"

namespace tideline::files
{
  /** A keyword of Abaqus with its parameters, both in lower case, and the lines below it. */
  struct Card
  {
    bool has(const std::string &parameter) const { return parameters.count(parameter) > 0; }

    /** Empty if it is not given. */
    std::string get(const std::string &parameter) const;

    /** Calls `visit` with the values of each line. */
    void for_each_row(const std::function<void(const std::vector<std::string> &)> &visit) const;

    std::string                        keyword;
    std::map<std::string, std::string> parameters;
    std::string                        data;
  };

  /** With the files that it includes in their places. */
  std::vector<Card> read_cards(std::string_view text, const ReadOptions &options);

  /** Zero for an empty field. */
  double abaqus_number(const std::string &field);

  struct AbaqusElement
  {
    /** Throws a MeshFault at a type that is not known. */
    explicit AbaqusElement(const std::string &name);

    /** Nothing for a spring, a mass or another element that is no part of a body. */
    std::optional<CellType> type;

    bool is_axisymmetric = false;
  };
} // namespace tideline::files

#endif
