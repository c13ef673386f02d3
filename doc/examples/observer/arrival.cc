#include <tideline/output/observer.h>
#include <tideline/parameters/registry.h>

using namespace tideline;

/** Notes the end of each step in which the first species' maximum rises through a level. */
class Arrival : public Observer
{
public:
  Arrival(const Section &output, const Context & /*context*/)
    : level(output.subsection("arrival")
              .real("Level", "1", "The observer reports when the maximum reaches this level."))
  {}

  void observe(const Run & /*run*/, const Progress &progress) override
  {
    const bool is_above = progress.statistics.species[0].max >= level;
    if (is_above && !was_above)
      times += std::to_string(progress.state.time()) + "\n";
    was_above = is_above;
  }

  void finish(const Run &run, const State & /*state*/) override
  {
    run.write_file("arrivals.txt", times);
  }

  void serialize(Archive &archive) override
  {
    archive("times", times);
    archive("was above", was_above);
  }

private:
  const double level;
  std::string  times;
  bool         was_above = false;
};

const Registration<Observer, Arrival> arrival("arrival", "Writes arrivals.txt.");
