//! One byte of memory, and the translation between bytes and lanes.

use super::lane::{Field, Kind, Lane, Provenance, Source, State};

/// Memory is made, compared and forgotten in pages of so many bytes.
pub(super) const PAGE: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cell {
    Byte {
        bits: u8,
        undef: u8,
        state: State,
        source: Source,
        provenance: Provenance,
    },
    /// The byte with this number that the environment has put there. Its value is chosen when it is first
    /// loaded, so that it can suit the type of the load.
    Pending(u32),
}

impl Cell {
    pub const UNDEF: Self = Self::Byte {
        bits: 0,
        undef: !0,
        state: State::Defined,
        source: None,
        provenance: Provenance::NONE,
    };

    pub const fn of(lane: Lane, position: usize) -> Self {
        let (bits, undef) = (lane.bits >> (8 * position), lane.undef as u128 >> (8 * position));
        Self::Byte {
            bits: bits as u8,
            undef: undef as u8,
            state: lane.state,
            source: lane.source,
            provenance: lane.provenance,
        }
    }

    /// Fills `cells`, which are as many as the field has bytes.
    pub fn split(lane: Lane, field: Field, cells: &mut [Self]) {
        let padding = Field::integer(8 * cells.len() as u32).mask() & !field.mask();
        let lane = match (field.kind, lane.state) {
            // Our addresses do not fit into a smaller pointer.
            (Kind::Pointer, _) if lane.bits > field.mask() => Lane::UNKNOWN,
            (_, State::Defined) if padding != 0 => {
                lane.with_undef(u128::from(lane.undef) | padding)
            }
            _ => lane,
        };
        cells.iter_mut().enumerate().for_each(|(position, cell)| *cell = Self::of(lane, position));
    }

    /// The value of bytes of which none is pending.
    pub fn join(cells: &[Self], field: Field) -> Lane {
        let (mut lane, mut mask) = (Lane::of(0), 0);
        for (index, &cell) in cells.iter().rev().enumerate() {
            let Self::Byte { bits, undef, state, source, provenance } = cell else {
                return Lane::UNKNOWN;
            };
            let is_uniform = index == 0 || provenance == lane.provenance;
            lane.provenance = if is_uniform { provenance } else { Provenance::WILDCARD };
            (lane.bits, mask) = (lane.bits << 8 | u128::from(bits), mask << 8 | u128::from(undef));
            lane.source = source.or(lane.source);
            if state != State::Defined && lane.state != State::Poison {
                lane.state = state;
            }
        }
        match lane.state {
            State::Poison => Lane::POISON,
            State::Defined if lane.bits <= field.mask() => lane.with_undef(mask & field.mask()),
            _ => Lane::UNKNOWN,
        }
    }
}
