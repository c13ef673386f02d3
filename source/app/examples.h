#ifndef tideline_app_examples_h
#define tideline_app_examples_h

#include <ostream>
#include <string>

/** The parameter files that come with the program. */
namespace tideline
{
  void list_examples(std::ostream &out);

  /**
   * Copies one into the working folder, with the files that it names. Throws an InputError, and
   * copies nothing, if that would change a file.
   */
  void copy_example(const std::string &name, std::ostream &out);
} // namespace tideline

#endif
