//! Walking LLVM's linked lists.

use std::iter;

/// The elements of one of LLVM's linked lists.
///
/// # Safety
/// `first` must be null or live, and the list must not change during the iteration.
pub(crate) unsafe fn list<T>(
    first: *mut T,
    next: unsafe extern "C" fn(*mut T) -> *mut T,
) -> impl Iterator<Item = *mut T> {
    let present = |element: *mut T| (!element.is_null()).then_some(element);
    // SAFETY: the caller vouches for the list.
    iter::successors(present(first), move |&element| present(unsafe { next(element) }))
}
