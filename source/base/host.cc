#include "base/host.h"

#include <dlfcn.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <mutex>

namespace tideline
{
  namespace
  {
    /** The system picks the BLAS as the program starts, so its functions are found by name. */
    class BlasThreads
    {
    public:
      static BlasThreads &instance()
      {
        static BlasThreads threads;
        return threads;
      }

      void limit()
      {
        const std::lock_guard lock(mutex);
        if (n_users++ == 0)
          for (Library &library : libraries)
            if (library.hosts_number = library.get(); library.hosts_number > 1)
              library.set(1);
      }

      void release()
      {
        const std::lock_guard lock(mutex);
        if (--n_users == 0)
          for (const Library &library : libraries)
            if (library.hosts_number > 1)
              library.set(library.hosts_number);
      }

    private:
      struct Library
      {
        int (*get)();
        void (*set)(int);
        int hosts_number;
      };

      BlasThreads()
      {
        for (const auto &[get, set] :
             {std::pair{"openblas_get_num_threads", "openblas_set_num_threads"},
              {"flexiblas_get_num_threads", "flexiblas_set_num_threads"},
              {"MKL_Get_Max_Threads", "MKL_Set_Num_Threads"}})
          if (const Library library{reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, get)),
                                    reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, set)),
                                    1};
              library.get != nullptr && library.set != nullptr)
            libraries.push_back(library);
      }

      std::vector<Library> libraries;
      unsigned int         n_users = 0;
      std::mutex           mutex;
    };

    locale_t plain_locale()
    {
      static locale_t plain = newlocale(LC_ALL_MASK, "C", nullptr);
      return plain;
    }

    /** Each is NAME=value. */
    std::vector<std::string> environment_variables()
    {
      std::vector<std::string> all;
      for (char **entry = environ; *entry != nullptr; ++entry)
        all.emplace_back(*entry);
      std::sort(all.begin(), all.end());
      return all;
    }
  } // namespace

  OwnSettings::OwnSettings()
    : hosts_locale(uselocale(plain_locale()))
  {
    BlasThreads::instance().limit();
  }

  OwnSettings::~OwnSettings()
  {
    BlasThreads::instance().release();
    uselocale(hosts_locale);
  }

  KeptEnvironment::KeptEnvironment()
    : locale(std::setlocale(LC_ALL, nullptr))
    , variables(environment_variables())
  {}

  KeptEnvironment::~KeptEnvironment()
  {
    if (locale != std::setlocale(LC_ALL, nullptr))
      std::setlocale(LC_ALL, locale.c_str());

    const std::vector<std::string> now = environment_variables();
    for (const std::string &entry : now)
      if (!std::binary_search(variables.begin(), variables.end(), entry))
        unsetenv(entry.substr(0, entry.find('=')).c_str());
    for (const std::string &entry : variables)
      if (const std::size_t equals = entry.find('=');
          !std::binary_search(now.begin(), now.end(), entry))
        setenv(entry.substr(0, equals).c_str(), entry.c_str() + equals + 1, 1);
  }
} // namespace tideline
