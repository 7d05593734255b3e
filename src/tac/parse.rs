//! From tokens to labels and statements, by recursive descent. No rule nests, so nothing recurses.

use rustc_hash::FxHashSet;
use ssa_passes::{BinaryOp, Predicate};

use super::operators::{self, COMMANDS};
use super::program::{Name, Operand, Operation, Statement};
use super::tokens::{self, Kind, Mistake, Position, Token};

const PHI: [&str; 6] = ["φ", "ϕ", "Φ", "𝜙", "𝜑", "phi"];
const KEYWORDS: [&str; 8] = ["if", "iffalse", "ifz", "goto", "switch", "return", "ret", "read"];
const MINUS: Operation = Operation::Binary(BinaryOp::Sub);

pub(super) enum Item {
    Label(Name, Position),
    /// `7)` or `(7)`: a label only if a jump leads to it.
    Number(Name, Position),
    /// With its own position, and that of each of its targets.
    Statement(Statement, Position, Vec<Position>),
}

type Parsed<T> = Result<T, Mistake>;

struct Parser<'a> {
    tokens: &'a [Token<'a>],
    next: usize,
    /// Those of the statement being read.
    targets: Vec<Token<'a>>,
}

pub(super) fn items(text: &str) -> Parsed<Vec<Item>> {
    let tokens = tokens::split(text)?;
    let (mut parser, mut items) =
        (Parser { tokens: &tokens, next: 0, targets: Vec::new() }, vec![]);
    while parser.next < tokens.len() {
        let first = parser.peek(0);
        if matches!(first.kind, Kind::Word | Kind::Number) && parser.peek(1).kind == Kind::Colon {
            parser.next += 2;
            items.push(Item::Label(first.name().into(), first.at));
        } else if let Some(number) = parser.line_number() {
            items.push(Item::Number(number.name().into(), first.at));
        } else if first.kind == Kind::Ellipsis && parser.peek(1).kind == Kind::End {
            parser.next += 1;
        } else if !parser.take(Kind::End) {
            let mut statement = parser.statement()?;
            parser.expect(Kind::End, "the end of the statement")?;
            let targets = std::mem::take(&mut parser.targets);
            statement.targets = targets.iter().map(|target| target.name().into()).collect();
            statement.line = Some(first.at.line);
            items.push(Item::Statement(
                statement,
                first.at,
                targets.iter().map(|it| it.at).collect(),
            ));
        }
    }
    Ok(items)
}

