//! Rules for the functions on strings.

use super::call::LibraryCall;
use crate::ir::{Builtin, LibraryFunction, Value};

impl LibraryCall<'_> {
    pub fn strlen(&mut self, string: Value) -> Option<Value> {
        match self.string(string) {
            Some(text) => Some(self.result(text.len() as i64)),
            None if self.is_only_tested() => {
                let first = self.first_byte(string);
                Some(self.answer_tests(first))
            }
            None => None,
        }
    }

    pub fn strncmp(&mut self, left: Value, right: Value, max_length: usize) -> Option<Value> {
        if left == right || max_length == 0 {
            return Some(self.result(0));
        }
        let strings = [left, right]
            .map(|it| self.string(it).map(|text| text[..max_length.min(text.len())].to_vec()));
        match strings {
            [Some(left), Some(right)] => Some(self.result(left.cmp(&right) as i64)),
            // Only the first bytes are compared.
            _ if max_length == 1 || strings.iter().flatten().any(Vec::is_empty) => {
                Some(self.difference_of_bytes(left, right))
            }
            _ => None,
        }
    }

    /// The zero at the end is one of the bytes that can be found.
    pub fn strchr(&mut self, string: Value, byte: Value, wants_last: bool) -> Option<Value> {
        let (byte, text) = (self.builder.function.as_integer(byte)? as u8, self.string(string)?);
        let mut places = (0..=text.len()).filter(|&place| *text.get(place).unwrap_or(&0) == byte);
        self.found_at(string, if wants_last { places.next_back() } else { places.next() })
    }

    /// Copies a constant string, if `capacity` is enough. Gives its length.
    pub fn copy_string(&mut self, to: Value, from: Value, capacity: Option<usize>) -> Option<u32> {
        let length = self.string(from)?.len();
        let length = u32::try_from(length)
            .ok()
            .filter(|_| capacity.is_none_or(|capacity| length < capacity))?;
        let address_size = self.builder.function.size_of(self.ty())?;
        let size_type = self.builder.integer_type(address_size);
        let size = self.builder.function.integer(size_type, u128::from(length) + 1);
        self.builder.copy_bytes((to, 1), (from, 1), size);
        Some(length)
    }

    pub fn checked_strcpy(
        &mut self,
        unchecked: LibraryFunction,
        to: Value,
        from: Value,
        capacity: Value,
    ) -> Option<Value> {
        match self.copy_string(to, from, Some(self.number(capacity)?)) {
            Some(length) if unchecked == LibraryFunction::Stpcpy => {
                Some(self.builder.offset(to, length))
            }
            Some(_) => Some(to),
            None => self
                .is_unknown(capacity)
                .then(|| self.call_instead(Builtin::Call(unchecked), self.ty(), &[to, from]))?,
        }
    }
}
