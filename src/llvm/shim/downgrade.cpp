// Rewrites the syntax that LLVM 23 added to the text format for LLVM 22:
//
//   f0x40490FDB                       the bits, for any type
//   +inf -qnan +nan(0x23) -snan(0x1)  infinities, and NaNs with their payloads
//   0.1 0x1.8p3                       rounded to nearest, in the literal's type
//   memory(target_mem: none)          all target-specific locations
//
// LLVM 22's lexer finds them, so strings, comments and names are untouched, and
// LLVM 22's printer spells the replacements.

#include "rust/parse.h"
#include "sink.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/AsmParser/LLLexer.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/LLVMContext.h>
#include <llvm/Support/Error.h>
#include <llvm/Support/SourceMgr.h>

using namespace llvm;

namespace {

// The prefix of `text` that could be one literal.
StringRef takeLiteral(StringRef text) {
  auto isLiteralCharacter = [](char character) {
    return isAlnum(character) || StringRef("+-.").contains(character);
  };
  StringRef word = text.take_while(isLiteralCharacter);
  StringRef rest = text.substr(word.size());
  if (!word.ends_with("nan") || !rest.consume_front("("))
    return word;
  rest = rest.drop_while(isAlnum);
  return rest.consume_front(")") ? text.drop_back(rest.size()) : word;
}

// The value of `literal`, unless it is invalid or LLVM 22 reads it already.
std::optional<APFloat> parseLiteral(StringRef literal, const Type &type) {
  const fltSemantics &semantics = type.getFltSemantics();
  unsigned width = APFloat::getSizeInBits(semantics);
  if (literal.consume_front("f0x")) {
    if (4 * literal.size() != width || !all_of(literal, isHexDigit))
      return std::nullopt;
    return APFloat(semantics, APInt(width, literal, 16));
  }

  bool isNegative = literal.consume_front("-");
  bool hasSign = isNegative || literal.consume_front("+");
  bool isFinite = literal.contains('.');
  if (!isFinite && (!hasSign || literal.empty() || !isAlpha(literal.front())))
    return std::nullopt;
  APFloat value(semantics);
  StringRef magnitude = literal == "qnan" ? "nan" : literal;
  auto status = expectedToOptional(
      value.convertFromString(((isNegative ? "-" : "") + magnitude).str(),
                              RoundingMode::NearestTiesToEven));
  if (!status || (*status & APFloat::opOverflow) ||
      ((*status & APFloat::opUnderflow) && value.isZero()))
    return std::nullopt;

  // LLVM 22 rounds a decimal literal to double, and then only narrows exactly.
  bool isDecimal = isFinite && !literal.starts_with("0x");
  bool isExact = *status == APFloat::opOK;
  if (isDecimal && (type.isDoubleTy() || (isExact && width < 64)))
    return std::nullopt;
  return value;
}

} // namespace

// `input[size]` must be 0. Returns whether `sink` has received a whole text
// that differs from the input. No replacement has a space or a line break.
bool rust::ssa_downgrade_syntax(const char *input, size_t size, SinkRef sink) {
  SinkStream out(sink);
  LLVMContext context;
  SourceMgr sources;
  SMDiagnostic ignored;
  StringRef rest(input, size);
  sources.AddNewSourceBuffer(MemoryBuffer::getMemBuffer(rest), SMLoc());
  std::optional<LLLexer> lexer(std::in_place, rest, sources, ignored, context);
  // In every construct, a literal has the last floating-point type before it.
  Type *type = nullptr;
  for (lltok::Kind previous = lltok::Eof; lexer->Lex() != lltok::Eof;) {
    lltok::Kind kind = lexer->getKind();
    StringRef token = rest.substr(lexer->getLoc().getPointer() - rest.data());
    auto skipReplaced = [&](size_t length) {
      out << rest.drop_back(token.size());
      rest = token.substr(length);
      lexer.emplace(rest, sources, ignored, context);
    };
    if (kind == lltok::Type && lexer->getTyVal()->isFloatingPointTy()) {
      // The exception: `%real = type float`, which no LLVM prints.
      if (previous == lltok::kw_type)
        return false;
      type = lexer->getTyVal();
    } else if (StringRef key = "target_mem:";
               token.starts_with(key) &&
               is_contained({lltok::lparen, lltok::comma}, previous)) {
      skipReplaced(key.size());
      out << "target_mem0:" << rest.ltrim().take_while(isAlpha)
          << ",target_mem1:";
    } else if (type &&
               is_contained({lltok::Error, lltok::APFloat, lltok::APSInt},
                            kind)) {
      StringRef literal = takeLiteral(token);
      if (std::optional<APFloat> value = parseLiteral(literal, *type)) {
        skipReplaced(literal.size());
        ConstantFP::get(context, *value)
            ->printAsOperand(out, /*PrintType=*/false);
      }
    }
    previous = kind;
  }
  if (rest.size() == size)
    return false;
  out << rest;
  return true;
}
