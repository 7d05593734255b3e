//! Parsing the text form, which `docs/ir.md` describes: from lines to [`Definition`]s.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use rustc_hash::FxHashMap;

use super::assembler::assemble;
use super::syntax::{FLAG_ALIASES, FLOAT_PREDICATES, Syntax, builtin_types};
use crate::ir::opcodes::Signature;
use crate::ir::{
    AddressMode, Attributes, Block, Builtin, Flags, FloatPredicate, Function, LoopHints, Op, Type,
    Value,
};

/// Values and blocks keep their numbers, and every lower number takes memory. A text may use numbers
/// up to this, plus its length.
const MAX_NUMBER: usize = 1 << 20;

/// Why a text is not a valid [`Function`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParseFunctionError {
    /// The line, counted from 1.
    pub line: usize,
    /// The cause.
    pub message: String,
}

impl fmt::Display for ParseFunctionError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "line {}: {}", self.line, self.message)
    }
}

impl std::error::Error for ParseFunctionError {}

/// Parses and [verifies](Function::verify) what [`Display`](fmt::Display) prints. `v7` is `Value::new(7)`.
impl FromStr for Function {
    type Err = ParseFunctionError;

    fn from_str(text: &str) -> Result<Self, ParseFunctionError> {
        let mut parser = Parser { max_number: MAX_NUMBER + text.len(), ..Parser::default() };
        for (name, info) in builtin_types() {
            parser.types.insert(name, parser.function.add_type(info, 0));
        }
        for (line, text) in (1..).zip(text.trim_start_matches('\u{feff}').lines()) {
            parser.rest = text.split_once(';').map_or(text, |(code, _)| code).trim();
            parser.parse_line(line).map_err(|message| ParseFunctionError { line, message })?;
        }
        assemble(parser.function, &parser.labels, &parser.definitions)
    }
}

pub(super) struct Label {
    pub line: usize,
    pub is_pinned: bool,
}

/// A line that defines an instruction, an argument or a constant.
#[derive(Default)]
pub(super) struct Definition<'a> {
    pub line: usize,
    pub name: Option<Value>,
    /// `None` for an argument or a constant.
    pub block: Option<Block>,
    pub flags: Flags,
    pub operands: Vec<Operand<'a>>,
    /// For a φ, the block of each operand.
    pub predecessors: Vec<Block>,
    pub successors: Vec<Block>,
    pub attributes: Option<Attributes>,
    pub loop_hints: Option<LoopHints>,
}

pub(super) enum Operand<'a> {
    Named(Value),
    Literal(&'a str, Option<Type>),
}

#[derive(Default)]
pub(super) struct Parser<'a> {
    /// The unparsed part of the line, without leading white space.
    rest: &'a str,
    max_number: usize,
    /// It has only types, address modes and its info so far.
    function: Function,
    types: FxHashMap<&'a str, Type>,
    labels: BTreeMap<Block, Label>,
    current_block: Option<Block>,
    definitions: Vec<(Op, Type, Definition<'a>)>,
}

