//! What a name that does not exist may have been meant as.

use std::rc::Rc;

/// The name that `query` is a misspelling of, or else a part of, as with a C++ function's.
pub(crate) fn closest<'a>(query: &str, names: &'a [Rc<str>]) -> Option<&'a str> {
    let query = query.to_lowercase();
    let candidates = names.iter().filter_map(|name| {
        let lower = name.to_lowercase();
        let distance = strsim::osa_distance(&query, &lower);
        (distance <= query.len().div_ceil(3) || lower.contains(&query)).then_some((distance, name))
    });
    candidates.min_by_key(|&(distance, _)| distance).map(|(_, name)| &**name)
}
