//! The walk of the dominator tree, step by step: renaming, numbering, or both at once.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use ssa_passes::{Block, Op, Rule, Value};

use super::names::{Definition, Names, undefined};
use super::removals;
use super::trace::{Entry, Seen};
use super::value_table::{Row, ValueTable};
use super::view::View;
use crate::explain::language::Part;
use crate::explain::phrase::{Phrase, Role, Word, phrase};

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(into = "&str")]
pub(in crate::explain) enum Kind {
    Enter,
    Instruction,
    Fact,
    PhiInputs,
    Leave,
}

impl From<Kind> for &str {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Enter => "enter",
            Kind::Instruction => "instruction",
            Kind::Fact => "fact",
            Kind::PhiInputs => "phi-inputs",
            Kind::Leave => "leave",
        }
    }
}

#[derive(Serialize)]
pub(in crate::explain) struct Step {
    pub kind: Kind,
    pub block: Word,
    pub code: Phrase,
    pub note: Phrase,
    pub defines: Option<Box<Definition>>,
    pub entry: Option<Box<Row>>,
    pub replaced_by: Option<Word>,
    /// Whether the block that is entered starts from an empty value table.
    pub empty_table: bool,
    /// In the source.
    pub line: Option<usize>,
}

/// A block on the path from the entry, and what leaving it undoes.
struct OpenBlock {
    name: Word,
    /// Whether it is not shown. Its steps then bear the name of the block that it leads to.
    is_hidden: bool,
    has_empty_table: bool,
    pushed: Vec<Word>,
    entries: usize,
}

struct Walk<'a> {
    names: &'a Names<'a>,
    view: &'a View<'a>,
    numbers_values: bool,
    steps: Vec<Step>,
    table: ValueTable,
    path: Vec<OpenBlock>,
    /// The rest of the block being visited.
    ahead: &'a [Value],
    step_of: FxHashMap<Value, usize>,
    /// What stands for each promoted load and each replaced value, by LLVM's name.
    stand_ins: FxHashMap<Rc<str>, Word>,
    promoted_slots: FxHashSet<Rc<str>>,
}

/// The steps and, if the walk numbers values, its table, which goes on from `numbers_taken`. Both
/// end once there are `enough` steps.
pub(super) fn follow(
    events: &[Seen],
    view: &View,
    numbers_taken: Option<usize>,
    enough: usize,
) -> (Vec<Step>, Vec<Row>) {
    let names = view.names;
    let table = numbers_taken.map(|taken| ValueTable::with_arguments(view, taken));
    let mut walk = Walk {
        names,
        view,
        numbers_values: table.is_some(),
        steps: Vec::new(),
        table: table.unwrap_or_default(),
        path: Vec::new(),
        ahead: &[],
        step_of: FxHashMap::default(),
        stand_ins: FxHashMap::default(),
        promoted_slots: FxHashSet::default(),
    };
    // A φ of the input may name a load that the walk comes to later.
    for seen in events {
        if let &Seen::Use { load, .. } = seen
            && let (Part::Whole, Some(reading)) = (names.language.part(load), names.reading(load))
        {
            walk.stand_ins.insert(names.value(load).text, reading.name.clone());
        }
    }
    let target = |seen: &Seen| match *seen {
        Seen::PhiInput { phi, .. } => Some(view.block_of(phi)),
        _ => None,
    };
    for group in events.chunk_by(|a, b| target(a).is_some() && target(a) == target(b)) {
        match target(&group[0]) {
            _ if walk.steps.len() >= enough => break,
            Some(successor) => walk.fill_phis(successor, group),
            None => walk.see(&group[0]),
        }
    }
    let silence = match walk.numbers_values {
        true => "has no expression to look up",
        false => "has nothing to rename",
    };
    for step in walk.steps.iter_mut().filter(|step| step.note.is_empty()) {
        step.note = phrase![silence];
    }
    (walk.steps, walk.table.into_rows())
}