/// Tokens.
impl<'a> Parser<'a> {
    /// A word, `->`, or any other single character. Empty at the end of the line.
    fn peek(&self) -> &'a str {
        let is_in_word = |it: char| it.is_ascii_alphanumeric() || "_.+-".contains(it);
        let code = self.rest.split_once("->").map_or(self.rest, |(before, _)| before);
        let length = match code.find(|it| !is_in_word(it)).unwrap_or(code.len()) {
            0 if self.rest.starts_with("->") => 2,
            0 => self.rest.chars().next().map_or(0, char::len_utf8),
            length => length,
        };
        &self.rest[..length]
    }

    fn advance(&mut self) -> &'a str {
        let token = self.peek();
        self.rest = self.rest[token.len()..].trim_start();
        token
    }

    pub fn accept(&mut self, token: &str) -> bool {
        (self.peek() == token).then(|| self.advance()).is_some()
    }

    pub fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.accept(token) {
            Ok(())
        } else {
            Err(self.describe_unexpected(&format!("`{token}`")))
        }
    }

    pub fn describe_unexpected(&self, expected: &str) -> String {
        match self.peek() {
            "" => format!("expected {expected}, found the end of the line"),
            token => format!("expected {expected}, found `{token}`"),
        }
    }

    pub fn parse_word<T>(
        &mut self,
        expected: &str,
        convert: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<T, String> {
        let result = convert(self.peek()).ok_or_else(|| self.describe_unexpected(expected))?;
        self.advance();
        Ok(result)
    }

    /// One or more items, with commas between them.
    fn parse_sequence<T>(
        &mut self,
        mut parse_item: impl FnMut(&mut Self) -> Result<T, String>,
    ) -> Result<Vec<T>, String> {
        let mut items = vec![parse_item(self)?];
        while self.accept(",") {
            items.push(parse_item(self)?);
        }
        Ok(items)
    }

    pub fn parse_list<T>(
        &mut self,
        [open, close]: [&str; 2],
        parse_item: impl FnMut(&mut Self) -> Result<T, String>,
    ) -> Result<Vec<T>, String> {
        self.expect(open)?;
        let items =
            if self.peek() == close { Vec::new() } else { self.parse_sequence(parse_item)? };
        self.expect(close).map(|()| items)
    }

    /// Whether the next token is `prefix` and a digit.
    fn is_at_name(&self, prefix: char) -> bool {
        self.rest
            .strip_prefix(prefix)
            .is_some_and(|it| it.starts_with(|it: char| it.is_ascii_digit()))
    }

    fn parse_name(&mut self, prefix: char, noun: &str) -> Result<usize, String> {
        let number = self.parse_word(noun, |word| word.strip_prefix(prefix)?.parse().ok())?;
        match number <= self.max_number {
            true => Ok(number),
            false => {
                Err(format!("{prefix}{number} exceeds the limit of {prefix}{}", self.max_number))
            }
        }
    }

    fn parse_block(&mut self) -> Result<Block, String> {
        self.parse_name('b', "a block").map(Block::new)
    }
}

/// The grammar.
impl<'a> Parser<'a> {
    fn parse_line(&mut self, line: usize) -> Result<(), String> {
        if self.accept("function") {
            self.function.info = Syntax::parse(self)?;
        } else if self.accept("type") {
            self.parse_type_declaration()?;
        } else if self.is_at_name('b') {
            let (block, is_pinned) = (self.parse_block()?, self.accept("pinned"));
            self.expect(":")?;
            self.current_block = Some(block);
            if self.labels.insert(block, Label { line, is_pinned }).is_some() {
                return Err(format!("b{} is defined twice", block.index()));
            }
        } else if !self.rest.is_empty() {
            self.parse_definition(line)?;
        }
        if self.rest.is_empty() {
            Ok(())
        } else {
            Err(self.describe_unexpected("the end of the line"))
        }
    }

    fn parse_type_declaration(&mut self) -> Result<(), String> {
        let name = self.peek();
        if self.parse_type().is_ok() {
            return Err(format!("type {name} is defined twice"));
        }
        self.parse_word("a type's name", |word| {
            word.starts_with(char::is_alphabetic).then_some(())
        })?;
        self.expect("=")?;
        let (info, mut lane_bits) = (Syntax::parse(self)?, 0);
        if self.accept("lane_bits") {
            self.expect("=")?;
            lane_bits = Syntax::parse(self)?;
        }
        self.types.insert(name, self.function.add_type(info, lane_bits));
        Ok(())
    }

    pub fn parse_type(&mut self) -> Result<Type, String> {
        let ty = self.find_type(self.peek());
        self.parse_word("a type", |_| ty)
    }

    fn find_type(&mut self, word: &str) -> Option<Type> {
        let parse_width = |name: &str| {
            name.strip_prefix('i')?.parse().ok().filter(|bits| (1..=Type::MAX_BITS).contains(bits))
        };
        let parse_id = |digits: &str| digits.parse().ok().filter(|&id| id < Type::VOID.id());
        Some(match word.split_once('.') {
            _ if word == "void" => Type::VOID,
            _ if let Some(&ty) = self.types.get(word) => ty,
            None => self.function.integer_type(parse_width(word)?),
            Some(("bytes", size)) => self.function.byte_array_type(size.parse().ok()?),
            Some(("opaque", id)) => Type::opaque(parse_id(id)?),
            Some((name, id)) => Type::integer(parse_id(id)?, parse_width(name)?),
        })
    }

