#include "app/command_line.h"

#include "base/text.h"

#include <boost/program_options.hpp>

#include <map>
#include <sstream>

namespace tideline
{
  namespace
  {
    namespace po = boost::program_options;

    po::options_description describe_options()
    {
      po::options_description options("Options");
      // clang-format off
      options.add_options()
        ("set", po::value<std::vector<std::string>>()->value_name("\"Section/Key=value\""), "override the file; may be repeated")
        ("define", po::value<std::vector<std::string>>()->value_name("\"name=formula\""), "override one definition; may be repeated")
        ("output", po::value<std::string>()->value_name("DIR"), "the folder for the results")
        ("resume", "go on from the checkpoint in that folder")
        ("overwrite", "start again, even if that discards an unfinished run")
        ("threads", po::value<int>()->value_name("N"), "the most threads a process may use; by default one for each core, and one under mpiexec")
        ("quiet", "print only warnings and errors")
        ("time", "converge: halve the step")
        ("space", "converge: refine the mesh")
        ("levels", po::value<int>()->value_name("N"), "converge: the rows of the table")
        ("finer", "converge: against finer runs, not the exact solution")
        ("vary", po::value<std::vector<std::string>>()->value_name("\"name=a,b,...\""), "sweep: a definition or a key, with values or linspace(a,b,n), geomspace(a,b,n), 2..5")
        ("jobs", po::value<int>()->value_name("N"), "sweep: the runs at a time; by default one for each core")
        ("help,h", "show this text")
        ("version", "show the version");
      // clang-format on
      return options;
    }

    InputError bad_usage(const std::string &what)
    {
      return InputError("tideline: " + what + "; see tideline --help");
    }

    po::variables_map parse(const int                 argc,
                            const char *const        *argv,
                            std::vector<std::string> &words)
    {
      try
        {
          // An abbreviation that works today could become ambiguous later.
          const po::options_description options = describe_options();
          const po::parsed_options      parsed  = po::command_line_parser(argc, argv)
                                              .options(options)
                                              .style(po::command_line_style::default_style &
                                                     ~po::command_line_style::allow_guessing)
                                              .run();
          words = po::collect_unrecognized(parsed.options, po::include_positional);
          po::variables_map values;
          po::store(parsed, values);
          return values;
        }
      catch (const po::error &error)
        {
          throw bad_usage(error.what());
        }
    }
  } // namespace

  CommandLine::CommandLine(const int argc, const char *const *argv)
  {
    std::vector<std::string> words;
    const po::variables_map  values = parse(argc, argv, words);
    if (values.count("help") + values.count("version") > 0)
      {
        command = values.count("help") > 0 ? Command::help : Command::version;
        return;
      }

    const std::map<std::string, Command> commands = {{"check", Command::check},
                                                     {"combinations", Command::combinations},
                                                     {"compare", Command::compare},
                                                     {"converge", Command::converge},
                                                     {"list", Command::list},
                                                     {"new", Command::new_example},
                                                     {"parameters", Command::parameters},
                                                     {"sweep", Command::sweep}};
    if (!words.empty() && commands.count(words[0]) > 0)
      {
        command = commands.at(words[0]);
        words.erase(words.begin());
      }
    if (words.size() > 1)
      throw bad_usage(command == Command::run ?
                        quote(words[0]) + " is no command, and a run takes one parameter file" :
                        quote(words[1]) + " is one word too many");
    if (!words.empty() && command == Command::new_example)
      example = words[0];
    else if (!words.empty())
      options.file = words[0];
    if (options.file.empty() &&
        (command == Command::run || command == Command::check || command == Command::converge ||
         command == Command::compare || command == Command::sweep))
      throw bad_usage("name a parameter file");

    if (values.count("set") > 0)
      options.settings = values["set"].as<std::vector<std::string>>();
    if (values.count("define") > 0)
      options.definitions = values["define"].as<std::vector<std::string>>();
    if (values.count("output") > 0)
      options.directory = values["output"].as<std::string>();
    options.resume    = values.count("resume") > 0;
    options.overwrite = values.count("overwrite") > 0;
    if (values.count("threads") > 0)
      n_threads = values["threads"].as<int>();
    if (n_threads.value_or(1) < 1)
      throw bad_usage("--threads needs a number from 1");
    quiet = values.count("quiet") > 0;

    if (command == Command::sweep ? values.count("vary") == 0 :
                                    values.count("vary") + values.count("jobs") > 0)
      throw bad_usage("sweep needs --vary, and nothing else takes that or --jobs");
    if (values.count("jobs") > 0 && values["jobs"].as<int>() < 1)
      throw bad_usage("--jobs needs a number from 1");
    if (command == Command::sweep)
      sweep = {values["vary"].as<std::vector<std::string>>(),
               values.count("jobs") > 0 ? static_cast<unsigned int>(values["jobs"].as<int>()) : 0,
               static_cast<unsigned int>(n_threads.value_or(1))};

    const std::size_t n_kinds = values.count("time") + values.count("space");
    if (command == Command::converge ? n_kinds != 1 :
                                       n_kinds + values.count("levels") + values.count("finer") > 0)
      throw bad_usage(
        "converge needs one of --time and --space, and nothing else takes its options");
    const int n_levels = values.count("levels") > 0 ? values["levels"].as<int>() : 0;
    if (values.count("levels") > 0 && (n_levels < 2 || n_levels > 20))
      throw bad_usage("--levels needs a number from 2 to 20");
    convergence = {
      values.count("time") > 0, static_cast<unsigned int>(n_levels), values.count("finer") > 0};
  }

  std::string CommandLine::usage()
  {
    std::ostringstream text;
    text << "Solves diffusion and reaction on domains that move.\n\n"
            "  tideline FILE.prm [options]       run it; also under mpiexec\n"
            "  tideline check FILE.prm           validate it with its mesh; "
            "write nothing\n"
            "  tideline converge FILE.prm        errors and orders, with --time or --space\n"
            "  tideline compare FILE.prm         error against time for every integrator\n"
            "  tideline sweep FILE.prm           run every combination of the values of --vary\n"
            "  tideline combinations             show which integrator solves what\n"
            "  tideline parameters [FILE.prm]    show every key, its value and "
            "its meaning\n"
            "  tideline list [FILE.prm]          show the meshes, motions and integrators\n"
            "  tideline new [EXAMPLE]            copy an example here, or list them\n\n"
         << describe_options()
         << "\nExit status: 0 done, 1 the run failed or was interrupted, 2 bad "
            "usage or input.\n";
    return text.str();
  }
} // namespace tideline
