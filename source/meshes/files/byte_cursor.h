#ifndef tideline_meshes_files_byte_cursor_h
#define tideline_meshes_files_byte_cursor_h

#include "meshes/files/raw_mesh.h"

namespace tideline
{
  /** Reads the words and arrays of a mesh file, and throws a MeshFault where they end too early. */
  class ByteCursor
  {
  public:
    /** How an array is stored. */
    struct Encoding
    {
      /** 'f', 'i' or 'u', and the bytes of a value; no bytes for text. */
      char         kind          = 'f';
      unsigned int size          = 0;
      bool         is_big_endian = false;
    };

    explicit ByteCursor(const std::string_view bytes)
      : rest(bytes)
    {}

    /** Moves past the next `mark`, if there is one. */
    bool find(std::string_view mark);

    std::string_view word();

    std::string_view bytes(std::size_t n);

    void skip_line();

    double number(const Encoding &encoding);

    /** A number of things that must follow. */
    std::size_t count(const std::string &of_what, const Encoding &encoding);

    std::vector<double> numbers(std::size_t n, const Encoding &encoding);

    std::string_view rest;
  };
} // namespace tideline

#endif