    /// `[name: type =] opcode flags operands [-> successors] [!attributes] [!loop{hints}]`
    fn parse_definition(&mut self, line: usize) -> Result<(), String> {
        let (mut definition, mut ty) = (Definition { line, ..Definition::default() }, Type::VOID);
        if self.is_at_name('v') {
            definition.name = Some(Value::new(self.parse_name('v', "a value")?));
            self.expect(":")?;
            ty = self.parse_type()?;
            self.expect("=")?;
        }
        let op = self.parse_opcode()?;
        if op.signature() != Signature::Leaf {
            definition.block =
                Some(self.current_block.ok_or("an instruction must follow a block's label")?);
        }
        while let Some(flag) = find_flag(self.peek()) {
            definition.flags |= flag;
            self.advance();
        }
        if !matches!(self.peek(), "" | "->" | "!") {
            definition.operands = self.parse_sequence(|parser| {
                if op == Op::Phi {
                    definition.predecessors.push(parser.parse_block()?);
                    parser.expect(":")?;
                }
                parser.parse_operand()
            })?;
        }
        if self.accept("->") {
            definition.successors = self.parse_sequence(Self::parse_block)?;
        }
        while self.accept("!") {
            match self.accept("loop") {
                true => definition.loop_hints = Some(Syntax::parse(self)?),
                false => definition.attributes = Some(Syntax::parse(self)?),
            }
        }
        self.definitions.push((op, ty, definition));
        Ok(())
    }

    fn parse_opcode(&mut self) -> Result<Op, String> {
        let op = self.parse_word("an opcode", Op::from_name)?;
        let parse_immediate: fn(&mut Self) -> Result<Op, String> = match op {
            Op::Integer(_) | Op::Undef | Op::Poison => {
                return Err(format!("{} is written in place, as an operand", op.name()));
            }
            Op::Slot(_) => |parser| parser.parse_type().map(Op::Slot),
            Op::Argument(_) => |parser| Syntax::parse(parser).map(Op::Argument),
            Op::Extract(_) => |parser| Syntax::parse(parser).map(Op::Extract),
            Op::Insert(_) => |parser| Syntax::parse(parser).map(Op::Insert),
            Op::Other(_) => |parser| Syntax::parse(parser).map(Op::Other),
            Op::ByteOffset(_) => |parser| Syntax::parse(parser).map(Op::ByteOffset),
            Op::Offset(_) => {
                |parser| parser.parse_address_mode().map(|it| parser.function.offset_op(it))
            }
            Op::Builtin(Builtin::Call(_)) => {
                |parser| Syntax::parse(parser).map(|callee| Op::Builtin(Builtin::Call(callee)))
            }
            Op::FloatCompare(_) => |parser| {
                let find = |word| FLOAT_PREDICATES.iter().position(|&name| name == word);
                let bits = parser.parse_word("a predicate such as `olt`", find)?;
                let [equal, greater, less, unordered] = [1, 2, 4, 8].map(|bit| bits & bit != 0);
                Ok(Op::FloatCompare(FloatPredicate { less, equal, greater, unordered }))
            },
            _ => return Ok(op),
        };
        self.expect("(")?;
        let op = parse_immediate(self)?;
        self.expect(")").map(|()| op)
    }

    /// `opaque tag`, or `stride, …[, +offset]`.
    fn parse_address_mode(&mut self) -> Result<AddressMode, String> {
        if self.accept("opaque") {
            return Syntax::parse(self).map(AddressMode::Opaque);
        }
        let (mut offset, mut strides) = (0, [0; AddressMode::MAX_INDICES]);
        let mut unset_strides = strides.iter_mut();
        self.parse_sequence(|parser| {
            let term =
                if parser.rest.starts_with('+') { Some(&mut offset) } else { unset_strides.next() };
            *term.ok_or("the offset has too many strides")? = Syntax::parse(parser)?;
            Ok(())
        })?;
        Ok(AddressMode::Strided { offset, strides })
    }

    fn parse_operand(&mut self) -> Result<Operand<'a>, String> {
        if self.is_at_name('v') {
            return Syntax::parse(self).map(Operand::Named);
        }
        let is_literal =
            |word: &&str| matches!(*word, "undef" | "poison") || word.parse::<f64>().is_ok();
        let literal = self.parse_word("an operand", |word| Some(word).filter(is_literal))?;
        Ok(Operand::Literal(literal, self.accept(":").then(|| self.parse_type()).transpose()?))
    }
}

fn find_flag(word: &str) -> Option<Flags> {
    let alias = FLAG_ALIASES.iter().find(|(name, _)| *name == word);
    alias.map(|&(_, flag)| flag).or_else(|| Flags::from_name(&word.to_uppercase()))
}