/// Statements.
impl<'a> Parser<'a> {
    fn line_number(&mut self) -> Option<Token<'a>> {
        let start = usize::from(self.peek(0).text == "(");
        let number = self.peek(start);
        let is_number = number.kind == Kind::Number && self.peek(start + 1).text == ")";
        is_number.then(|| self.next += start + 2).map(|()| number)
    }

    fn statement(&mut self) -> Parsed<Statement> {
        let (first, second) = (self.peek(0), self.peek(1));
        if first.kind == Kind::Word && second.kind == Kind::Assign && !self.has_jump() {
            let result = Some(self.variable()?);
            self.next += 1;
            return Ok(Statement { result, ..self.bracketed(Self::expression)? });
        }
        if first.kind == Kind::Ellipsis && second.kind == Kind::Assign {
            self.next += 2;
            let operands = self.bracketed(Self::expression)?.operands;
            Ok(Statement::new(Operation::Call("use".into()), operands))
        } else if self.take_goto() {
            self.targets = self.bracketed(|parser| parser.list(Self::label))?;
            Ok(Statement::new(Operation::Jump, Vec::new()))
        } else if self.take_word(&["switch"]) {
            self.switch()
        } else if self.has_jump() || self.is_word(&["if", "iffalse", "ifz"]) {
            self.branch()
        } else if self.take_word(&["return", "ret"]) {
            Ok(Statement::new(Operation::Return, self.arguments()?))
        } else if self.take_word(&["read"]) {
            let result = Some(self.bracketed(Self::variable)?);
            Ok(Statement { result, ..Statement::new(Operation::Unknown, Vec::new()) })
        } else if self.take_word(&COMMANDS) {
            Ok(Statement::new(Operation::Call(first.text.to_lowercase().into()), self.arguments()?))
        } else if first.kind != Kind::Word {
            Err(first.instead_of("a label or a statement"))
        } else if second.text == "[" {
            let mut operands = self.element()?;
            self.expect(Kind::Assign, "← or =")?;
            operands.push(self.operand()?);
            Ok(Statement::new(Operation::SetElement, operands))
        } else if self.is_call() {
            self.call(&KEYWORDS)
        } else {
            Err(second.instead_of(&format!("← or = or a colon after '{}'", first.text)))
        }
    }

    /// `if a < b goto L`, `(a < b) → L, M` and their mixtures.
    fn branch(&mut self) -> Parsed<Statement> {
        let is_negated = self.take_word(&["iffalse", "ifz"]);
        self.take_word(&["if"]);
        let (predicate, operands) = self.bracketed(Self::condition)?;
        self.take_word(&["then"]);
        if !self.take_goto() {
            return Err(self.peek(0).instead_of("goto or →"));
        }
        self.targets = self.bracketed(|parser| {
            let mut targets = vec![parser.label()?];
            if parser.take(Kind::Comma) || parser.take_word(&["else"]) {
                parser.take_goto();
                targets.push(parser.label()?);
            }
            Ok(targets)
        })?;
        let predicate = if is_negated { operators::negated(predicate) } else { predicate };
        Ok(Statement::new(Operation::Branch(predicate), operands))
    }

    /// A test that is left open has no operands.
    fn condition(&mut self) -> Parsed<(Predicate, Vec<Operand>)> {
        if self.take(Kind::Ellipsis) {
            return Ok((Predicate::Ne, Vec::new()));
        }
        if self.take(Kind::Not) {
            return Ok((Predicate::Eq, vec![self.operand()?, Operand::Number(0)]));
        }
        let first = self.comparison();
        self.take(Kind::Comma);
        let left = self.operand()?;
        self.take(Kind::Comma);
        // `x<-1` compares, since nothing can be assigned here.
        if self.peek(0).text == "<-" && self.take(Kind::Assign) {
            return Ok((Predicate::Slt, vec![left, Operand::Number(self.number("-")?)]));
        }
        match first.or_else(|| self.comparison()) {
            Some(predicate) => Ok((predicate, vec![left, self.operand()?])),
            None if self.peek(0).kind == Kind::Operator => {
                Err(self.peek(0).instead_of("a comparison such as <"))
            }
            None => Ok((Predicate::Ne, vec![left, Operand::Number(0)])),
        }
    }

    /// `switch x → default, 1: L, 2: M`
    fn switch(&mut self) -> Parsed<Statement> {
        let mut operands = vec![self.bracketed(Self::operand)?];
        if !self.take_goto() {
            return Err(self.peek(0).instead_of("goto or →"));
        }
        self.targets = vec![self.label()?];
        let mut cases = FxHashSet::default();
        while self.take(Kind::Comma) {
            let (token, case) = (self.peek(0), self.operand()?);
            if !matches!(case, Operand::Number(number) if cases.insert(number)) {
                return Err(token.instead_of("a number that has no case yet"));
            }
            self.expect(Kind::Colon, "a colon")?;
            let target = self.label()?;
            operands.push(case);
            self.targets.push(target);
        }
        Ok(Statement::new(Operation::Switch, operands))
    }
}

