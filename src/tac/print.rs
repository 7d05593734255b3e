//! The one notation that is printed, whichever was read.

use std::fmt;

use ssa_passes::BinaryOp;

use super::operators::{COMMANDS, sign};
use super::program::{Name, Operand, Operation, Program, Statement};

/// A longer label stands on a line of its own.
const MAX_LABEL_WIDTH: usize = 8;

/// A part of a printed statement. The page links those that are names.
#[derive(Clone, Copy)]
pub(crate) enum Piece<'a> {
    Text(&'a str),
    Result(&'a Name),
    Operand(&'a Operand),
    Label(&'a Name),
}

impl Statement {
    pub fn pieces(&self) -> Vec<Piece<'_>> {
        use Piece::Text;
        let operands: Vec<Piece> = self.operands.iter().map(Piece::Operand).collect();
        let targets: Vec<Piece> = self.targets.iter().map(Piece::Label).collect();
        let infix = |sign| vec![operands[0], Text(" "), Text(sign), Text(" "), operands[1]];
        let call = |name| [vec![Text(name), Text("(")], list(&operands), vec![Text(")")]].concat();
        let command = |name| {
            let space = Text(if operands.is_empty() { "" } else { " " });
            [vec![Text(name), space], list(&operands)].concat()
        };
        let mut pieces =
            Vec::from_iter(self.result.iter().flat_map(|it| [Piece::Result(it), Text(" ← ")]));
        pieces.extend(match &self.operation {
            Operation::Copy => vec![operands[0]],
            Operation::Unknown => vec![Text("...")],
            Operation::Phi => call("φ"),
            Operation::Binary(BinaryOp::Sub) if self.is_negation() => vec![Text("-"), operands[1]],
            Operation::Binary(_) | Operation::Compare(_) => infix(sign(&self.operation)),
            Operation::Select => call("select"),
            Operation::GetElement => vec![operands[0], Text("["), operands[1], Text("]")],
            Operation::SetElement => {
                vec![operands[0], Text("["), operands[1], Text("] ← "), operands[2]]
            }
            Operation::Call(name) if self.result.is_none() && COMMANDS.contains(&&**name) => {
                command(name)
            }
            Operation::Call(name) => call(name),
            Operation::Jump => [vec![Text("→ ")], list(&targets)].concat(),
            &Operation::Branch(predicate) => {
                let test = infix(sign(&Operation::Compare(predicate)));
                [vec![Text("(")], test, vec![Text(") → ")], list(&targets)].concat()
            }
            Operation::Switch => {
                let cases = operands.iter().zip(&targets).skip(1);
                let cases = cases.flat_map(|(&case, &to)| [Text(", "), case, Text(": "), to]);
                [vec![Text("switch "), operands[0], Text(" → "), targets[0]], cases.collect()]
                    .concat()
            }
            Operation::Return => command("return"),
        });
        pieces
    }

    fn is_negation(&self) -> bool {
        matches!(self.operands[..], [Operand::Number(0), Operand::Name(_)])
    }
}

fn list<'a>(pieces: &[Piece<'a>]) -> Vec<Piece<'a>> {
    pieces.iter().flat_map(|&piece| [Piece::Text(", "), piece]).skip(1).collect()
}

impl fmt::Display for Operand {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => out.write_str(name),
            Self::Number(number) => write!(out, "{number}"),
            Self::Undefined => out.write_str("undef"),
        }
    }
}

impl fmt::Display for Statement {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.pieces().into_iter().try_for_each(|piece| match piece {
            Piece::Text(text) => out.write_str(text),
            Piece::Result(name) | Piece::Label(name) => out.write_str(name),
            Piece::Operand(operand) => write!(out, "{operand}"),
        })
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widths = self.blocks.iter().map(|block| block.label.chars().count());
        let width =
            widths.filter(|&width| width <= MAX_LABEL_WIDTH).max().unwrap_or(2) + ": ".len();
        for (index, block) in self.blocks.iter().enumerate() {
            let mut margin = format!("{}:", block.label);
            if margin.chars().count() >= width {
                writeln!(out, "{}", std::mem::take(&mut margin))?;
            }
            for statement in &block.statements {
                writeln!(out, "{:width$}{statement}", std::mem::take(&mut margin))?;
                // Only the last block can fall out of the function without saying so.
                let falls_out = matches!(statement.operation, Operation::Branch(_))
                    && statement.targets.len() == 1;
                if falls_out && index + 1 < self.blocks.len() {
                    writeln!(out, "{:width$}return", "")?;
                }
            }
        }
        Ok(())
    }
}
