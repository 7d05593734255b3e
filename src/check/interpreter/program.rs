//! The input and the candidate, with their functions and variables matched by name.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::address::Region;
use super::cell::{Cell, PAGE};
use super::code::Code;
use super::constants::Constants;
use super::lane::Lane;
use crate::check::ir::graph::{self, Graph, Instruction};
use crate::check::ir::snapshot::Snapshot;
use crate::check::proof::{CANDIDATE, REFERENCE};
use crate::llvm::inspect::{Symbol, Value};

pub(in crate::check) struct Program<'m> {
    /// In the order of their names. The position is the number in an address.
    pub globals: Vec<Global<'m>>,
    /// Whether a pass has run constructors, so that the variables begin at another point in time.
    pub has_other_constructors: bool,
    constants: [Constants<'m>; 2],
    initial_pages: [RefCell<FxHashMap<u64, [Cell; PAGE]>>; 2],
    types: RefCell<AccessTypes<'m>>,
}

/// An instruction of one version.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(in crate::check) struct Site {
    pub side: usize,
    pub function: usize,
    pub instruction: usize,
}

/// A function or a variable that at least one version has.
pub(in crate::check) struct Global<'m> {
    pub symbols: [Option<&'m Symbol<'m>>; 2],
    pub bodies: [Option<&'m Graph<'m>>; 2],
    /// Whether both versions define or declare it in the same words.
    pub is_unchanged: bool,
    /// The size of a variable whose definition is definitive.
    sizes: [Option<u64>; 2],
    codes: [OnceCell<Code<'m>>; 2],
}

/// Numbers the sets of `!tbaa` tags with which a byte has been accessed. Zero is the empty set.
struct AccessTypes<'m> {
    sets: Vec<Vec<Value<'m>>>,
    unions: FxHashMap<(u16, Value<'m>), Option<u16>>,
}

impl<'m> Global<'m> {
    /// The version's own, or else the other's.
    pub fn symbol(&self, side: usize) -> &'m Symbol<'m> {
        self.symbols[self.owner(side)].expect("one version has it")
    }

    pub fn size(&self, side: usize) -> Option<u64> {
        self.sizes[self.owner(side)]
    }

    pub fn name(&self) -> &'m str {
        &self.symbol(REFERENCE).name
    }

    pub fn is_function(&self) -> bool {
        self.symbol(REFERENCE).contract.is_some()
    }

    /// Whether it is a variable that no other module can name.
    pub fn is_static(&self) -> bool {
        !self.is_function() && self.symbols.iter().flatten().any(|symbol| symbol.traits.is_local)
    }

    /// Whether a pass has left the variable as it is and still reads it. One that it has split,
    /// narrowed or found to be never read need not hold the same bytes.
    pub fn is_kept(&self) -> bool {
        self.is_unchanged && self.symbol(CANDIDATE).traits.is_read
    }

    fn owner(&self, side: usize) -> usize {
        if self.symbols[side].is_some() { side } else { 1 - side }
    }
}

impl<'m> Program<'m> {
    /// There is none for a target that the interpreter does not know.
    pub fn new(snapshots: [&'m Snapshot<'m>; 2]) -> Option<Self> {
        let mut by_name = BTreeMap::<&str, [Option<&Symbol>; 2]>::new();
        for (side, snapshot) in snapshots.into_iter().enumerate() {
            for symbol in &snapshot.symbols {
                by_name.entry(&symbol.name).or_default()[side] = Some(symbol);
            }
        }
        let line = |side: usize, name: &str| {
            let defined = snapshots[side].functions.get(name).map(|function| &function.signature);
            defined.or(snapshots[side].globals.get(name))
        };
        let is_unchanged = |name: &str| line(REFERENCE, name) == line(CANDIDATE, name);
        let global = |(name, symbols): (&str, [Option<&'m Symbol<'m>>; 2])| Global {
            symbols,
            bodies: snapshots.map(|snapshot| snapshot.functions.get(name)),
            is_unchanged: is_unchanged(name),
            sizes: [REFERENCE, CANDIDATE]
                .map(|side| snapshots[side].layout.type_of(symbols[side]?.initialiser?).size()),
            codes: Default::default(),
        };
        let globals: Vec<Global> = by_name.into_iter().map(global).collect();
        let constants = [REFERENCE, CANDIDATE].map(|side| {
            let numbered = globals.iter().zip(0..);
            let numbers =
                numbered.filter_map(|(it, number)| Some((it.symbols[side]?.handle, number)));
            Constants { layout: snapshots[side].layout, numbers: numbers.collect() }
        });
        snapshots.iter().all(|snapshot| snapshot.layout.is_little_endian()).then(|| Self {
            globals,
            has_other_constructors: !is_unchanged("@llvm.global_ctors"),
            constants,
            initial_pages: Default::default(),
            types: RefCell::new(AccessTypes {
                sets: vec![Vec::new()],
                unions: FxHashMap::default(),
            }),
        })
    }

    pub fn number_of(&self, name: &str) -> Option<usize> {
        self.globals.binary_search_by(|global| global.name().cmp(name)).ok()
    }

    /// The number of the global that an operand of this version is.
    pub fn number_in(&self, side: usize, operand: graph::Value<'m>) -> Option<usize> {
        let graph::Value::Constant(constant) = operand else { return None };
        self.constants[side].numbers.get(&constant.as_global()?.0).copied()
    }

    pub fn instruction(&self, site: Site) -> Option<&Instruction<'m>> {
        self.code(site.side, site.function)?.graph.instructions.get(site.instruction)
    }

    pub fn global_at(&self, address: u64) -> Option<&Global<'m>> {
        let (_, number) = Region::of(address).filter(|&(region, _)| region == Region::Symbol)?;
        self.globals.get(number)
    }

    /// The version's own body of a function, or else the other's.
    pub fn code(&self, side: usize, function: usize) -> Option<&Code<'m>> {
        let global = &self.globals[function];
        let side = if global.bodies[side].is_some() { side } else { 1 - side };
        let body = global.bodies[side]?;
        Some(global.codes[side].get_or_init(|| Code::new(body, &self.constants[side])))
    }

    /// What a page of the variable with this number holds when the program starts, if that is known.
    pub(super) fn initial_page(
        &self,
        side: usize,
        number: usize,
        page: u64,
    ) -> Option<[Cell; PAGE]> {
        let side = self.globals[number].owner(side);
        let initialiser = self.globals[number].symbol(side).initialiser?;
        let mut pages = self.initial_pages[side].borrow_mut();
        Some(*pages.entry(page).or_insert_with(|| {
            // LLVM's passes take padding for zero or for undef, as it suits them.
            let padding = if side == REFERENCE { Cell::UNDEF } else { Cell::of(Lane::of(0), 0) };
            let mut cells = [padding; PAGE];
            let start = Region::Symbol.start(number as u64).wrapping_sub(page).cast_signed();
            self.constants[side].write(initialiser, start, &mut cells);
            cells
        }))
    }

    /// The set of types with one more, unless the rules of strict aliasing forbid that.
    pub(super) fn with_access_type(&self, set: u16, tag: Value<'m>) -> Option<u16> {
        let AccessTypes { sets, unions } = &mut *self.types.borrow_mut();
        *unions.entry((set, tag)).or_insert_with(|| {
            let tags = &sets[usize::from(set)];
            if tags.contains(&tag) {
                return Some(set);
            }
            let union =
                tags.iter().all(|it| it.may_alias(tag)).then(|| [&tags[..], &[tag]].concat())?;
            sets.push(union);
            u16::try_from(sets.len() - 1).ok()
        })
    }
}
