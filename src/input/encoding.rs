//! Tells bitcode from text, and undoes what editors and shells do to a text file.

pub(super) const NOT_IR: &str = "the file is binary, but not LLVM bitcode";

/// Bitcode begins with one of two magic numbers: its own, or that of Darwin's wrapper.
pub(super) fn is_bitcode(bytes: &[u8]) -> bool {
    bytes.starts_with(b"BC\xC0\xDE") || bytes.starts_with(b"\xDE\xC0\x17\x0B")
}

/// `text` as UTF-8 without a byte-order mark. Text that is not UTF-16 keeps its bytes, whatever
/// they are: names and strings in IR need not be UTF-8.
pub(super) fn to_utf8(mut text: Vec<u8>) -> Result<Vec<u8>, &'static str> {
    match text[..] {
        [0xEF, 0xBB, 0xBF, ..] => drop(text.drain(..3)),
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err("the file is in UTF-32; save it as UTF-8");
        }
        [0xFF, 0xFE, ..] | [1..=127, 0, 1..=127, 0, ..] => {
            text = from_utf16(&text, u16::from_le_bytes)?
        }
        [0xFE, 0xFF, ..] | [0, 1..=127, 0, 1..=127, ..] => {
            text = from_utf16(&text, u16::from_be_bytes)?
        }
        // LLVM would take a file of zeros, which a crash can leave, for an empty module.
        [0, ..] => return Err(NOT_IR),
        _ => {}
    }
    Ok(text)
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Vec<u8>, &'static str> {
    let (pairs, []) = bytes.as_chunks() else {
        return Err("the file is in UTF-16, and ends in the middle of a character");
    };
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    let text = text.map_err(|_| "the file begins as UTF-16, but is not valid UTF-16")?;
    Ok(text.trim_start_matches('\u{FEFF}').into())
}
