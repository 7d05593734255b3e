//! What is in scope while one function is written.

use fastrand::Rng;

use super::types::Type;

/// How many of the objects that were last used are preferred to the others.
const RECENT_COUNT: usize = 4;

/// An lvalue that is initialised, and stays valid until its scope ends.
#[derive(Clone)]
pub(super) struct Object {
    pub lvalue: String,
    pub ty: Type,
    /// The index in [`Writer::objects`] of the outermost object that it may be part of. It is zero
    /// for whatever outlives the function.
    pub owner: usize,
    pub is_constant: bool,
    /// Whether pointers to it may be kept or passed. Passes know more of a static without any.
    pub is_addressable: bool,
    /// Whether it is reached through a pointer, and so may overlap another object.
    pub is_indirect: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Passing {
    Value(Type),
    Pointer(Type),
}

/// Each function also takes `u32 a` first, and a recursive one takes `u32 depth` last.
#[derive(Clone)]
pub(super) struct Signature {
    pub name: String,
    pub parameters: Vec<Passing>,
    pub result: Passing,
    /// Whether it writes only its own variables, and throws nothing.
    pub is_pure: bool,
    pub is_recursive: bool,
    /// A bound on the statements that one call runs.
    pub cost: u32,
}

/// A loop's counter, which is at least zero and less than `bound`.
pub(super) struct Counter {
    pub name: String,
    pub bound: u32,
}

/// What all functions of a program share.
pub(super) struct Module {
    pub is_cxx: bool,
    pub types: Vec<Type>,
    pub globals: Vec<Object>,
    /// The functions that are finished.
    pub functions: Vec<Signature>,
    pub style: Style,
}

/// Each program has its own preferences, so that a rare combination is common in some.
pub(super) struct Style {
    /// For each kind of statement, how often it is used.
    pub weights: Vec<u32>,
    /// The struct that most functions take or return, as a type's methods do.
    pub main_type: Type,
    /// A function has one of these numbers of statements.
    pub statement_counts: &'static [u32],
    /// The shares of functions that are pure and that are recursive, and of calls that are indirect.
    pub pure_share: f32,
    pub recursive_share: f32,
    pub indirect_share: f32,
}

pub(super) struct Writer<'w> {
    pub rng: &'w mut Rng,
    pub module: &'w Module,
    pub objects: Vec<Object>,
    pub counters: Vec<Counter>,
    /// Only objects whose owner is at least this may be written. If it is zero, any effect may occur.
    pub first_writable: usize,
    /// Whether only code that a vectoriser accepts is written.
    pub is_straight_line: bool,
    /// The `u32` variable that collects the values that are read.
    pub checksum: String,
    /// How often the current statement may run in one call.
    pub frequency: u32,
    pub cost: u32,
    pub max_cost: u32,
    /// How many more statements may be written.
    pub statement_budget: u32,
    recent: Vec<usize>,
    name_count: usize,
}

impl Passing {
    pub fn declare(self, name: &str) -> String {
        match self {
            Self::Value(ty) => ty.declare(name),
            Self::Pointer(ty) => format!("{} *{name}", ty.get_name()),
        }
    }
}

impl<'w> Writer<'w> {
    pub fn new(module: &'w Module, is_pure: bool, max_cost: u32, rng: &'w mut Rng) -> Self {
        Self {
            rng,
            module,
            objects: module.globals.clone(),
            counters: Vec::new(),
            first_writable: if is_pure { module.globals.len() } else { 0 },
            is_straight_line: false,
            checksum: "sum".to_owned(),
            frequency: 1,
            cost: 1,
            max_cost,
            statement_budget: 0,
            recent: Vec::new(),
            name_count: 0,
        }
    }

    pub fn has_effects(&self) -> bool {
        self.first_writable == 0
    }

    pub fn draw_odds(&mut self, one_in: u8) -> bool {
        self.rng.u8(..one_in) == 0
    }

    pub fn create_name(&mut self, prefix: &str) -> String {
        self.name_count += 1;
        format!("{prefix}{}", self.name_count)
    }

    /// Brings a variable of the function into scope.
    pub fn add_local(&mut self, name: &str, ty: Type) -> Object {
        self.add_object(name.to_owned(), ty, self.objects.len(), false)
    }

    /// Brings into scope what `pointer` points to.
    pub fn add_pointee(&mut self, pointer: &str, ty: Type, owner: usize) -> Object {
        self.add_object(ty.dereference(pointer), ty, owner, true)
    }

    fn add_object(&mut self, lvalue: String, ty: Type, owner: usize, is_indirect: bool) -> Object {
        let object =
            Object { lvalue, ty, owner, is_constant: false, is_addressable: true, is_indirect };
        self.recent.push(self.objects.len());
        self.objects.push(object.clone());
        object
    }

    /// The objects in scope that were used last, the latest first.
    pub fn list_recent_objects(&self) -> Vec<Object> {
        self.recent
            .iter()
            .rev()
            .filter_map(|&index| self.objects.get(index))
            .take(RECENT_COUNT)
            .cloned()
            .collect()
    }

    /// Prefers what was used last, since passes act on accesses to the same memory.
    pub fn choose_object(&mut self, is_suitable: impl Fn(&Object) -> bool) -> Option<Object> {
        let suits = |&index: &usize| self.objects.get(index).is_some_and(&is_suitable);
        let recent: Vec<usize> =
            self.recent.iter().rev().take(RECENT_COUNT).copied().filter(suits).collect();
        let all: Vec<usize> = (0..self.objects.len()).filter(suits).collect();
        let choices = if recent.is_empty() || self.draw_odds(4) { all } else { recent };
        let index = self.rng.choice(choices)?;
        self.recent.retain(|&it| it != index);
        self.recent.push(index);
        Some(self.objects[index].clone())
    }

    pub fn choose_writable(&mut self, is_suitable: impl Fn(&Object) -> bool) -> Option<Object> {
        let first = self.first_writable;
        self.choose_object(|it| !it.is_constant && it.owner >= first && is_suitable(it))
    }

    /// Adds `cost` for each time that the current statement runs, unless that exceeds the budget.
    pub fn try_spend(&mut self, cost: u32) -> bool {
        let total = self.cost.saturating_add(cost.saturating_mul(self.frequency));
        self.cost = if total <= self.max_cost { total } else { self.cost };
        total <= self.max_cost
    }
}
