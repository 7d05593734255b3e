//! Finds brackets that nest too deeply for LLVM's recursive parser, before it overflows the stack.

use memchr::{memchr, memchr2, memmem};

/// How deeply `(`, `[`, `{` and `<` may nest.
pub(super) const LIMIT: usize = 2000;

/// The offset of the first bracket that is nested more deeply than [`LIMIT`].
pub(super) fn first_excess(text: &[u8]) -> Option<usize> {
    let (mut depth, mut next) = (0_usize, 0);
    loop {
        let at = next + text[next..].iter().position(|&byte| MATTERS[usize::from(byte)])?;
        next = at + 1;
        let rest = &text[next..];
        match text[at] {
            b'(' | b'[' | b'{' | b'<' if depth == LIMIT => return Some(at),
            b'(' | b'[' | b'{' | b'<' => depth += 1,
            b'"' => next += memchr(b'"', rest)? + 1,
            b';' => next += memchr2(b'\n', b'\r', rest)?,
            b'/' if rest.starts_with(b"*") => next += memmem::find(&rest[1..], b"*/")? + 3,
            b'/' => {}
            _ => depth = depth.saturating_sub(1),
        }
    }
}

/// Brackets, and the bytes that begin a string or a comment.
const MATTERS: [bool; 256] = {
    let (mut table, mut rest) = ([false; 256], b"([{<>}])\";/".as_slice());
    while let [byte, others @ ..] = rest {
        table[*byte as usize] = true;
        rest = others;
    }
    table
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_is_exact() {
        let nested = |depth: usize| "{".repeat(depth) + &"}".repeat(depth);
        assert_eq!(first_excess(nested(LIMIT).repeat(3).as_bytes()), None);
        assert_eq!(first_excess(nested(LIMIT + 1).as_bytes()), Some(LIMIT));
    }

    #[test]
    fn strings_and_comments_neither_open_nor_close() {
        for (begin, end) in [("\"", "\""), (";", "\n"), ("/*", "*/")] {
            let opening = format!("{begin}{}{end}", "(".repeat(2 * LIMIT));
            assert_eq!(first_excess(opening.as_bytes()), None);
            let closing = format!("[{begin}]{end}").repeat(LIMIT + 1);
            assert!(first_excess(closing.as_bytes()).is_some());
        }
    }
}
