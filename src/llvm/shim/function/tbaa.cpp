// Decodes a !tbaa tag into its access path.
//
// A tag is (base type, accessed type, offset in the base). A type is a name and
// pairs of (member, offset), in the order of the offsets. A scalar's one member
// is the more general type, up through char to the language's root.

#include "rust/function/read_attributes.h"

#include <llvm/ADT/Sequence.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/Metadata.h>

using namespace llvm;

namespace {

uint64_t numberAt(const MDNode &node, unsigned index) {
  const auto *number =
      index < node.getNumOperands()
          ? mdconst::dyn_extract_or_null<ConstantInt>(node.getOperand(index))
          : nullptr;
  return number ? number->getLimitedValue() : 0;
}

// Descends into the member that holds `offset`. Returns null for the root.
const MDNode *memberAt(const MDNode &type, uint64_t &offset) {
  const auto members = seq(type.getNumOperands() / 2);
  const auto after = partition_point(members, [&](unsigned member) {
    return numberAt(type, 2 * member + 2) <= offset;
  });
  if (after == members.begin())
    return nullptr;
  const unsigned member = *std::prev(after);
  offset -= numberAt(type, 2 * member + 2);
  return dyn_cast_or_null<MDNode>(type.getOperand(2 * member + 1));
}

} // namespace

// Only the format that clang writes by default, whose types start with a name.
size_t rust::ssa_read_tbaa(LLVMMetadataRef handle, size_t *accessType,
                           TbaaNode *path, size_t capacity) {
  const MDNode &tag = *unwrap<MDNode>(handle);
  if (tag.getNumOperands() < 3)
    return 0;
  const auto *type = dyn_cast_or_null<MDNode>(tag.getOperand(0));
  if (!type || type->getNumOperands() == 0 ||
      !isa_and_nonnull<MDString>(type->getOperand(0)))
    return 0;
  *accessType =
      reinterpret_cast<size_t>(dyn_cast_or_null<MDNode>(tag.getOperand(1)));
  uint64_t offset = numberAt(tag, 2);
  size_t length = 0;
  for (; type && length < capacity; type = memberAt(*type, offset))
    path[length++] = {reinterpret_cast<size_t>(type), offset};
  return type ? 0 : length;
}
