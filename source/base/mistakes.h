#ifndef tideline_base_mistakes_h
#define tideline_base_mistakes_h

#include <tideline/base/errors.h>

#include <algorithm>
#include <vector>

namespace tideline
{
  /** Gathers the input errors of checks that do not depend on each other, to tell them together. */
  class Mistakes
  {
  public:
    /** Returns whether the work passed. A time that makes no sense counts as bad input. */
    template <typename Work>
    bool check(const Work &work)
    {
      try
        {
          work();
          return true;
        }
      catch (const InputError &error)
        {
          add(error.what());
        }
      catch (const InvalidTime &error)
        {
          add(error.what());
        }
      return false;
    }

    void add(const std::string &message)
    {
      if (messages.size() <= max_reported &&
          std::count(messages.begin(), messages.end(), message) == 0)
        messages.push_back(messages.size() < max_reported ? message : "... and more");
    }

    void throw_if_any() const
    {
      std::string text;
      for (const std::string &message : messages)
        text += (text.empty() ? "" : "\n") + message;
      if (!messages.empty())
        throw InputError(text);
    }

  private:
    static constexpr std::size_t max_reported = 20;

    std::vector<std::string> messages;
  };
} // namespace tideline

#endif
