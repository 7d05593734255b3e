//! Holds the comparison against an interpreter, on random graphs, irreducible ones included.
//!
//! Each candidate has a φ for every variable in every block, and one φ input changed at random.
//! The change may be harmless. `check` must complain exactly when some path shows that it is not.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;

use crate::directory::judge_without_solver;

const BLOCKS: usize = 6;
const VARIABLES: usize = 2;
const LONGEST_PATH: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum Value {
    Undef,
    Poison,
    Constant(usize),
    /// The result of the call at this step of a path. It may be poison.
    Call(usize),
}

#[derive(Clone, Copy)]
enum Operand {
    Fixed(Value),
    Variable(usize),
    /// The result of the block's call.
    Result,
}

struct Block {
    /// The variable that the block's call is given, if any.
    observed: Option<usize>,
    assignment: (usize, Operand),
    successors: [usize; 2],
}

struct Case {
    blocks: Vec<Block>,
    /// On the edge from one block to another, the φ of this variable gets this operand.
    change: ((usize, usize), usize, Operand),
}

fn random_operand(rng: &mut Rng) -> Operand {
    match rng.u8(..10) {
        0 => Operand::Fixed(Value::Undef),
        1 => Operand::Fixed(Value::Poison),
        2..=3 => Operand::Fixed(Value::Constant(rng.usize(..2))),
        4..=7 => Operand::Variable(rng.usize(..VARIABLES)),
        _ => Operand::Result,
    }
}

impl Case {
    fn new(rng: &mut Rng) -> Self {
        let block = |_| Block {
            observed: rng.bool().then(|| rng.usize(..VARIABLES)),
            assignment: (rng.usize(..VARIABLES), random_operand(rng)),
            successors: [rng.usize(1..BLOCKS), rng.usize(1..BLOCKS)],
        };
        let blocks: Vec<Block> = (0..BLOCKS).map(block).collect();
        let from = rng.usize(..BLOCKS);
        let change =
            ((from, blocks[from].successors[0]), rng.usize(..VARIABLES), random_operand(rng));
        Self { blocks, change }
    }

    /// Whether a path on from `block` shows a wrong value. `states` are the input's variables and
    /// the candidate's.
    fn goes_wrong(&self, block: usize, step: usize, mut states: [[Value; VARIABLES]; 2]) -> bool {
        let Block { observed, assignment: (assigned, operand), successors } = self.blocks[block];
        let refines = |variable: usize| match states.map(|state| state[variable]) {
            [Value::Poison, _] | [Value::Undef, Value::Constant(_)] => true,
            [expected, found] => expected == found,
        };
        if !observed.is_none_or(refines) {
            return true;
        }
        let evaluate = |operand, state: [Value; VARIABLES]| match operand {
            Operand::Fixed(value) => value,
            Operand::Variable(variable) => state[variable],
            Operand::Result => Value::Call(step),
        };
        states.iter_mut().for_each(|state| state[assigned] = evaluate(operand, *state));
        let follow = |&next: &usize| {
            let (mut states, (edge, variable, operand)) = (states, self.change);
            if edge == (block, next) {
                states[1][variable] = evaluate(operand, states[1]);
            }
            self.goes_wrong(next, step + 1, states)
        };
        step < LONGEST_PATH && successors.iter().any(follow)
    }

    /// `entry` gives the lines that begin a block, and `exit` those before its branch.
    fn function(
        &self,
        name: usize,
        entry: impl Fn(usize) -> String,
        exit: impl Fn(usize) -> String,
    ) -> String {
        let mut text = format!("define void @f{name}() {{\n");
        for (index, Block { observed, successors: [yes, no], .. }) in self.blocks.iter().enumerate()
        {
            let argument = observed.map_or("0".to_owned(), |variable| on_entry(index, variable));
            writeln!(text, "b{index}: {}", entry(index)).unwrap();
            writeln!(text, "%r{index} = call i32 @step(i32 {argument}) {}", exit(index)).unwrap();
            writeln!(text, "%c{index} = call i1 @choose()").unwrap();
            writeln!(text, "br i1 %c{index}, label %b{yes}, label %b{no}").unwrap();
        }
        text + "}\n"
    }

