// Between JSON and whatever has fields() (fields.hpp).
#pragma once

#include <nlohmann/json.hpp>

#include "bench/results/fields.hpp"

namespace edgemetrics {

using Json = nlohmann::ordered_json;

template <class T>
concept Plain = std::is_arithmetic_v<T> || std::is_same_v<T, std::string>;
template <class T>
concept Listed = !Plain<T> && requires(T list) {
  list.emplace_back();
};
template <class T>
concept MayBeAbsent = requires(T value) {
  value.has_value();
};

template <class T>
Json json_of(const T& value);
template <class T>
void read_json(const Json& json, T& value);

struct FieldWriter {
  Json& object;

  template <class T>
  void operator()(const std::string& key, const T& member, bool present = true) const {
    if constexpr (MayBeAbsent<T>) {
      if (member) object[key] = json_of(*member);
    } else if (present) {
      object[key] = json_of(member);
    }
  }
  template <class T>
  void operator()(const std::string& prefix, const Named<T>& values) const {
    for (const auto& [name, value] : values) object[prefix + name] = value;
  }
};

struct FieldReader {
  const Json& object;

  template <class T>
  void operator()(const std::string& key, T& member) const {
    if constexpr (MayBeAbsent<T>) {
      if (object.contains(key)) read_json(object[key], member.emplace());
    } else {
      read_json(object.at(key), member);
    }
  }
  template <class T>
  void operator()(const std::string& prefix, Named<T>& values) const {
    for (const auto& field : object.items()) {
      if (field.key().starts_with(prefix))
        read_json(field.value(),
                  values.emplace_back(field.key().substr(prefix.size()), T{}).second);
    }
  }
  template <class T>
  void operator()(const std::string& key, T& member, bool /*present*/) const {
    if (object.contains(key)) read_json(object[key], member);
  }
};

/// A number that is not finite becomes null.
template <class T>
Json json_of(const T& value) {
  if constexpr (Plain<T>) {
    return value;
  } else if constexpr (Listed<T>) {
    Json list = Json::array();
    for (const auto& item : value) list.push_back(json_of(item));
    return list;
  } else {
    Json object = Json::object();
    // The one list of fields serves for reading too, but a writer changes nothing.
    fields(const_cast<T&>(value), FieldWriter{object});
    return object;
  }
}

template <class T>
void read_json(const Json& json, T& value) {
  if constexpr (std::is_same_v<T, double>) {
    value = json.is_null() ? unknown : json.get<double>();
  } else if constexpr (Plain<T>) {
    value = json.get<T>();
  } else if constexpr (Listed<T>) {
    for (const Json& item : json.get_ref<const Json::array_t&>())
      read_json(item, value.emplace_back());
  } else {
    fields(value, FieldReader{json});
  }
}

/// Returns compact text, in which bytes that are not UTF-8 are replaced.
inline std::string text_of(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace edgemetrics
