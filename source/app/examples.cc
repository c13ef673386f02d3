#include "app/examples.h"

#include "base/files.h"
#include "base/text.h"
#include "base/text_file.h"
#include "parameters/parameter_file.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include <set>

namespace tideline
{
  namespace
  {
    namespace fs = std::filesystem;

    /** Found from the library, so that an installation can be moved. */
    fs::path examples_folder()
    {
      Dl_info library{};
      dladdr(reinterpret_cast<void *>(&read_parameter_file), &library);
      const fs::path beside = fs::weakly_canonical(library.dli_fname).parent_path();
      for (const char *relative : {"../prm", TIDELINE_EXAMPLES_FROM_LIBRARY})
        if (fs::exists(beside / relative / "donut.prm"))
          return fs::canonical(beside / relative);
      throw RunError(
        fmt::format("the examples are missing from '{}'; install tideline again",
                    (beside / TIDELINE_EXAMPLES_FROM_LIBRARY).lexically_normal().string()));
    }

    /** As paths in that folder, without their extension. */
    std::vector<std::string> example_names(const fs::path &folder)
    {
      std::vector<std::string> names;
      for (const fs::directory_entry &entry : fs::recursive_directory_iterator(folder))
        if (entry.path().extension() == ".prm")
          names.push_back(entry.path().lexically_relative(folder).replace_extension());
      std::sort(names.begin(), names.end(), [](const fs::path &a, const fs::path &b) {
        return std::pair(a.has_parent_path(), a) < std::pair(b.has_parent_path(), b);
      });
      return names;
    }

    /** The first sentence of the opening comment. */
    std::string headline(const fs::path &file)
    {
      std::string comment;
      for (const std::string &line : lines_of(read_text(file, {})))
        if (line.rfind("# ", 0) == 0)
          comment += line.substr(2) + " ";
        else
          break;
      return comment.substr(0, std::min(comment.find(". "), comment.find(": ")));
    }

    /** The file, those that it includes, and those that their values name. */
    std::set<fs::path> files_of(const fs::path &example)
    {
      std::set<fs::path> files = {example};
      for (const Setting &setting : read_parameter_file(example))
        {
          files.insert(fs::path(setting.origin.file).lexically_normal());
          for (const std::string &part : split(setting.value, ';'))
            if (std::error_code ignored;
                fs::is_regular_file(setting.folder / unquote(part), ignored))
              files.insert((setting.folder / unquote(part)).lexically_normal());
        }
      return files;
    }
  } // namespace

  void list_examples(std::ostream &out)
  {
    const fs::path folder = examples_folder();
    out << "tideline new EXAMPLE copies one of these into the working folder:\n";
    const std::vector<std::string> names = example_names(folder);
    std::size_t                    width = 0;
    for (const std::string &name : names)
      width = std::max(width, name.size());
    for (const std::string &name : names)
      out << fmt::format("  {:<{}}  {}\n", name, width, headline(folder / (name + ".prm")));
  }

  void copy_example(const std::string &name, std::ostream &out)
  {
    const fs::path                 folder = examples_folder();
    const std::vector<std::string> names  = example_names(folder);
    const auto found = std::find_if(names.begin(), names.end(), [&](const std::string &known) {
      return lower_case(name) == known || lower_case(name) == known + ".prm";
    });
    if (found == names.end())
      throw InputError("tideline new: unknown example " + quote(name) + "; " +
                       suggest(name, names));

    std::map<fs::path, std::string> missing;
    for (const fs::path &file : files_of(folder / (*found + ".prm")))
      {
        const fs::path    copy    = file.lexically_relative(folder);
        const std::string content = read_file(file).value();
        if (std::error_code ignored; !fs::exists(fs::symlink_status(copy, ignored)))
          missing[copy] = content;
        else if (read_file(copy) != content)
          throw InputError(fmt::format("tideline new: '{}' exists, and differs from the example's; "
                                       "move it away, or work in another folder",
                                       copy.string()));
      }
    for (const auto &[copy, content] : missing)
      {
        make_folder("." / copy.parent_path());
        write_file(copy, content);
        out << "Wrote " << copy.string() << '\n';
      }
    out << "Run it with: tideline " << *found << ".prm\n";
  }
} // namespace tideline