    fn input(&self, name: usize) -> String {
        let entry = |block| {
            for_variables(|variable| match block {
                0 => format!("%x{variable} = alloca i32"),
                _ => format!("%v{block}.{variable} = load i32, ptr %x{variable}"),
            })
        };
        let exit = |block: usize| {
            let variable = self.blocks[block].assignment.0;
            format!("store i32 {}, ptr %x{variable}", self.on_exit(block, variable))
        };
        self.function(name, entry, exit)
    }

    fn candidate(&self, name: usize) -> String {
        let phi = |block: usize, variable: usize| {
            let edges =
                (0..BLOCKS).flat_map(|from| self.blocks[from].successors.map(|to| (from, to)));
            let input = |(from, to)| {
                let value = match self.change {
                    (edge, changed, operand) if (edge, changed) == ((from, to), variable) => {
                        spell(operand, from, |variable| self.on_exit(from, variable))
                    }
                    _ => self.on_exit(from, variable),
                };
                format!("[ {value}, %b{from} ]")
            };
            let inputs: Vec<String> = edges.filter(|&(_, to)| to == block).map(input).collect();
            match (block, inputs.is_empty()) {
                (0, _) => String::new(),
                (_, true) => format!("%v{block}.{variable} = freeze i32 0"),
                (_, false) => format!("%v{block}.{variable} = phi i32 {}", inputs.join(", ")),
            }
        };
        self.function(name, |block| for_variables(|v| phi(block, v)), |_| String::new())
    }

    fn on_exit(&self, block: usize, variable: usize) -> String {
        let (assigned, operand) = self.blocks[block].assignment;
        let operand = if assigned == variable { operand } else { Operand::Variable(variable) };
        spell(operand, block, |variable| on_entry(block, variable))
    }
}

fn on_entry(block: usize, variable: usize) -> String {
    if block == 0 { "undef".to_owned() } else { format!("%v{block}.{variable}") }
}

fn spell(operand: Operand, block: usize, variable: impl Fn(usize) -> String) -> String {
    match operand {
        Operand::Fixed(Value::Constant(constant)) => constant.to_string(),
        Operand::Fixed(Value::Poison) => "poison".to_owned(),
        Operand::Fixed(_) => "undef".to_owned(),
        Operand::Variable(index) => variable(index),
        Operand::Result => format!("%r{block}"),
    }
}

fn for_variables(line: impl Fn(usize) -> String) -> String {
    (0..VARIABLES).map(line).collect::<Vec<_>>().join("\n")
}

#[test]
fn the_verdict_is_the_interpreters() {
    let mut rng = Rng::with_seed(1);
    let cases: Vec<Case> = (0..600).map(|_| Case::new(&mut rng)).collect();
    let module = |function: fn(&Case, usize) -> String| {
        let functions: String = cases.iter().zip(0..).map(|(case, n)| function(case, n)).collect();
        functions + "declare i32 @step(i32) declare i1 @choose()"
    };
    let report = judge_without_solver(&module(Case::input), &module(Case::candidate));
    let findings = report["findings"].as_array().unwrap();
    let unshown: Vec<_> = findings.iter().filter(|it| it["verdict"] != "differs").collect();
    assert!(unshown.len() * 20 < findings.len(), "{unshown:#?}");
    let blamed: BTreeSet<_> = findings.iter().filter_map(|f| f["function"].as_str()).collect();
    assert!((60..540).contains(&blamed.len()), "{} differ", blamed.len());
    for (name, case) in cases.iter().enumerate() {
        let wrong = case.goes_wrong(0, 0, [[Value::Undef; VARIABLES]; 2]);
        let (input, candidate) = (case.input(name), case.candidate(name));
        assert_eq!(blamed.contains(&*format!("f{name}")), wrong, "{input}{candidate}");
    }
}