/// Expressions.
impl Parser<'_> {
    fn expression(&mut self) -> Parsed<Statement> {
        let (first, second) = (self.peek(0), self.peek(1));
        let has_list = matches!(second.kind, Kind::Open | Kind::Comma);
        let is_negative = self.is_negative_number()
            && matches!(self.peek(2).kind, Kind::Operator | Kind::Word | Kind::Close | Kind::End);
        if self.take(Kind::Ellipsis) {
            Ok(Statement::new(Operation::Unknown, Vec::new()))
        } else if self.take(Kind::Not) {
            let operands = vec![self.operand()?, Operand::Number(0)];
            Ok(Statement::new(Operation::Compare(Predicate::Eq), operands))
        } else if (has_list || matches!(second.kind, Kind::Word | Kind::Number))
            && self.take_word(&PHI)
        {
            self.take(Kind::Comma);
            Ok(Statement::new(Operation::Phi, self.arguments()?))
        } else if (has_list || first.kind == Kind::Operator)
            && !is_negative
            && let Some(operation) = self.operator()
        {
            self.take(Kind::Comma);
            self.bracketed(|parser| parser.after_operator(operation))
        } else if first.kind == Kind::Word && second.text == "[" {
            Ok(Statement::new(Operation::GetElement, self.element()?))
        } else if self.is_call() {
            let call = self.call(&[])?;
            let is_select = call.operation == Operation::Call("select".into());
            Ok(match is_select && call.operands.len() == 3 {
                true => Statement::new(Operation::Select, call.operands),
                false => call,
            })
        } else {
            let left = self.operand()?;
            let Some(operation) = self.operator() else {
                return Ok(Statement::new(Operation::Copy, vec![left]));
            };
            Ok(Statement::new(operation, vec![left, self.operand()?]))
        }
    }

    /// The operands of an operator that stands first. `-x` is `0 - x`.
    fn after_operator(&mut self, operation: Operation) -> Parsed<Statement> {
        let left = self.operand()?;
        if operation == MINUS
            && !matches!(self.peek(0).kind, Kind::Comma | Kind::Word | Kind::Number)
        {
            return Ok(Statement::new(operation, vec![Operand::Number(0), left]));
        }
        self.take(Kind::Comma);
        Ok(Statement::new(operation, vec![left, self.operand()?]))
    }

    fn is_call(&self) -> bool {
        let (first, second) = (self.peek(0), self.peek(1));
        first.kind == Kind::Word && second.text == "("
            || self.is_word(&["call"]) && second.kind == Kind::Word
    }

    /// `reserved` are the names that would read back as something else, as φ and operators would.
    fn call(&mut self, reserved: &[&str]) -> Parsed<Statement> {
        if self.peek(1).kind == Kind::Word {
            self.next += 1;
        }
        let token = self.peek(0);
        let is_reserved =
            self.is_word(&PHI) || self.is_word(reserved) || operators::spelt(token.text).is_some();
        if is_reserved {
            return Err(token.instead_of("the name of a function"));
        }
        self.next += 1;
        self.take(Kind::Comma);
        Ok(Statement::new(Operation::Call(token.name().into()), self.arguments()?))
    }

    /// `a[i]`
    fn element(&mut self) -> Parsed<Vec<Operand>> {
        Ok(vec![self.operand()?, self.bracketed(Self::operand)?])
    }

    fn arguments(&mut self) -> Parsed<Vec<Operand>> {
        self.bracketed(|parser| match parser.peek(0).kind {
            Kind::Close | Kind::End => Ok(Vec::new()),
            _ => parser.list(Self::operand),
        })
    }

    fn operand(&mut self) -> Parsed<Operand> {
        if self.is_negative_number() {
            self.next += 1;
            return self.number("-").map(Operand::Number);
        }
        match self.peek(0) {
            Token { kind: Kind::Number, .. } => self.number("").map(Operand::Number),
            Token { text: "undef", .. } if self.take(Kind::Word) => Ok(Operand::Undefined),
            Token { kind: Kind::Word, .. } => self.variable().map(Operand::Name),
            other => Err(other.instead_of("a name or a number")),
        }
    }

    fn is_negative_number(&self) -> bool {
        let is_minus =
            |it: Token| it.kind == Kind::Operator && operators::spelt(it.text) == Some(MINUS);
        is_minus(self.peek(0)) && self.peek(1).kind == Kind::Number
    }

    fn number(&mut self, sign: &str) -> Parsed<i64> {
        let token = self.expect(Kind::Number, "a number")?;
        let parsed = format!("{sign}{}", token.text).parse();
        parsed.map_err(|_| token.instead_of("a decimal integer that fits in 64 bits"))
    }

    fn variable(&mut self) -> Parsed<Name> {
        if self.peek(0).text == "undef" || self.is_word(&["goto"]) {
            return Err(self.peek(0).instead_of("a name"));
        }
        Ok(self.expect(Kind::Word, "a name")?.name().into())
    }

    fn operator(&mut self) -> Option<Operation> {
        let operation = operators::spelt(self.peek(0).text)?;
        self.next += 1;
        Some(operation)
    }

    fn comparison(&mut self) -> Option<Predicate> {
        let text = self.peek(0).text;
        let Operation::Compare(predicate) =
            operators::spelt(if text == "=" { "==" } else { text })?
        else {
            return None;
        };
        self.next += 1;
        Some(predicate)
    }
}

/// Tokens.
impl<'a> Parser<'a> {
    fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    fn take(&mut self, kind: Kind) -> bool {
        let matches = self.peek(0).kind == kind;
        self.next += usize::from(matches);
        matches
    }

    fn expect(&mut self, kind: Kind, expected: &str) -> Parsed<Token<'a>> {
        let token = self.peek(0);
        if self.take(kind) { Ok(token) } else { Err(token.instead_of(expected)) }
    }

    fn is_word(&self, words: &[&str]) -> bool {
        words.iter().any(|word| word.eq_ignore_ascii_case(self.peek(0).text))
    }

    fn take_word(&mut self, words: &[&str]) -> bool {
        self.is_word(words) && self.take(Kind::Word)
    }

    fn take_goto(&mut self) -> bool {
        self.take(Kind::Arrow) || self.take_word(&["goto"])
    }

    /// Whether an arrow follows in this statement.
    fn has_jump(&self) -> bool {
        let mut rest = self.tokens[self.next..].iter().take_while(|it| it.kind != Kind::End);
        rest.any(|it| it.kind == Kind::Arrow)
    }

    fn label(&mut self) -> Parsed<Token<'a>> {
        let kind = if self.peek(0).kind == Kind::Number { Kind::Number } else { Kind::Word };
        self.expect(kind, "a label")
    }

    fn list<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(Kind::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// What `inner` reads, in one pair of brackets or none.
    fn bracketed<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let closing = if self.peek(0).text == "[" { "]" } else { ")" };
        let is_open = self.take(Kind::Open);
        let parsed = inner(self)?;
        if is_open && !(self.peek(0).text == closing && self.take(Kind::Close)) {
            return Err(self.peek(0).instead_of(&format!("'{closing}'")));
        }
        Ok(parsed)
    }
}
