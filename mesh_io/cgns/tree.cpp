#include "mesh_io/cgns/tree.hpp"

namespace edgemetrics {

const CgnsNode* CgnsNode::named(std::string_view child) const {
  for (const CgnsNode& node : children) {
    if (node.name == child) return &node;
  }
  return nullptr;
}

std::vector<const CgnsNode*> CgnsNode::labelled(std::string_view wanted) const {
  std::vector<const CgnsNode*> found;
  for (const CgnsNode& node : children) {
    if (node.label == wanted) found.push_back(&node);
  }
  return found;
}

Numbers CgnsNode::numbers() const {
  const std::size_t kind =
      type.size() == 2 ? std::string_view("IUR").find(type[0]) : std::string_view::npos;
  if (kind == std::string_view::npos || (type[1] != '4' && type[1] != '8')) return {};
  return {{"iuf"[kind], type[1] == '4' ? 4U : 8U}, data};
}

std::string CgnsNode::text() const {
  const std::string_view letters = data.substr(0, data.find('\0'));
  return std::string(letters.substr(0, letters.find_last_not_of(' ') + 1));
}

Numbers CgnsNode::numbers_of(std::string_view child) const {
  const CgnsNode* const node = named(child);
  return node == nullptr ? Numbers() : node->numbers();
}

std::string CgnsNode::text_of(std::string_view child, const char* otherwise) const {
  const CgnsNode* const node = named(child);
  return node == nullptr ? otherwise : node->text();
}

CgnsNode read_cgns_tree(Scanner& in) {
  const auto field = [&] { return in.bytes(in.binary<std::uint64_t>("a node"), "a node"); };
  in.begin_binary(false);
  CgnsNode root;
  while (const std::size_t depth = in.binary<std::uint8_t>("a node")) {
    CgnsNode* parent = &root;
    for (std::size_t level = 1; level < depth; ++level) {
      if (parent->children.empty() || depth > cgns_most_depth) in.fail("a node has no parent");
      parent = &parent->children.back();
    }
    parent->children.push_back({field(), field(), field(), field()});
  }
  return root;
}

}  // namespace edgemetrics
