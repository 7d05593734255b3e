//! The function transformations, one to a file or directory. `pipeline/` puts them in order.

pub(crate) mod dce;
pub(crate) mod dse;
pub(crate) mod gvn;
pub(crate) mod instcombine;
pub(crate) mod jump_threading;
pub(crate) mod libcalls;
pub(crate) mod loops;
pub(crate) mod mem2reg;
pub(crate) mod memcpy_opt;
pub(crate) mod narrow;
pub(crate) mod narrow_floats;
pub(crate) mod out_of_ssa;
pub(crate) mod prove;
pub(crate) mod sccp;
pub(crate) mod separate_slots;
pub(crate) mod simplify_cfg;
pub(crate) mod sroa;
pub(crate) mod ssa_gvn;
pub(crate) mod switch_to_lookup_table;
pub(crate) mod tail_calls;
pub(crate) mod trivial_phis;
