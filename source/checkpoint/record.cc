#include "checkpoint/record.h"

#include <tideline/base/errors.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <zlib.h>

namespace tideline
{
  namespace
  {
    constexpr unsigned int     format_version = 2;
    constexpr std::string_view signature      = "tideline checkpoint, format ";
    constexpr std::size_t      checksum_size  = 8;

    std::string checksum(const std::string_view bytes)
    {
      return fmt::format("{:08x}",
                         crc32_z(0, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size()));
    }
  } // namespace

  std::string Record::encode() const
  {
    nlohmann::json content;
    content["numbers"] = numbers;
    content["texts"]   = texts;
    std::string bytes  = fmt::format("{}{}\n", signature, format_version);
    std::size_t size   = 1 << 16;
    for (const auto &[name, values] : numbers)
      size += (1 + sizeof(double)) * values.size();
    bytes.reserve(size);
    nlohmann::json::to_cbor(content, bytes);
    bytes += checksum(bytes);
    return bytes;
  }

  std::optional<Record> Record::decode(const std::string &bytes, const std::filesystem::path &file)
  {
    if (bytes.size() < signature.size() + checksum_size || bytes.rfind(signature, 0) != 0)
      return std::nullopt;
    const std::string_view body(bytes.data(), bytes.size() - checksum_size);
    const std::size_t      line_end = body.find('\n');
    if (checksum(body) != bytes.substr(body.size()) || line_end == std::string_view::npos)
      return std::nullopt;

    if (const unsigned long version = std::strtoul(body.data() + signature.size(), nullptr, 10);
        version < 1 || version > format_version)
      throw InputError(
        {file.string(), 0, ""},
        fmt::format("this checkpoint has format {}, and this tideline reads those up to "
                    "{}; resume with the version that wrote it, or a later one",
                    version,
                    format_version));
    try
      {
        const auto content = nlohmann::json::from_cbor(body.substr(line_end + 1));
        Record     record;
        content.at("numbers").get_to(record.numbers);
        content.at("texts").get_to(record.texts);
        return record;
      }
    catch (const nlohmann::json::exception &)
      {
        return std::nullopt;
      }
  }
} // namespace tideline
