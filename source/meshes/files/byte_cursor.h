#ifndef tideline_meshes_files_byte_cursor_h
#define tideline_meshes_files_byte_cursor_h

#include "meshes/files/raw_mesh.h"

namespace tideline::files
{
  /** Reads the words and arrays of a mesh file, and throws a MeshFault where they end too early. */
  class ByteCursor
  {
  public:
    /** How an array is stored. */
    struct Encoding
    {
      /** 'f', 'i' or 'u', and the bytes of a value; no bytes for text. */
      char         kind;
      unsigned int size;
      bool         is_big_endian;
    };

    static constexpr Encoding text = {'f', 0, false};

    /** A `comment` sign hides the rest of its line. */
    explicit ByteCursor(const std::string_view bytes, const char comment = ' ')
      : rest(bytes)
      , comment(comment)
    {}

    /** Moves past the next `mark`, if there is one. */
    bool find(std::string_view mark);

    /** Moves to the next word, and returns false if there is none. */
    bool has_word();

    std::string_view word();

    std::string_view bytes(std::size_t n);

    /** The rest of this line. */
    std::string_view line();

    double number(const Encoding &encoding = text);

    /** A number of things that must follow. */
    std::size_t count(const std::string &of_what, const Encoding &encoding = text);

    std::vector<double> numbers(std::size_t n, const Encoding &encoding = text);

    /** Up to the end of the text. */
    std::vector<double> all_numbers();

    /** Throws if a word is left. */
    void expect_end();

    std::string_view rest;

  private:
    char comment;
  };
} // namespace tideline::files

#endif