impl Walk<'_> {
    fn see(&mut self, seen: &Seen) {
        let names = self.names;
        match *seen {
            Seen::Variable { slot, .. } if names.language.shows_slots() => {
                self.promoted_slots.insert(names.value(slot).text);
            }
            Seen::Enter(block) => self.enter(block),
            Seen::Leave(block) => self.leave(block),
            Seen::EmptyTable => self.empty_table(),
            Seen::Define { by, .. } => self.define(by),
            Seen::Use { load, .. } => self.advance_to(load),
            Seen::Entry(ref entry) => self.add_entry(entry),
            Seen::Fact { value, constant } => {
                let code = phrase![names.value(value), " is ", names.value(constant)];
                self.push(Kind::Fact, code).note = phrase!["implied by the edge"];
            }
            Seen::Replaced { old, new, rule, in_walk: true }
                if names.shows_replacement(old, Some(new)) =>
            {
                self.replace(old, new, rule)
            }
            Seen::Dead { old, in_walk: true } if names.shows_replacement(old, None) => {
                self.step_for(old).note = removals::why_dead(old, self.view);
            }
            _ => {}
        }
    }

    fn enter(&mut self, block: Block) {
        self.pass_over(self.ahead.len());
        self.ahead = self.view.before.instructions(block);
        let is_hidden = self.names.language.hides(block);
        let name =
            self.names.block(if is_hidden { self.view.before.successors(block)[0] } else { block });
        let note = match (self.path.last().filter(|parent| !parent.is_hidden), self.numbers_values)
        {
            (Some(parent), true) => phrase!["starts from the table of ", parent.name],
            (Some(parent), false) => phrase!["a child of ", parent.name, " in the dominator tree"],
            (None, _) => phrase!["the root of the dominator tree"],
        };
        let has_empty_table = self.path.last().is_some_and(|it| it.is_hidden && it.has_empty_table);
        let code = phrase!["enter ", name];
        self.path.push(OpenBlock {
            name,
            is_hidden,
            has_empty_table,
            pushed: Vec::new(),
            entries: 0,
        });
        if !is_hidden {
            self.push(Kind::Enter, code).note = note;
        }
        if has_empty_table {
            self.empty_table();
        }
    }

    fn empty_table(&mut self) {
        let block = self.open_block();
        block.has_empty_table = true;
        if !block.is_hidden
            && let Some(step) = self.steps.iter_mut().rfind(|step| step.kind == Kind::Enter)
        {
            (step.empty_table, step.note) = (true, phrase!["starts from an empty table"]);
        }
    }

    fn leave(&mut self, block: Block) {
        self.pass_over(self.ahead.len());
        let OpenBlock { pushed, entries, is_hidden, .. } = self.open_block();
        let pops =
            (!pushed.is_empty()).then(|| phrase!["pops ", Phrase::list(pushed.iter().rev())]);
        let noun = if *entries == 1 { " entry" } else { " entries" };
        let forgets = (*entries > 0).then(|| phrase!["forgets ", *entries, noun]);
        let note =
            Phrase::join([pops, forgets].into_iter().flatten(), "; ").or("has nothing to undo");
        if !*is_hidden {
            self.push(Kind::Leave, phrase!["leave ", self.names.block(block)]).note = note;
        }
        self.path.pop();
    }

    fn define(&mut self, by: Value) {
        let Some(definition) = self.names.definition(by) else { return };
        let name = &definition.name;
        self.open_block().pushed.push(name.clone());
        let stored = match (self.names.language.part(by), self.view.after.op(by)) {
            (Part::Unseen, _) => {
                let step = self.push(Kind::Instruction, phrase![name.defined(), " on entry"]);
                step.note = phrase!["pushes the value that ", definition.variable, " starts with"];
                return step.defines = Some(Box::new(definition.clone()));
            }
            (Part::Of(_), _) | (_, Op::Phi) => None,
            (_, Op::Store) => Some(self.names.value(self.view.before.operands(by)[0])),
            _lifetime_marker => Some(undefined()),
        };
        let stored = stored.map(|stored| self.rewrite(phrase![stored]));
        let step = self.step_for(by);
        if let Some(stored) = stored {
            step.code = phrase![name.defined(), " = ", stored];
        }
        step.note.add(phrase!["pushes ", name]);
        step.defines = Some(Box::new(definition.clone()));
    }

    fn add_entry(&mut self, entry: &Entry) {
        // The comparison in `t ← a < b` has the entry that the reader expects.
        if matches!(entry.op, Op::Cast(_))
            && self.names.language.part(entry.operands[0]) != Part::Whole
        {
            return;
        }
        let block = self.open_block().name.clone();
        let row = self.table.enter(entry, block, self.view);
        self.open_block().entries += 1;
        let step = match (entry.rule, entry.memory) {
            (Rule::Branch, _) => self.steps.last_mut().expect("a fact comes before its entry"),
            (Rule::StoredValue, Some(store)) => self.step_for(store),
            _ => self.step_for(entry.value),
        };
        match entry.rule {
            Rule::Branch => {
                step.note = phrase![step.note, ", so ", row.expression, " is ", row.value]
            }
            Rule::StoredValue => step.note.add(phrase!["now ", row.expression, " is ", row.value]),
            _ => step.note.add(phrase!["not in the table, so it is entered"]),
        }
        step.entry = Some(Box::new(row));
    }

    fn replace(&mut self, old: Value, new: Value, rule: Rule) {
        let (old_name, new) = (self.names.value(old), self.names.value(new));
        let (is_whole, reason) = (self.names.whole(old) == old, removals::describe(rule).1);
        let step = self.step_for(old);
        step.note = phrase![if is_whole { "→ " } else { "the test is " }, new, ", ", reason];
        step.replaced_by = is_whole.then(|| new.clone());
        self.table.note_replacement(old_name.clone(), new.clone());
        self.stand_ins.insert(old_name.text, new);
    }

    /// One step for all the inputs that go to the φs of `successor`.
    fn fill_phis(&mut self, successor: Block, events: &[Seen]) {
        self.pass_over(self.ahead.len());
        let mut filled = FxHashSet::default();
        let (mut phis, mut inputs) = (Vec::new(), Vec::new());
        for seen in events {
            if let &Seen::PhiInput { phi, from, .. } = seen
                && filled.insert(phi)
            {
                phis.push(self.names.value(phi));
                inputs.push(self.names.phi_input(phi, from));
            }
        }
        let code = phrase!["to ", self.names.block(successor), ": ", Phrase::list(inputs)];
        let what = if phis.len() == 1 { "an input of the φ " } else { "inputs of the φs " };
        self.push(Kind::PhiInputs, code).note = phrase![what, Phrase::list(phis)];
    }

    /// The step of an instruction or a φ in the block being visited. It is added if it is new.
    fn step_for(&mut self, value: Value) -> &mut Step {
        let value = self.names.whole(value);
        if !self.step_of.contains_key(&value) {
            self.advance_to(value);
            self.push_instruction(value, self.rewrite(self.view.formula(value)));
        }
        &mut self.steps[self.step_of[&value]]
    }

    /// Moves just past the instruction, if it lies ahead. A φ that the stage adds does not.
    fn advance_to(&mut self, instruction: Value) {
        if instruction.index() < self.view.before.value_count()
            && let Some(distance) = self.ahead.iter().position(|&it| it == instruction)
        {
            self.pass_over(distance);
            self.ahead = &self.ahead[1..];
        }
    }

    /// Adds the next instructions, of which the pass had nothing to say. Those that name a promoted
    /// slot are that slot and its markers, which are gone.
    fn pass_over(&mut self, count: usize) {
        let (passed, ahead) = self.ahead.split_at(count);
        self.ahead = ahead;
        let language = self.names.language;
        for &instruction in passed.iter().filter(|&&it| language.part(it) == Part::Whole) {
            let code = self.rewrite(self.view.formula(instruction));
            if !code.0.iter().any(|word| self.promoted_slots.contains(&word.text)) {
                self.push_instruction(instruction, code);
            }
        }
    }

    fn push_instruction(&mut self, instruction: Value, code: Phrase) {
        self.step_of.insert(instruction, self.steps.len());
        let mut readings = Vec::from_iter(self.view.readings(instruction));
        readings.dedup_by_key(|reading| &reading.name);
        let names = Phrase::list(readings.iter().map(|reading| &reading.name));
        let note = (!names.is_empty()).then(|| phrase!["reads ", names]);
        let line = self.names.language.line(instruction);
        let step = self.push(Kind::Instruction, code);
        (step.note, step.line) = (phrase![note], line);
    }

    fn rewrite(&self, mut code: Phrase) -> Phrase {
        for word in code.0.iter_mut().filter(|word| matches!(word.role, Role::Use(_))) {
            if let Some(stand_in) = self.stand_ins.get(&word.text) {
                *word = stand_in.clone();
            }
        }
        code
    }

    fn push(&mut self, kind: Kind, code: Phrase) -> &mut Step {
        let block = self.open_block().name.clone();
        let (note, defines, entry, replaced_by, empty_table, line) = Default::default();
        self.steps.push(Step {
            kind,
            block,
            code,
            note,
            defines,
            entry,
            replaced_by,
            empty_table,
            line,
        });
        self.steps.last_mut().expect("a step has just been added")
    }

    fn open_block(&mut self) -> &mut OpenBlock {
        self.path.last_mut().expect("every step is inside a block")
    }
}
